/* The file of LACUNA_SUPPRESS: lines of a kind of finding and perhaps a shell pattern, and comments from a "#" on. */
#pragma once

#include "base/setting_types.h"

enum { LC_MAX_SUPPRESSIONS_B = 1 << 20 };

/* All that there are, as users know them. */
extern const struct lc_setting_choice lc_finding_kinds[];

struct lc_suppression {
    const char *kind;
    const char *pattern; /* empty: it matches every finding of the kind */
    uint32_t line;
    bool has_matched;
};

/* Zero-initialised, it suppresses nothing. */
struct lc_suppressions {
    char *text; /* holds the patterns */
    struct lc_suppression *entries;
    uint32_t count;
};

/* An empty path gives none. False, after logging each fault of the file, and there is nothing to finish. */
bool lc_suppressions_load(struct lc_suppressions *suppressions, const char *path);
void lc_suppressions_finish(struct lc_suppressions *suppressions);

/* Whether the file can be loaded. */
bool lc_suppressions_are_valid(const char *path);

/* Whether an entry matches a finding of this kind, of which `name` is one of the names. Marks all that do. */
bool lc_suppressions_match(struct lc_suppressions *suppressions, const char *kind, const char *name);
