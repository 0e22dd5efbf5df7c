/* The report's data is cut into chapters, which are compressed one by one, so that the page unpacks only what it shows.
 * Of a run that is too long, evenly spread chapters are kept, and those that matter most. */
#pragma once

#include "base/json.h"

enum lc_unit { LC_UNIT_FRAME, LC_UNIT_BATCH, LC_UNIT_COUNT };

extern const char *const lc_unit_names[LC_UNIT_COUNT];

struct lc_chapter {
    uint64_t number, first_moment;
    uint64_t first_steps[LC_UNIT_COUNT], step_counts[LC_UNIT_COUNT];
    bool is_needed;
    struct lc_text packed;
};

/* With only its first member set, it is empty and ready. */
struct lc_chapters {
    size_t budget_B;
    struct lc_chapter *kept;
    size_t kept_count, packed_B;
    uint32_t thinning;             /* one in two to the power of this is kept */
    uint64_t peaks[LC_UNIT_COUNT]; /* the numbers of the chapters that have them */
    bool failed;                   /* memory has run out */
};

/* `chapter` has no `packed` yet. */
void lc_chapters_add(struct lc_chapters *chapters, const struct lc_chapter *chapter, const struct lc_text *contents);

/* Adds the member "chapters", which lists those that are kept. */
void lc_chapters_describe(const struct lc_chapters *chapters, struct lc_json *json);

void lc_chapters_finish(struct lc_chapters *chapters);

/* Adds one line: `contents` in zlib's format, which browsers can unpack, as Base64. */
void lc_pack_line(struct lc_text *line, const struct lc_text *contents);
