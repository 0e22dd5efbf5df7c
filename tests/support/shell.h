/* Running commands as a user would, in a directory that the test has to itself. */
#pragma once

#include "base/util.h"

#include <criterion/criterion.h>
#include <string.h>

/* Goes before a program that is not ours. A driver that is built with AddressSanitizer needs its runtime in the
 * program from the start. */
#ifdef __SANITIZE_ADDRESS__
#define PROGRAM "timeout 100 env LD_PRELOAD=$(cc -print-file-name=libasan.so) ASAN_OPTIONS=detect_leaks=0 "
#else
#define PROGRAM "timeout 100 "
#endif

/* A suite's .init and .fini. Commands then find the checkout in $SOURCE, the build in $BUILD and the `lacuna`
 * command in $LACUNA, start with an empty cache, and inherit no LACUNA_* variable. */
void scratch_enter(void);
void scratch_leave(void);

/* Creates the directories on the way. */
void write_file(const char *path, const char *text);

/* Put before a command, gives it an X server. Programs look for Wayland too, and complain without a runtime
 * directory. */
#define WITH_X "env -u WAYLAND_DISPLAY XDG_RUNTIME_DIR=\"$PWD\" xvfb-run --auto-servernum "

struct shell_result {
    int status;         /* 128 + N: ended by signal N */
    char output[65536]; /* standard output and error; what does not fit is dropped */
};

/* The result lasts until the next call. */
const struct shell_result *shell(const char *format, ...) LC_PRINTF(1, 2);

void expect_status(const struct shell_result *result, int status);
void expect_output(const struct shell_result *result, const char *part);
