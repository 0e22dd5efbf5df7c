#include "base/log.h"

#include "base/settings.h"

#include <stdarg.h>
#include <stdio.h>

void lc_log(enum lc_log_level level, const char *format, ...)
{
    static const char *const prefixes[] = {
        [LC_LOG_ERROR] = "lacuna: error: ",
        [LC_LOG_WARNING] = "lacuna: warning: ",
        [LC_LOG_INFO] = "lacuna: ",
        [LC_LOG_DEBUG] = "lacuna: debug: ",
    };
    if (level > lc_settings()->log)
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
