/* The LACUNA_* environment variables, and the options of the `lacuna` command that stand for them. */
#pragma once

#include "base/cpu.h"
#include "base/log.h"
#include "base/thread.h"

#include <limits.h>

enum lc_debug_flag {
    LC_DEBUG_NO_FAST_PATHS = 1 << 0, /* every shortcut off; results must not change */
    LC_DEBUG_DUMP_IR = 1 << 1,
    LC_DEBUG_DUMP_ASM = 1 << 2,
    LC_DEBUG_PERF_MAP = 1 << 3,
    LC_DEBUG_VERIFY_IR = 1 << 4,
    LC_DEBUG_DUMP_ACCESSES = 1 << 5,
};

enum { LC_MAX_THREADS = 1024 };

enum lc_unbound { LC_UNBOUND_ZERO, LC_UNBOUND_POISON, LC_UNBOUND_TRAP };

/* Legal ways in which other devices differ. */
enum lc_quirk {
    LC_QUIRK_SINGLE_MIP_TAIL = 1 << 0,
    LC_QUIRK_ALIGNED_MIP_SIZE = 1 << 1,
    LC_QUIRK_CUSTOM_SHAPES = 1 << 2,
    LC_QUIRK_METADATA = 1 << 3,
    LC_QUIRK_BIND_ONLY_QUEUE = 1 << 4,
    LC_QUIRK_DIRTY_MEMORY = 1 << 5,
    LC_ALL_QUIRKS = (1 << 6) - 1,
};

enum lc_translate { LC_TRANSLATE_SPARSE, LC_TRANSLATE_ALL, LC_TRANSLATE_NONE, LC_TRANSLATE_COUNT };

enum lc_measure { LC_MEASURE_ALL, LC_MEASURE_TIMES };

struct lc_seed {
    uint64_t value;
    bool given;
};

/* Each instance reads its own, and each of its devices keeps a copy that never changes. */
struct lc_settings {
    uint32_t threads;              /* 1 to LC_MAX_THREADS */
    struct lc_placement placement; /* of those threads: the process's, when the settings were loaded */
    enum lc_cpu_level cpu;         /* never above the host's */
    enum lc_log_level log;
    uint32_t debug;            /* enum lc_debug_flag */
    char frames_dir[PATH_MAX]; /* absolute; empty: frames are not saved */
    char cache_dir[PATH_MAX];  /* absolute; empty: off */
    enum lc_unbound unbound;
    uint32_t quirks;              /* enum lc_quirk */
    char disabled[PATH_MAX];      /* names of features and extensions, which the driver checks */
    uint32_t check;               /* also set by a findings file */
    char findings_file[PATH_MAX]; /* absolute; empty: none */
    struct lc_seed seed;
    char trace_file[PATH_MAX]; /* absolute; empty: none */
    char stats_file[PATH_MAX]; /* likewise */
    enum lc_measure measure;
    enum lc_translate translate;
};

/* Reads the environment. If a value is bad, logs the setting and its choices, and returns false. */
bool lc_settings_load(struct lc_settings *settings);

const char *lc_translate_name(enum lc_translate translate);

/* Whether lookups and accesses are counted. */
static inline bool lc_settings_count(const struct lc_settings *settings)
{
    return settings->stats_file[0] && settings->measure == LC_MEASURE_ALL;
}

/* Whether somebody wants to know which command makes each access. */
static inline bool lc_settings_follow_commands(const struct lc_settings *settings)
{
    return settings->check || settings->unbound == LC_UNBOUND_TRAP || settings->trace_file[0] ||
           settings->debug & LC_DEBUG_DUMP_ACCESSES;
}

/* Whether accesses to resources are followed. */
static inline bool lc_settings_watch(const struct lc_settings *settings)
{
    return lc_settings_follow_commands(settings) || lc_settings_count(settings);
}

/* Creates the findings file, if one is set. Logs an error and returns false if it cannot be written. */
bool lc_settings_prepare_findings(const struct lc_settings *settings);

/* How `lacuna run` learns of errors in any of its descendants: it names a file, to which they append. */
#define LC_ERROR_MARKS_VARIABLE "LACUNA_ERROR_MARKS"

/* One row of the table of settings. */
struct lc_setting {
    const char *option;   /* with its dashes; NULL: there is only the variable */
    const char *argument; /* what help calls the value; NULL: the option is a switch, and needs none */
    const char *variable;
    const char *help;
    const struct lc_setting_type *type;
    const struct lc_setting_choice *choices;
    size_t offset_B; /* of its field in struct lc_settings */
};

/* Ends with a row that has no variable. */
extern const struct lc_setting lc_setting_table[];

struct lc_setting_text {
    char chars[PATH_MAX];
};

/* Stores the value that `text` spells; blank text changes nothing. If it is bad, logs an error that calls the
 * setting `name`, and returns false. */
bool lc_setting_parse(const struct lc_setting *setting, const char *name, const char *text,
                      struct lc_settings *settings);

/* Spells the value so that it parses to the same in any directory. Empty: it is unset. */
struct lc_setting_text lc_setting_format(const struct lc_setting *setting, const struct lc_settings *settings);

/* The values that it takes, as a phrase: "error, warning, info or debug". */
struct lc_setting_text lc_setting_describe(const struct lc_setting *setting);

/* The words among those values, for a shell to complete: "error warning info debug". */
struct lc_setting_text lc_setting_words(const struct lc_setting *setting);
