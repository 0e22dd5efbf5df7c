/* `lacuna overhead`: runs a program under each mode of translation, until the ratios of its device times are known. */
#include "base/file.h"
#include "base/text.h"
#include "tools/commands.h"
#include "tools/environment.h"
#include "tools/options.h"
#include "tools/overhead/results.h"
#include "tools/run.h"
#include "tools/temporary.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* Without --rounds. */
enum { LEAST_ROUNDS = 5, MOST_ROUNDS = 30, MOST_SECONDS = 60 };

struct trial {
    struct lc_run run;
    int status; /* of the last run, as waitpid() gives it */
    struct lc_results *results;
};

/* Returns the run's statistics, or NULL if it has failed or there was nothing to time. */
static json_object *run(struct trial *trial, enum lc_translate mode, const char *measure)
{
    trial->status = W_EXITCODE(LC_EXIT_CANNOT_PREPARE, 0);
    if (!lc_environment_set_option("--translate", lc_translate_name(mode)) ||
        !lc_environment_set_option("--measure", measure))
        return NULL;
    trial->status =
        lc_process_interruption() ? W_EXITCODE(0, lc_process_interruption()) : lc_run_program(&trial->run).status;
    json_object *stats = trial->status == 0 ? json_object_from_file(lc_command_settings()->stats_file) : NULL;
    if (lc_stats_total(stats, "time_ns", "execute") || lc_stats_total(stats, "time_ns", "bind"))
        return stats;
    json_object_put(stats);
    return NULL;
}

static bool report_failure(const struct trial *trial, enum lc_translate mode)
{
    const char *name = lc_translate_name(mode);
    if (WIFSIGNALED(trial->status))
        lc_log_error("with --translate %s, the program was ended by signal %d", name, WTERMSIG(trial->status));
    else if (trial->status)
        lc_log_error("with --translate %s, the program exited with %d", name, WEXITSTATUS(trial->status));
    else
        lc_log_error("with --translate %s, the program ran no commands on a device", name);
    return false;
}

static bool was_interrupted(const struct trial *trial)
{
    return WIFSIGNALED(trial->status) && (WTERMSIG(trial->status) == SIGINT || WTERMSIG(trial->status) == SIGTERM);
}

/* It also fills the cache of compiled code. */
static bool can_run(struct trial *trial, enum lc_translate mode)
{
    json_object *stats = run(trial, mode, "times");
    bool has_run = stats;
    json_object_put(stats);
    return has_run;
}

/* The first touch of shared memory costs several times that of huge private pages, and is no cost of translation. */
static bool use_memory_of_mmu(struct trial *trial)
{
    const char *earlier = getenv("LACUNA_DEBUG");
    struct lc_text flags = {0};
    lc_text_add(&flags, "%s,shared-memory", earlier ? earlier : "");
    bool is_set = !flags.failed && lc_environment_set("LACUNA_DEBUG", flags.chars);
    lc_text_finish(&flags);
    if (!is_set)
        trial->status = W_EXITCODE(LC_EXIT_CANNOT_PREPARE, 0);
    return is_set;
}

/* Counts, and finds the modes that the program runs in. The baseline is the one that does the least in software. */
static bool prepare(struct trial *trial)
{
    struct lc_results *results = trial->results;
    if (!(results->counted = run(trial, LC_TRANSLATE_ALL, "as-timed")))
        return report_failure(trial, LC_TRANSLATE_ALL);
    if (!can_run(trial, LC_TRANSLATE_SPARSE))
        return report_failure(trial, LC_TRANSLATE_SPARSE);
    if (!can_run(trial, LC_TRANSLATE_ALL))
        return report_failure(trial, LC_TRANSLATE_ALL);
    const char **obstacles = results->obstacles;
    if (lc_stats_total(results->counted, NULL, "sparse_resources")) {
        obstacles[LC_TRANSLATE_NONE] = "the program needs sparse resources";
        obstacles[LC_TRANSLATE_MMU] = can_run(trial, LC_TRANSLATE_MMU) ? NULL : "the program fails under it";
    } else {
        obstacles[LC_TRANSLATE_MMU] = "the program has no sparse resources to map";
        obstacles[LC_TRANSLATE_NONE] =
            can_run(trial, LC_TRANSLATE_NONE) ? NULL : "the program fails without the sparse features";
    }
    const enum lc_translate *baseline = lc_overhead_modes;
    while (obstacles[*baseline])
        baseline++;
    results->baseline = *baseline;
    return !was_interrupted(trial) && (*baseline != LC_TRANSLATE_MMU || use_memory_of_mmu(trial));
}

