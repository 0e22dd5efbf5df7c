/* The LACUNA_* environment variables. */
#pragma once

#include "base/cpu.h"
#include "base/log.h"

enum lc_debug_flag {
    LC_DEBUG_NO_FAST_PATHS = 1 << 0, /* every shortcut off; results must not change */
    LC_DEBUG_DUMP_IR = 1 << 1,
    LC_DEBUG_DUMP_ASM = 1 << 2,
    LC_DEBUG_PERF_MAP = 1 << 3,
};

struct lc_settings {
    uint32_t threads;       /* at least 1 */
    enum lc_cpu_level cpu;  /* never above the host's */
    const char *frames_dir; /* NULL: frames are not saved */
    enum lc_log_level log;
    uint32_t debug; /* enum lc_debug_flag */
};

/* Reads the environment; instance creation calls it. If a value is bad, logs the setting and its choices, and
 * returns false. */
bool lc_settings_load(void);

/* The settings in force: the defaults until a load succeeds. */
const struct lc_settings *lc_settings(void);

static inline bool lc_debug(enum lc_debug_flag flag)
{
    return lc_settings()->debug & flag;
}
