/* Watches what the driver prints. The text still reaches the terminal, so that a crash does not hide it. */
#include "tests/support/harness.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* The lock of `stderr` guards these. */
static char captured[1 << 16];
static size_t captured_B;
static bool muted;

static ssize_t capture(void *cookie, const char *text, size_t size_B)
{
    size_t kept_B = LC_MIN(size_B, sizeof(captured) - captured_B);
    memcpy(captured + captured_B, text, kept_B);
    captured_B += kept_B;
    return muted ? (ssize_t)size_B : write(STDERR_FILENO, text, size_B);
}

void test_watch_log(void)
{
    static FILE *watched;
    if (watched)
        return;
    watched = fopencookie(NULL, "w", (cookie_io_functions_t){.write = capture});
    cr_assert_not_null(watched);
    setvbuf(watched, NULL, _IONBF, 0);
    stderr = watched;
}

void test_mute_log(void)
{
    muted = true;
}

const char *test_take_log(void)
{
    flockfile(stderr);
    const char *text = test_text("%.*s", (int)captured_B, captured);
    captured_B = 0;
    funlockfile(stderr);
    return text;
}

void test_expect_log(const char *text)
{
    const char *log = test_take_log();
    cr_expect_not_null(strstr(log, text), "the driver should have printed \"%s\", but printed \"%s\"", text, log);
}
