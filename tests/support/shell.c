#include "tests/support/shell.h"

#include "base/directory.h"
#include "base/settings.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static char scratch_dir[] = "/tmp/lacuna-test-XXXXXX";

void scratch_enter(void)
{
    cr_assert(mkdtemp(scratch_dir) && chdir(scratch_dir) == 0);
    setenv("XDG_CACHE_HOME", scratch_dir, 1);
    setenv("SOURCE", TEST_SOURCE_DIR, 1);
    setenv("BUILD", TEST_BUILD_DIR, 1);
    setenv("LACUNA", TEST_BUILD_DIR "/lacuna", 1);
    for (const struct lc_setting *setting = lc_setting_table; setting->variable; setting++)
        unsetenv(setting->variable);
    setenv("LACUNA_DEBUG", "verify-ir", 1);
}

void scratch_leave(void)
{
    lc_directory_remove(scratch_dir);
}

void write_file(const char *path, const char *text)
{
    cr_assert(lc_directory_prepare_parent(path));
    FILE *file = fopen(path, "w");
    cr_assert(file && fputs(text, file) >= 0 && fclose(file) == 0, "cannot write %s", path);
}

const struct shell_result *shell(const char *format, ...)
{
    static struct shell_result result;
    char command[4096] = "exec 2>&1; ";
    size_t used = strlen(command);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(command + used, sizeof command - used, format, arguments);
    va_end(arguments);

    FILE *pipe = popen(command, "r"); /* NOLINT(cert-env33-c): a shell is the point */
    cr_assert(pipe);
    result.output[fread(result.output, 1, sizeof result.output - 1, pipe)] = '\0';
    while (fgetc(pipe) != EOF)
        continue;
    int status = pclose(pipe);
    result.status = WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
    return &result;
}

void expect_status(const struct shell_result *result, int status)
{
    cr_expect_eq(result->status, status, "exit status %d, not %d, after:\n%s", result->status, status, result->output);
}

void expect_output(const struct shell_result *result, const char *part)
{
    cr_expect(strstr(result->output, part), "\"%s\" is not in:\n%s", part, result->output);
}
