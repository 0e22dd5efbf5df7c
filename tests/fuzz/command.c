/* The `lacuna` command, with a program that leaves the input in each file that the command reads afterwards: the
 * statistics and the trace. The linker puts the two wrappers in place of the real functions. */
#include "base/output/run.h"
#include "tests/fuzz/fuzz.h"
#include "tools/options.h"
#include "tools/process.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

struct lc_ending run_program(char **program, struct lc_streams streams) __asm__("__wrap_lc_process_run");
bool prepare_environment(const char *program) __asm__("__wrap_lc_environment_prepare");

static struct {
    const uint8_t *data;
    size_t size_B;
    const char *mode; /* "a": after what the command has written, as a writer does that is killed; "w": in its place */
} written;

struct lc_ending run_program(char **program, struct lc_streams streams)
{
    const char *paths[] = {lc_command_settings()->stats_file, lc_command_settings()->trace_file};
    for (size_t i = 0; i < LC_COUNT(paths); i++)
        if (*paths[i])
            fuzz_write_file(paths[i], written.mode, written.data, written.size_B);
    return (struct lc_ending){.has_started = true};
}

bool prepare_environment(const char *program)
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

/* A trace cannot add markup to the report. One that cannot be read leaves it empty. */
static size_t count_tags_in_report(const uint8_t *data, size_t size_B, const char *mode)
{
    char path[32];
    int file = memfd_create("report", 0);
    snprintf(path, sizeof path, "/proc/self/fd/%d", file);
    written = (typeof(written)){data, size_B, mode};
    int status = run_command(5, (char *[]){"lacuna", "run", "--report", path, "program", NULL});
    FUZZ_CHECK(status == EXIT_SUCCESS || (size_B && status == LC_EXIT_BAD_OUTPUT));

    size_t report_B, count = 0;
    char *report = fuzz_read_file(path, &report_B), *end = report + report_B;
    for (const char *tag = report; (tag = memchr(tag, '<', (size_t)(end - tag))); tag++)
        count++;
    free(report);
    close(file);
    FUZZ_CHECK(count || status == LC_EXIT_BAD_OUTPUT);
    return count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B)
{
    static size_t tag_count;
    if (!tag_count)
        tag_count = count_tags_in_report(data, 0, "a");
    size_t appended = count_tags_in_report(data, size_B, "a"), replaced = count_tags_in_report(data, size_B, "w");
    FUZZ_CHECK((!appended || appended == tag_count) && (!replaced || replaced == tag_count));

    int status = run_command(4, (char *[]){"lacuna", "overhead", "--rounds=2", "program", NULL});
    FUZZ_CHECK(status == EXIT_SUCCESS || status == EXIT_FAILURE || status == LC_EXIT_BAD_OUTPUT);
    return 0;
}
