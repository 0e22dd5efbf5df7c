/* The `lacuna` command, with a program that leaves the input in each file that the command reads afterwards: the
 * statistics, the trace and the marks of errors. The linker puts the two wrappers in place of the real functions. */
#include "base/settings.h"
#include "tests/fuzz/fuzz.h"
#include "tools/commands.h"
#include "tools/options.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int run_program(char **program) __asm__("__wrap_lc_process_run");
bool prepare_environment(void) __asm__("__wrap_lc_environment_prepare");

static struct {
    const uint8_t *data;
    size_t size_B;
    const char *mode; /* "a": after what the command has written, as a writer does that is killed; "w": in its place */
} written;

int run_program(char **program)
{
    const char *paths[] = {lc_command_settings()->stats_file, lc_command_settings()->trace_file,
                           getenv(LC_ERROR_MARKS_VARIABLE)};
    for (size_t i = 0; i < LC_COUNT(paths); i++)
        if (paths[i] && *paths[i])
            fuzz_write_file(paths[i], written.mode, written.data, written.size_B);
    return 0;
}

bool prepare_environment(void)
{
    return true;
}

/* The command leaves its variables and its files to the end of the process. */
static int run_command(int count, char **arguments)
{
    int first_free = dup(STDIN_FILENO);
    close(first_free);
    clearenv();
    int status = fuzz_command_main(count, arguments);
    closefrom(first_free);
    return status;
}

/* A trace cannot add markup to the report. */
static size_t count_tags_in_report(const uint8_t *data, size_t size_B, const char *mode)
{
    char path[32];
    int file = memfd_create("report", 0);
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    written = (typeof(written)){data, size_B, mode};
    int status = run_command(5, (char *[]){"lacuna", "run", "--report", path, "program", NULL});
    FUZZ_CHECK(status == (size_B ? LC_EXIT_ERRORS_FOUND : EXIT_SUCCESS));

    size_t report_B, count = 0;
    char *report = fuzz_read_file(path, &report_B), *end = report + report_B;
    for (const char *tag = report; (tag = memchr(tag, '<', (size_t)(end - tag))); tag++)
        count++;
    free(report);
    close(file);
    return count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B)
{
    static size_t tag_count;
    if (!tag_count)
        tag_count = count_tags_in_report(data, 0, "a");
    FUZZ_CHECK(count_tags_in_report(data, size_B, "a") == tag_count);
    FUZZ_CHECK(count_tags_in_report(data, size_B, "w") == tag_count);

    int status = run_command(4, (char *[]){"lacuna", "overhead", "--rounds=2", "program", NULL});
    FUZZ_CHECK(status == EXIT_SUCCESS || status == EXIT_FAILURE);
    return 0;
}
