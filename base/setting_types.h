/* The kinds of value that a setting can have. Each knows how to parse, spell and describe its values. */
#pragma once

#include "base/util.h"

#include <limits.h>

enum { LC_MAX_THREADS = 1024 };

struct lc_seed {
    uint64_t value;
    bool given;
};

enum { LC_MAX_TLB_LEVELS = 4, LC_MAX_TLB_ENTRIES = 1 << 20, LC_MIN_TLB_PAGE_B = 4 << 10, LC_MAX_TLB_PAGE_B = 2 << 20 };

struct lc_tlb_levels {
    uint32_t count;
    struct lc_tlb_level {
        uint32_t entries, ways; /* the first is a multiple of the second */
    } each[LC_MAX_TLB_LEVELS];
};

extern const struct lc_setting_type lc_tlb_setting, lc_tlb_page_setting;

/* A.B.C.D */
struct lc_version {
    uint8_t parts[4];
};

/* A list of them ends with one that has no name. */
struct lc_setting_choice {
    const char *name;
    uint32_t value;
};

extern const struct lc_setting_type lc_choice_setting, lc_list_setting, lc_threads_setting, lc_seed_setting,
    lc_seconds_setting, lc_size_setting, lc_cpu_setting, lc_path_setting, lc_optional_path_setting, lc_names_setting,
    lc_version_setting, lc_count_setting, lc_patterns_setting;

/* Whether one of the patterns in such a setting matches all of `name`, in any letter case. */
bool lc_patterns_match(const char *patterns, const char *name);

/* One row of the table of settings. */
struct lc_setting {
    const char *option;   /* with its dashes; NULL: there is only the variable */
    const char *argument; /* what help calls the value; NULL: the option is a switch, and needs none */
    const char *variable;
    const char *help;
    const struct lc_setting_type *type;
    const struct lc_setting_choice *choices;
    size_t offset_B; /* of its field in void */
};

struct lc_setting_text {
    char chars[PATH_MAX];
};

bool lc_setting_is_blank(const char *text);

/* Stores the value that `text` spells in `settings`; blank text changes nothing. If it is bad, logs an error that calls
 * the setting `name`, and returns false. */
bool lc_setting_parse(const struct lc_setting *setting, const char *name, const char *text, void *settings);

/* The same for the text of its variable, where the words that turn a switch off do that to a path too. */
bool lc_setting_parse_variable(const struct lc_setting *setting, const char *text, void *settings);

/* Spells the value so that it parses to the same in any directory. Empty: it is unset. */
struct lc_setting_text lc_setting_format(const struct lc_setting *setting, const void *settings);

/* The values that it takes, as a phrase: "error, warning, info or debug". */
struct lc_setting_text lc_setting_describe(const struct lc_setting *setting);

/* The words among those values, for a shell to complete: "error warning info debug". */
struct lc_setting_text lc_setting_words(const struct lc_setting *setting);
