/* `lacuna sweep`: runs a program on each legal variety of the device, and compares the runs with a plain one. */
#include "base/directory.h"
#include "base/settings.h"
#include "tools/commands.h"
#include "tools/options.h"
#include "tools/process.h"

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

static struct path frame_path(const char *root, const struct variation *run, unsigned frame)
{
    char file[32];
    snprintf(file, sizeof file, "frame-%06u.png", frame);
    return path_of(root, run, file);
}

static const char *variable_of(const char *option)
{
    const struct lc_setting *setting = lc_setting_table;
    while (!setting->option || strcmp(setting->option, option) != 0)
        setting++;
    return setting->variable;
}

struct launch {
    const char *root;
    const struct variation *run;
    char **program;
};

/* In a child process: `lacuna run --check`, with the run's option, its output going to a file. */
static int start(void *data)
{
    const struct launch *launch = data;
    const char *root = launch->root;
    const struct variation *run = launch->run;
    struct path folder = path_of(root, run, "");
    int output = lc_directory_prepare(folder.text, ACCESSPERMS)
                     ? open(path_of(root, run, "output.txt").text, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666)
                     : -1;
    if (output < 0 || !freopen("/dev/null", "r", stdin)) {
        lc_log_error("cannot write in %s: %s", folder.text, strerror(errno));
        return LC_EXIT_CANNOT_PREPARE;
    }
    for (unsigned frame = 1; unlink(frame_path(root, run, frame).text) == 0;)
        frame++;
    dup2(output, STDOUT_FILENO);
    dup2(output, STDERR_FILENO);
    setenv(variable_of("--frames"), folder.text, true);
    setenv(variable_of("--check"), "on", true);
    if (run->option)
        setenv(variable_of(run->option), run->value, true);
    return lc_command_load_settings() ? lc_command_run(launch->program) : LC_EXIT_CANNOT_PREPARE;
}

static bool same_contents(const char *one, const char *other)
{
    FILE *files[] = {fopen(one, "rb"), fopen(other, "rb")};
    bool same = files[0] && files[1];
    for (int byte = 0; same && byte != EOF;)
        same = (byte = getc_unlocked(files[0])) == getc_unlocked(files[1]);
    for (size_t i = 0; i < LC_COUNT(files); i++)
        if (files[i])
            fclose(files[i]);
    return same;
}

static unsigned count_frames(const char *root, const struct variation *run)
{
    unsigned count = 0;
    while (access(frame_path(root, run, count + 1).text, F_OK) == 0)
        count++;
    return count;
}

/* Prints how the run's frames compare with the plain run's, and returns whether they pass. */
static bool judge_frames(const char *root, const struct variation *run)
{
    unsigned count = count_frames(root, run), plain_count = count_frames(root, variations), frame = 1;
    while (frame <= count && same_contents(frame_path(root, run, frame).text, frame_path(root, variations, frame).text))
        frame++;
    printf("%u", count);
    if (count != plain_count)
        printf(", not %u", plain_count);
    else if (frame <= count && run->changes_blocks)
        printf(", others from frame %u on, as other blocks allow", frame);
    else if (frame <= count)
        printf(", DIFFERENT from frame %u on", frame);
    else if (count && run != variations)
        printf(", the same");
    return count == plain_count && (frame > count || run->changes_blocks);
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

static bool could_not_start(int status)
{
    return WIFEXITED(status) && WEXITSTATUS(status) >= LC_EXIT_CANNOT_PREPARE &&
           WEXITSTATUS(status) <= LC_EXIT_NOT_FOUND;
}

static int sweep(const char *root, char **program)
{
    bool failed[LC_COUNT(variations)];
    unsigned failure_count = 0;
    printf("%-27s%-17s%s\n", "run", "result", "frames");
    for (size_t i = 0; i < LC_COUNT(variations); i++) {
        const struct variation *run = &variations[i];
        fflush(stdout);
        int status = lc_process_call(start, &(struct launch){root, run, program});
        if (i == 0 && could_not_start(status)) {
            lc_log_error("\"%s\" could not be run; see %s", program[0], path_of(root, run, "output.txt").text);
            return WEXITSTATUS(status);
        }
        char name[32];
        snprintf(name, sizeof name, "%s%s%s", run->option ? run->option : "", run->option ? " " : "", run->value);
        printf("%-27s", name);
        print_outcome(status);
        failed[i] = !judge_frames(root, run) || status != 0;
        failure_count += failed[i];
        printf("\n");
    }
    if (!failure_count) {
        printf("\nAll %zu runs pass.\n", LC_COUNT(variations));
        return EXIT_SUCCESS;
    }
    printf("\n%u of %zu runs fail. Their frames and output are in %s. To repeat them:\n", failure_count,
           LC_COUNT(variations), root);
    for (size_t i = 0; i < LC_COUNT(variations); i++)
        if (failed[i])
            print_command(&variations[i], program);
    return EXIT_FAILURE;
}

int lc_command_sweep(char **program)
{
    if (*lc_command_settings()->frames_dir)
        return sweep(lc_command_settings()->frames_dir, program);

    char root[PATH_MAX];
    const char *temporary = getenv("TMPDIR");
    snprintf(root, sizeof root, "%s/lacuna-sweep-XXXXXX", temporary && *temporary == '/' ? temporary : "/tmp");
    if (!mkdtemp(root)) {
        lc_log_error("cannot create %s: %s", root, strerror(errno));
        return LC_EXIT_CANNOT_PREPARE;
    }
    int status = sweep(root, program);
    if (status == EXIT_SUCCESS)
        lc_directory_remove(root);
    return status;
}
