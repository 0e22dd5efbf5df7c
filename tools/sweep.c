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
#include <inttypes.h>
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
    {"--quirks", "scramble-discards"},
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
    bool had_device, had_capture;
};

/* ---- One run ---- */

#define STDOUT_NAME "stdout.txt"

static int create_log(const struct sweep *sweep, const struct variation *run, const char *name)
{
    struct path log = path_of(sweep->root, run, name);
    return lc_directory_prepare_parent(log.text) ? lc_file_open(log.text, O_WRONLY | O_CREAT | O_TRUNC) : -1;
}

/* The driver times commands and waits. This is for a program that hangs elsewhere, and lets the driver speak first. */
static uint64_t patience_ns(void)
{
    uint64_t timeout_ns = lc_command_settings()->timeout_ns;
    return timeout_ns ? timeout_ns + UINT64_C(2) * LC_SECOND_NS : 0;
}

/* As `lacuna run --check` does, with the program's output going to files. */
static struct lc_outcome run_in_folder(const struct sweep *sweep, const struct variation *run)
{
    struct lc_outcome outcome = {W_EXITCODE(LC_EXIT_CANNOT_PREPARE, 0)};
    struct path folder = path_of(sweep->root, run, "");
    int errors = create_log(sweep, run, "output.txt");
    int output = errors < 0                      ? -1
                 : lc_options()->compares_stdout ? create_log(sweep, run, STDOUT_NAME)
                                                 : lc_file_duplicate(errors);
    int input = output < 0 ? -1 : lc_file_open("/dev/null", O_RDONLY);
    if (input < 0)
        lc_log_error("cannot write in %s: %s", folder.text, strerror(errno));
    else if (lc_environment_set_option("--frames", folder.text) && lc_environment_set_option("--check", "on"))
        outcome =
            lc_run_program(&(struct lc_run){sweep->program, {input, output, errors}, .patience_ns = patience_ns()});
    close(input);
    close(output);
    close(errors);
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
    struct lc_series_difference difference = lc_series_list_find_difference(frames, &sweep->plain_frames);
    printf("%u", count);
    if (count != plain_count)
        printf(", not %u", plain_count);
    if (*lc_command_settings()->captured)
        printf(" and %u captured", frames->capture_count);
    if (count != plain_count)
        return false;
    if (difference.number)
        printf(run->changes_blocks ? ", others from %s %u on, as other blocks allow" : ", DIFFERENT from %s %u on",
               *difference.capture ? difference.capture : "frame", difference.number);
    else if (frames->count && run != variations)
        printf(", the same");
    return !difference.number || run->changes_blocks;
}

static bool judge_frames(struct sweep *sweep, const struct variation *run)
{
    struct lc_series_list own = {0}, *frames = run == variations ? &sweep->plain_frames : &own;
    bool pass = lc_series_list_read(frames, path_of(sweep->root, run, "").text) && compare_frames(sweep, run, frames);
    lc_series_list_free(&own);
    return pass;
}

/* From 1; 0: they are the same. */
static uint64_t first_different_line(FILE *a, FILE *b)
{
    uint64_t line = 1;
    for (int next; (next = getc_unlocked(a)) == getc_unlocked(b); line += next == '\n') {
        if (next == EOF)
            return 0;
    }
    return line;
}

static bool judge_stdout(const struct sweep *sweep, const struct variation *run)
{
    if (!lc_options()->compares_stdout || run == variations)
        return true;
    FILE *plain = lc_file_open_stream(path_of(sweep->root, variations, STDOUT_NAME).text, O_RDONLY);
    FILE *own = plain ? lc_file_open_stream(path_of(sweep->root, run, STDOUT_NAME).text, O_RDONLY) : NULL;
    uint64_t line = own ? first_different_line(plain, own) : 0;
    if (!own)
        printf("; stdout UNREADABLE: %s", strerror(errno));
    else if (!line)
        printf("; stdout the same");
    else if (run->changes_blocks)
        printf("; other stdout from line %" PRIu64 " on, as other blocks allow", line);
    else
        printf("; stdout DIFFERENT from line %" PRIu64 " on", line);
    bool pass = own && (!line || run->changes_blocks);
    if (own)
        fclose(own);
    if (plain)
        fclose(plain);
    return pass;
}

