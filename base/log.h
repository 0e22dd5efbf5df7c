/* Messages on standard error, one line each, prefixed with "lacuna:". A healthy run prints nothing. */
#pragma once

#include "base/util.h"

enum lc_log_level { LC_LOG_ERROR, LC_LOG_WARNING, LC_LOG_INFO, LC_LOG_DEBUG };

/* A process has one standard error, so it prints what any of its listeners, such as its instances, asks for. Errors are
 * always printed. */
void lc_log_add_listener(enum lc_log_level level);
void lc_log_remove_listener(enum lc_log_level level);

/* Prints if a listener wants `level`. Lines from different threads do not mix. */
void lc_log(enum lc_log_level level, const char *format, ...) LC_PRINTF(2, 3);

#define lc_log_error(...) lc_log(LC_LOG_ERROR, __VA_ARGS__)
#define lc_log_warning(...) lc_log(LC_LOG_WARNING, __VA_ARGS__)
#define lc_log_info(...) lc_log(LC_LOG_INFO, __VA_ARGS__)
#define lc_log_debug(...) lc_log(LC_LOG_DEBUG, __VA_ARGS__)
