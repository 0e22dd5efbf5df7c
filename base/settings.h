/* The LACUNA_* environment variables, and the options of the `lacuna` command that stand for them. */
#pragma once

#include "base/cpu.h"
#include "base/log.h"
#include "base/path.h"
#include "base/setting_types.h"
#include "base/thread.h"

#include <limits.h>

enum lc_debug_flag {
    LC_DEBUG_NO_FAST_PATHS = 1 << 0, /* every shortcut off; results must not change */
    LC_DEBUG_DUMP_IR = 1 << 1,
    LC_DEBUG_DUMP_ASM = 1 << 2,
    LC_DEBUG_PERF_MAP = 1 << 3,
    LC_DEBUG_VERIFY_IR = 1 << 4,
    LC_DEBUG_DUMP_ACCESSES = 1 << 5,
    LC_DEBUG_SHARED_MEMORY = 1 << 6, /* device memory is of the kind that --translate mmu needs */
};

enum lc_unbound { LC_UNBOUND_ZERO, LC_UNBOUND_POISON, LC_UNBOUND_GREY, LC_UNBOUND_TRAP };

enum lc_on_error { LC_ON_ERROR_CONTINUE, LC_ON_ERROR_EXIT, LC_ON_ERROR_TRAP };

/* Legal ways in which other devices differ. */
enum lc_quirk {
    LC_QUIRK_SINGLE_MIP_TAIL = 1 << 0,
    LC_QUIRK_ALIGNED_MIP_SIZE = 1 << 1,
    LC_QUIRK_CUSTOM_SHAPES = 1 << 2,
    LC_QUIRK_METADATA = 1 << 3,
    LC_QUIRK_BIND_ONLY_QUEUE = 1 << 4,
    LC_QUIRK_DIRTY_MEMORY = 1 << 5,
    LC_QUIRK_SCRAMBLE_DISCARDS = 1 << 6,
    LC_ALL_QUIRKS = (1 << 7) - 1,
};

enum lc_translate { LC_TRANSLATE_SPARSE, LC_TRANSLATE_ALL, LC_TRANSLATE_NONE, LC_TRANSLATE_MMU, LC_TRANSLATE_COUNT };

enum lc_measure { LC_MEASURE_ALL, LC_MEASURE_TIMES, LC_MEASURE_AS_TIMED, LC_MEASURE_PROFILE };

enum lc_output_kind {
    LC_OUTPUT_TRACE,
    LC_OUTPUT_STATS,
    LC_OUTPUT_FINDINGS,
    LC_OUTPUT_FRAMES,
    LC_OUTPUT_ACCESSES,
    LC_OUTPUT_COUNT
};

/* Each instance reads its own, and each of its devices keeps a copy that never changes. */
struct lc_settings {
    uint32_t threads;              /* 1 to LC_MAX_THREADS */
    struct lc_placement placement; /* of those threads: the process's, when the settings were loaded */
    enum lc_cpu_level cpu;         /* never above the host's */
    enum lc_log_level log;
    uint32_t debug;            /* enum lc_debug_flag */
    char frames_dir[PATH_MAX]; /* absolute; empty: frames are not saved */
    char captured[PATH_MAX];   /* shell patterns of image names, with commas between them; empty: none */
    uint32_t stop_after;       /* presented frames; 0: never */
    char cache_dir[PATH_MAX];  /* absolute; empty: off */
    enum lc_unbound unbound;
    uint32_t quirks;         /* enum lc_quirk */
    char disabled[PATH_MAX]; /* names of features, extensions and versions, which the driver checks */
    uint32_t check;          /* also set by `sanitize`, `on_error` and a findings file */
    uint32_t sanitize;
    uint32_t print;               /* shaders' debugPrintfEXT */
    char findings_file[PATH_MAX]; /* absolute; empty: none */
    char suppress_file[PATH_MAX]; /* likewise */
    enum lc_on_error on_error;
    uint64_t timeout_ns; /* 0: none */
    uint64_t heap_B;     /* 0: as much as the host has */
    struct lc_seed seed;
    struct lc_version conformance_version;
    char trace_file[PATH_MAX];                      /* absolute; empty: none */
    char stats_file[PATH_MAX];                      /* likewise */
    struct lc_path_origin origins[LC_OUTPUT_COUNT]; /* of the outputs' paths, which an instance has expanded */
    enum lc_measure measure;
    enum lc_translate translate;
    struct lc_tlb_levels tlb;
    uint32_t tlb_page_B;
    char accesses_file[PATH_MAX]; /* absolute; empty: none */
};

/* Reads the environment. If a value is bad, logs the setting and its choices, and returns false. */
bool lc_settings_load(struct lc_settings *settings);

const char *lc_translate_name(enum lc_translate translate);

/* Whether lookups and accesses are counted. */
static inline bool lc_settings_count(const struct lc_settings *settings)
{
    return settings->stats_file[0] && settings->measure != LC_MEASURE_TIMES && settings->measure != LC_MEASURE_PROFILE;
}

/* Whether each command is timed. */
static inline bool lc_settings_profile(const struct lc_settings *settings)
{
    return settings->stats_file[0] && settings->measure == LC_MEASURE_PROFILE;
}

/* Whether the pages of all accesses are listed in order, for the model of a TLB or for a file. */
static inline bool lc_settings_log_pages(const struct lc_settings *settings)
{
    return settings->tlb.count || settings->accesses_file[0];
}

/* Whether work must report each access, and not only a command's first to each page. */
static inline bool lc_settings_hear_all(const struct lc_settings *settings)
{
    return settings->sanitize || settings->debug & LC_DEBUG_DUMP_ACCESSES || lc_settings_log_pages(settings);
}

/* Whether the rasterizer must shade the same fragments, in the same vectors, with fast paths as without. */
static inline bool lc_settings_fix_shading(const struct lc_settings *settings)
{
    return settings->debug & LC_DEBUG_DUMP_ACCESSES || lc_settings_log_pages(settings) ||
           (lc_settings_count(settings) && settings->measure == LC_MEASURE_ALL);
}

/* Whether there may be findings, and the status of a run depends on them. */
static inline bool lc_settings_judge(const struct lc_settings *settings)
{
    return settings->check || settings->timeout_ns;
}

/* Whether somebody wants to know which pages each command touches, or where its shaders are. */
static inline bool lc_settings_follow_touches(const struct lc_settings *settings)
{
    return lc_settings_judge(settings) || settings->unbound == LC_UNBOUND_TRAP || settings->trace_file[0] ||
           settings->captured[0] || settings->debug & LC_DEBUG_DUMP_ACCESSES;
}

/* Whether somebody wants to know which command makes each access. */
static inline bool lc_settings_follow_commands(const struct lc_settings *settings)
{
    return lc_settings_follow_touches(settings) || lc_settings_log_pages(settings);
}

/* Whether accesses to resources are followed. */
static inline bool lc_settings_watch(const struct lc_settings *settings)
{
    return lc_settings_follow_commands(settings) || lc_settings_count(settings);
}

/* Ends with a row that has no variable. */
extern const struct lc_setting lc_setting_table[];

/* A file or folder that Lacuna writes for the user. */
struct lc_output {
    enum lc_output_kind kind;
    const char *path; /* empty: there is none */
    struct lc_path_origin origin;
};

struct lc_output lc_settings_output(const struct lc_settings *settings, enum lc_output_kind kind);
char *lc_settings_output_path(struct lc_settings *settings, enum lc_output_kind kind);

/* For messages: "the trace". */
const char *lc_output_name(enum lc_output_kind kind);