/* Prints how the run has ended, and returns whether that passes. */
static bool judge_outcome(const struct lc_outcome *outcome)
{
    int status = outcome->status;
    char text[32] = "ok";
    bool has_warned = outcome->had_warning && lc_options()->fails_on_warnings;
    if (outcome->has_timed_out)
        snprintf(text, sizeof text, "TIMEOUT");
    else if (!status && has_warned)
        snprintf(text, sizeof text, "WARNINGS");
    else if (WIFSIGNALED(status))
        snprintf(text, sizeof text, "SIG%s", sigabbrev_np(WTERMSIG(status)) ? sigabbrev_np(WTERMSIG(status)) : "NAL");
    else if (WEXITSTATUS(status))
        snprintf(text, sizeof text, WEXITSTATUS(status) == LC_EXIT_ERRORS_FOUND ? "ERRORS (exit %d)" : "EXIT %d",
                 WEXITSTATUS(status));
    printf("%-17s", text);
    return !status && !has_warned;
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
    if (*lc_command_settings()->captured && !is_set("--frames"))
        printf(" --frames frames");
    for (const struct lc_setting *setting = lc_setting_table; setting->variable; setting++) {
        bool varied = setting->option && run->option && strcmp(setting->option, run->option) == 0;
        if (setting->option && setting->argument && (varied || getenv(setting->variable))) {
            printf(" %s", setting->option);
            print_word(varied ? run->value : lc_setting_format(setting, lc_command_settings()).chars);
        } else if (setting->option && strcmp(setting->option, "--check") != 0 && getenv(setting->variable) &&
                   strcmp(lc_setting_format(setting, lc_command_settings()).chars, "on") == 0) {
            printf(" %s", setting->option);
        }
    }
    printf(" --");
    for (; *program; program++)
        print_word(*program);
    printf("\n");
}

struct run_name {
    char text[32];
};

static struct run_name name_of(const struct variation *run)
{
    struct run_name name;
    snprintf(name.text, sizeof name.text, "%s%s%s", run->option ? run->option : "", run->option ? " " : "", run->value);
    return name;
}

/* On a terminal the line is erased when the run has ended, so that the table stays whole. */
static void show_progress(const struct variation *run, bool has_ended)
{
    bool is_terminal = isatty(STDERR_FILENO);
    if (!has_ended)
        fprintf(stderr, "lacuna: run %td of %zu: %s%s", run - variations + 1, LC_COUNT(variations), name_of(run).text,
                is_terminal ? "\r" : "\n");
    else if (is_terminal)
        fputs("\033[K", stderr);
}

static void print_row(struct sweep *sweep, const struct variation *run, const struct lc_outcome *outcome)
{
    printf("%-27s", name_of(run).text);
    bool failed = !judge_outcome(outcome);
    failed |= !judge_frames(sweep, run);
    failed |= !judge_stdout(sweep, run);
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
        show_progress(run, false);
        struct lc_outcome outcome = run_variation(sweep, run);
        show_progress(run, true);
        if (lc_process_interruption())
            return W_EXITCODE(0, lc_process_interruption());
        if (!outcome.has_started)
            return outcome.status ? outcome.status : W_EXITCODE(LC_EXIT_CANNOT_PREPARE, 0);
        sweep->had_device |= outcome.had_device;
        sweep->had_capture |= outcome.had_capture;
        print_row(sweep, run, &outcome);
    }
    print_summary(sweep);
    fflush(stdout);
    if (!sweep->had_device)
        lc_run_remark_on_no_device();
    else if (!sweep->had_capture)
        lc_run_remark_on_no_capture();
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
