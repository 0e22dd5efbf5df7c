/* `lacuna sweep`: runs a program on each legal variety of the device, and compares the runs with a plain one. */
#include "base/directory.h"
#include "base/file.h"
#include "base/output/run.h"
#include "tools/commands.h"
#include "tools/environment.h"
#include "tools/options.h"
#include "tools/run.h"
#include "tools/series.h"
#include "tools/temporary.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

static const struct variation {
    const char *option, *value;
    /* A program that streams by blocks is right to draw other frames with other blocks, so they are only counted. */
    bool changes_blocks;
} variations[] = {
    {NULL, "plain"},
    {"--quirks", "single-mip-tail"},
    {"--quirks", "aligned-mip-size", true},
    {"--quirks", "custom-shapes", true},
    {"--quirks", "metadata"},
    {"--quirks", "bind-only-queue"},
    {"--quirks", "dirty-memory"},
    {"--quirks", "all", true},
    {"--unbound", "poison"},
    {"--unbound", "grey"},
    {"--seed", "1"},
    {"--seed", "2"},
    {"--seed", "3"},
};

struct path {
    char text[PATH_MAX + 64];
};

/* The folder of a run's frames, or with a `file`, that file in it. */
static struct path path_of(const char *root, const struct variation *run, const char *file)
{
    struct path path;
    snprintf(path.text, sizeof path.text, "%s/%s%s%s/%s", root, run->option ? run->option + 2 : "",
             run->option ? "-" : "", run->value, file);
    return path;
}

struct sweep {
    char **program;
    const char *root;
    struct lc_series_list plain_frames;
    bool failed[LC_COUNT(variations)];
    unsigned failure_count;
    bool had_device;
};

/* ---- One run ---- */

/* As `lacuna run --check` does, with the program's output going to a file. */
static struct lc_outcome run_in_folder(const struct sweep *sweep, const struct variation *run)
{
    struct lc_outcome outcome = {W_EXITCODE(LC_EXIT_CANNOT_PREPARE, 0)};
    struct path folder = path_of(sweep->root, run, ""), log = path_of(sweep->root, run, "output.txt");
    int output = lc_directory_prepare_parent(log.text) ? lc_file_open(log.text, O_WRONLY | O_CREAT | O_TRUNC) : -1;
    int input = output < 0 ? -1 : lc_file_open("/dev/null", O_RDONLY);
    if (input < 0)
        lc_log_error("cannot write in %s: %s", folder.text, strerror(errno));
    else if (lc_environment_set_option("--frames", folder.text) && lc_environment_set_option("--check", "on"))
        outcome = lc_run_program(&(struct lc_run){sweep->program, {input, output, output}});
    close(input);
    close(output);
    return outcome;
}

static bool restore(const char *option, const struct lc_settings *settings, bool was_set)
{
    struct lc_setting_text value = lc_setting_format(lc_setting_of_option(option), settings);
    return lc_environment_set_option(option, was_set ? value.chars : NULL);
}

static bool is_set(const char *option)
{
    return getenv(lc_setting_of_option(option)->variable);
}

/* Leaves the user's own options as they were. */
static struct lc_outcome run_variation(const struct sweep *sweep, const struct variation *run)
{
    const struct lc_settings own = *lc_command_settings();
    bool had_frames = is_set("--frames"), had_option = run->option && is_set(run->option);
    struct lc_outcome outcome = {W_EXITCODE(LC_EXIT_CANNOT_PREPARE, 0)};
    if (!run->option || lc_environment_set_option(run->option, run->value))
        outcome = run_in_folder(sweep, run);
    outcome.has_started &=
        restore("--frames", &own, had_frames) && (!run->option || restore(run->option, &own, had_option));
    return outcome;
}

/* ---- The table ---- */

/* Prints how the run's frames compare with the plain run's, and returns whether they pass. */
static bool compare_frames(const struct sweep *sweep, const struct variation *run, struct lc_series_list *frames)
{
    unsigned count = frames->frame_count, plain_count = sweep->plain_frames.frame_count;
    unsigned different = lc_series_list_find_difference(frames, &sweep->plain_frames);
    printf("%u", count);
    if (count != plain_count)
        printf(", not %u", plain_count);
    else if (different && run->changes_blocks)
        printf(", others from frame %u on, as other blocks allow", different);
    else if (different)
        printf(", DIFFERENT from frame %u on", different);
    else if (count && run != variations)
        printf(", the same");
    return count == plain_count && (!different || run->changes_blocks);
}

