#include "base/log.h"

#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>

static atomic_uint listener_counts[LC_LOG_DEBUG + 1];

void lc_log_add_listener(enum lc_log_level level)
{
    listener_counts[level]++;
}

void lc_log_remove_listener(enum lc_log_level level)
{
    listener_counts[level]--;
}

static bool is_wanted(enum lc_log_level level)
{
    for (size_t wanted = level; wanted < LC_COUNT(listener_counts); wanted++)
        if (listener_counts[wanted])
            return true;
    return level == LC_LOG_ERROR;
}

void lc_log(enum lc_log_level level, const char *format, ...)
{
    static const char *const prefixes[] = {
        [LC_LOG_ERROR] = "lacuna: error: ",
        [LC_LOG_WARNING] = "lacuna: warning: ",
        [LC_LOG_INFO] = "lacuna: ",
        [LC_LOG_DEBUG] = "lacuna: debug: ",
    };
    if (!is_wanted(level))
        return;

    va_list arguments;
    va_start(arguments, format);
    flockfile(stderr);
    fputs(prefixes[level], stderr);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    fflush(stderr);
    funlockfile(stderr);
    va_end(arguments);
}