/* Each round starts with another mode, so that none always follows the same one. */
static bool run_round(struct trial *trial, uint32_t round, const char *measure,
                      void (*add)(struct lc_results *results, enum lc_translate mode, const json_object *stats))
{
    enum lc_translate modes[LC_TRANSLATE_COUNT];
    uint32_t count = 0;
    for (uint32_t i = 0; i < LC_TRANSLATE_COUNT; i++) {
        if (!trial->results->obstacles[lc_overhead_modes[i]])
            modes[count++] = lc_overhead_modes[i];
    }
    for (uint32_t i = 0; i < count; i++) {
        enum lc_translate mode = modes[(round + i) % count];
        json_object *stats = run(trial, mode, measure);
        if (!stats)
            return report_failure(trial, mode);
        add(trial->results, mode, stats);
        json_object_put(stats);
    }
    return true;
}

/* Timing each command changes the totals, so it has rounds of its own. */
static bool profile(struct trial *trial)
{
    struct lc_results *results = trial->results;
    uint32_t rounds = LC_MIN(lc_options()->rounds ? lc_options()->rounds : UINT32_MAX, (uint32_t)LC_PROFILED_ROUNDS);
    for (; results->profiled_rounds < rounds; results->profiled_rounds++) {
        if (!run_round(trial, results->profiled_rounds, "profile", lc_results_add_profile))
            return false;
    }
    lc_results_sort(results);
    return true;
}

static time_t now_s(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec;
}

static bool wants_round(struct lc_results *results, time_t started_s)
{
    if (lc_options()->rounds)
        return results->rounds < lc_options()->rounds;
    if (results->rounds < LEAST_ROUNDS)
        return true;
    return results->rounds < MOST_ROUNDS && now_s() - started_s < MOST_SECONDS &&
           (lc_results_error_percent(results, LC_CLOCK_ELAPSED) > LC_PRECISION_PERCENT ||
            lc_results_error_percent(results, LC_CLOCK_CPU) > LC_PRECISION_PERCENT);
}

static bool measure(struct trial *trial)
{
    for (time_t started_s = now_s(); wants_round(trial->results, started_s); trial->results->rounds++) {
        if (!run_round(trial, trial->results->rounds, "times", lc_results_add_times))
            return false;
    }
    return true;
}

static bool print(struct lc_results *results, char **program)
{
    if (results->failed || (lc_options()->prints_json && !lc_print_json(results, program))) {
        lc_log_error("there is no memory for the results");
        return false;
    }
    if (!lc_options()->prints_json)
        lc_print_tables(results);
    return true;
}

/* Returns a status as waitpid() does. */
static int try_modes(char **program, int nowhere)
{
    struct lc_results results = {0};
    struct trial trial = {.run = {program, {.output = nowhere}}, .results = &results};
    bool is_done = prepare(&trial) && profile(&trial) && measure(&trial) && print(&results, program);
    lc_results_finish(&results);
    if (is_done)
        return 0;
    return trial.status ? trial.status : W_EXITCODE(EXIT_FAILURE, 0);
}

int lc_command_overhead(char **program)
{
    if (lc_settings_watch(lc_command_settings()) || *lc_command_settings()->stats_file) {
        lc_log_error("\"overhead\" cannot be combined with --stats, or with --check, --trace, --tlb or another option "
                     "that follows accesses");
        return LC_EXIT_USAGE;
    }
    struct lc_temporary temporary;
    if (!lc_environment_prepare(program[0]) || !lc_temporary_create(&temporary, "overhead"))
        return LC_EXIT_CANNOT_PREPARE;
    char stats[PATH_MAX];
    int status = W_EXITCODE(LC_EXIT_CANNOT_PREPARE, 0), nowhere = lc_file_open("/dev/null", O_WRONLY);
    if (lc_temporary_share(&temporary, "stats.json", stats) && lc_environment_set_option("--stats", stats))
        status = try_modes(program, nowhere);
    close(nowhere);
    lc_temporary_remove(&temporary);
    return lc_process_pass_on(status);
}