static bool judge_frames(struct sweep *sweep, const struct variation *run)
{
    struct lc_series_list own = {0}, *frames = run == variations ? &sweep->plain_frames : &own;
    bool pass = lc_series_list_read(frames, path_of(sweep->root, run, "").text) && compare_frames(sweep, run, frames);
    lc_series_list_free(&own);
    return pass;
}

static void print_outcome(int status)
{
    char text[32] = "ok";
    if (WIFSIGNALED(status))
        snprintf(text, sizeof text, "SIG%s", sigabbrev_np(WTERMSIG(status)) ? sigabbrev_np(WTERMSIG(status)) : "NAL");
    else if (WEXITSTATUS(status))
        snprintf(text, sizeof text, WEXITSTATUS(status) == LC_EXIT_ERRORS_FOUND ? "ERRORS (exit %d)" : "EXIT %d",
                 WEXITSTATUS(status));
    printf("%-17s", text);
}

/* As a shell would take it. */
static void print_word(const char *word)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=,.:/@";
    if (*word && !word[strspn(word, plain)]) {
        printf(" %s", word);
        return;
    }
    printf(" '");
    for (; *word; word++)
        printf(*word == '\'' ? "'\\''" : "%c", *word);
    printf("'");
}

static void print_command(const struct variation *run, char **program)
{
    printf(" ");
    print_word(program_invocation_name);
    printf(" run --check");
    for (const struct lc_setting *setting = lc_setting_table; setting->variable; setting++) {
        bool varied = setting->option && run->option && strcmp(setting->option, run->option) == 0;
        if (setting->option && setting->argument && (varied || getenv(setting->variable))) {
            printf(" %s", setting->option);
            print_word(varied ? run->value : lc_setting_format(setting, lc_command_settings()).chars);
        }
    }
    printf(" --");
    for (; *program; program++)
        print_word(*program);
    printf("\n");
}

static void print_row(struct sweep *sweep, const struct variation *run, int status)
{
    char name[32];
    snprintf(name, sizeof name, "%s%s%s", run->option ? run->option : "", run->option ? " " : "", run->value);
    printf("%-27s", name);
    print_outcome(status);
    bool failed = !judge_frames(sweep, run) || status != 0;
    sweep->failed[run - variations] = failed;
    sweep->failure_count += failed;
    printf("\n");
}

static void print_summary(const struct sweep *sweep)
{
    if (!sweep->failure_count) {
        printf("\nAll %zu runs pass.\n", LC_COUNT(variations));
        return;
    }
    printf("\n%u of %zu runs fail. Their frames and output are in %s. To repeat them:\n", sweep->failure_count,
           LC_COUNT(variations), sweep->root);
    for (size_t i = 0; i < LC_COUNT(variations); i++)
        if (sweep->failed[i])
            print_command(&variations[i], sweep->program);
}

/* ---- All runs ---- */

/* Returns 0, or else what has stopped the sweep, as a status of waitpid(). */
static int run_all(struct sweep *sweep)
{
    printf("%-27s%-17s%s\n", "run", "result", "frames");
    for (const struct variation *run = variations; run < variations + LC_COUNT(variations); run++) {
        fflush(stdout);
        struct lc_outcome outcome = run_variation(sweep, run);
        if (lc_process_interruption())
            return W_EXITCODE(0, lc_process_interruption());
        if (!outcome.has_started)
            return outcome.status ? outcome.status : W_EXITCODE(LC_EXIT_CANNOT_PREPARE, 0);
        sweep->had_device |= outcome.had_device;
        print_row(sweep, run, outcome.status);
    }
    print_summary(sweep);
    fflush(stdout);
    if (!sweep->had_device)
        lc_run_remark_on_no_device();
    return 0;
}

int lc_command_sweep(char **program)
{
    char root[PATH_MAX];
    struct lc_temporary temporary;
    if (!lc_environment_prepare(program[0]) ||
        !lc_options_expand(lc_command_settings()->frames_dir, program[0], root) ||
        (!*root && !lc_temporary_create(&temporary, "sweep")))
        return LC_EXIT_CANNOT_PREPARE;

    struct sweep sweep = {program, *root ? root : temporary.path};
    int stop = run_all(&sweep);
    lc_series_list_free(&sweep.plain_frames);
    if (!*root && sweep.failure_count && !stop)
        lc_temporary_keep(&temporary);
    else if (!*root)
        lc_temporary_remove(&temporary);
    if (stop)
        return lc_process_pass_on(stop);
    return sweep.failure_count ? EXIT_FAILURE : EXIT_SUCCESS;
}
