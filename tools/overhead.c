/* `lacuna overhead`: the device time of a program under each mode of translation, and what the page tables did. */
#include "base/file.h"
#include "tools/commands.h"
#include "tools/document.h"
#include "tools/environment.h"
#include "tools/options.h"
#include "tools/run.h"
#include "tools/temporary.h"

#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LISTED_RESOURCES = 10 };

struct mode {
    enum lc_translate translate;
    const char *obstacle; /* why it cannot run, or NULL */
    double *times_ms;     /* one for each round */
};

struct trial {
    struct lc_run run;
    int status; /* of the last run, as waitpid() gives it */
    struct mode modes[LC_TRANSLATE_MMU];
    json_object *counted; /* the statistics of a run with counters, under "all" */
};

/* ---- Statistics ---- */

static json_object *member(const json_object *object, const char *key)
{
    return json_object_object_get(object, key);
}

static uint64_t number(const json_object *object, const char *key)
{
    return json_object_get_uint64(member(object, key));
}

/* Over all devices. `group` names the object that holds the number, or is NULL. */
static uint64_t total(const json_object *stats, const char *group, const char *key)
{
    const json_object *devices = member(stats, "devices");
    uint64_t sum = 0;
    for (size_t i = 0; i < lc_document_length(devices); i++) {
        const json_object *device = json_object_array_get_idx(devices, i);
        sum += number(group ? member(device, group) : device, key);
    }
    return sum;
}

static double device_time_ms(const json_object *stats)
{
    return (double)(total(stats, "time_ns", "execute") + total(stats, "time_ns", "bind")) / 1e6;
}

/* ---- Runs ---- */

/* Returns the run's statistics, or NULL if it has failed. */
static json_object *run(struct trial *trial, const struct mode *mode, bool counts)
{
    trial->status = W_EXITCODE(LC_EXIT_CANNOT_PREPARE, 0);
    if (!lc_environment_set_option("--translate", lc_translate_name(mode->translate)) ||
        !lc_environment_set_option("--measure", counts ? "as-timed" : "times"))
        return NULL;
    trial->status =
        lc_process_interruption() ? W_EXITCODE(0, lc_process_interruption()) : lc_run_program(&trial->run).status;
    return trial->status == 0 ? json_object_from_file(lc_command_settings()->stats_file) : NULL;
}

static bool report_failure(const struct trial *trial, const struct mode *mode)
{
    const char *name = lc_translate_name(mode->translate);
    if (WIFSIGNALED(trial->status))
        lc_log_error("with --translate %s, the program was ended by signal %d", name, WTERMSIG(trial->status));
    else if (trial->status)
        lc_log_error("with --translate %s, the program exited with %d", name, WEXITSTATUS(trial->status));
    else
        lc_log_error("with --translate %s, the program ran no commands on a device", name);
    return false;
}

/* 0: the run has failed, or there was nothing to time. */
static double time_run_ms(struct trial *trial, const struct mode *mode)
{
    json_object *stats = run(trial, mode, false);
    double time_ms = device_time_ms(stats);
    json_object_put(stats);
    return time_ms;
}

static bool was_interrupted(const struct trial *trial)
{
    return WIFSIGNALED(trial->status) && (WTERMSIG(trial->status) == SIGINT || WTERMSIG(trial->status) == SIGTERM);
}

/* Counts, and then fills the cache of compiled code for each mode. */
static bool prepare(struct trial *trial)
{
    struct mode *none = &trial->modes[0], *all = &trial->modes[LC_TRANSLATE_MMU - 1];
    trial->counted = run(trial, all, true);
    if (device_time_ms(trial->counted) <= 0)
        return report_failure(trial, all);
    for (const struct mode *mode = none + 1; mode <= all; mode++) {
        if (time_run_ms(trial, mode) <= 0)
            return report_failure(trial, mode);
    }
    if (total(trial->counted, NULL, "sparse_resources"))
        none->obstacle = "the program needs sparse resources";
    else if (time_run_ms(trial, none) <= 0)
        none->obstacle = "the program fails without the sparse features";
    return !was_interrupted(trial);
}

/* Each round starts with another mode, so that none always follows the same one. */
static bool measure(struct trial *trial, uint32_t rounds)
{
    for (uint32_t round = 0; round < rounds; round++) {
        for (uint32_t i = 0; i < LC_TRANSLATE_MMU; i++) {
            struct mode *mode = &trial->modes[(round + i) % LC_TRANSLATE_MMU];
            if (!mode->obstacle && (mode->times_ms[round] = time_run_ms(trial, mode)) <= 0)
                return report_failure(trial, mode);
        }
    }
    return true;
}

/* ---- Tables ---- */

static int compare_doubles(const void *first, const void *second)
{
    double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

static double sort_for_median(double *values, uint32_t count)
{
    qsort(values, count, sizeof *values, compare_doubles);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

static void print_times(const struct trial *trial, uint32_t rounds)
{
    const struct mode *base = &trial->modes[trial->modes[0].obstacle ? 1 : 0];
    printf("Device time, as the median of %u round%s. Ratios are to \"%s\" in the same round.\n\n", rounds,
           rounds == 1 ? "" : "s", lc_translate_name(base->translate));
    printf("%-8s %12s %8s  %s\n", "mode", "time (ms)", "ratio", "spread");
    for (const struct mode *mode = trial->modes; mode < trial->modes + LC_TRANSLATE_MMU; mode++) {
        printf("%-8s ", lc_translate_name(mode->translate));
        if (mode->obstacle) {
            printf("cannot run: %s\n", mode->obstacle);
            continue;
        }
        double times_ms[rounds], ratios[rounds];
        for (uint32_t round = 0; round < rounds; round++) {
            times_ms[round] = mode->times_ms[round];
            ratios[round] = mode->times_ms[round] / base->times_ms[round];
        }
        double ratio = sort_for_median(ratios, rounds);
        printf("%12.3f %8.3f  %.3f to %.3f\n", sort_for_median(times_ms, rounds), ratio, ratios[0], ratios[rounds - 1]);
    }
}

static const struct column {
    const char *key, *title;
} columns[] = {{"lookups", "lookups"}, {"page_crossings", "crossings"}, {"holes_hit", "holes"}, {"binds", "binds"}};

static void print_share(uint64_t one_page, uint64_t crossings)
{
    if (one_page + crossings)
        printf("%8.2f%%  ", 100.0 * (double)one_page / (double)(one_page + crossings));
    else
        printf("%9s  ", "-");
}

/* The name is printed as JSON, which keeps control characters off the terminal. */
static void print_resource(const json_object *resource)
{
    for (size_t i = 0; i < LC_COUNT(columns); i++)
        printf("%12" PRIu64 " ", number(resource, columns[i].key));
    print_share(number(resource, "one_page_accesses"), number(resource, "page_crossings"));
    json_object *name = member(resource, "name");
    printf("%s%s %s\n", json_object_get_boolean(member(resource, "sparse")) ? "sparse " : "",
           json_object_get_string(member(resource, "type")),
           json_object_to_json_string_ext(name ? name : member(resource, "resource"), JSON_C_TO_STRING_NOSLASHESCAPE));
}

static int compare_lookups(const void *first, const void *second)
{
    uint64_t a = number(*(json_object *const *)first, "lookups"), b = number(*(json_object *const *)second, "lookups");
    return (a < b) - (a > b);
}

static void print_busiest_resources(const json_object *devices)
{
    json_object *all = json_object_new_array();
    for (size_t i = 0; all && i < lc_document_length(devices); i++) {
        const json_object *resources = member(json_object_array_get_idx(devices, i), "resources");
        for (size_t j = 0; j < lc_document_length(resources); j++)
            json_object_array_add(all, json_object_get(json_object_array_get_idx(resources, j)));
    }
    if (lc_document_length(all))
        json_object_array_sort(all, compare_lookups);
    for (size_t i = 0; i < LC_MIN(lc_document_length(all), LISTED_RESOURCES); i++)
        print_resource(json_object_array_get_idx(all, i));
    json_object_put(all);
}

static void print_counters(const json_object *stats)
{
    puts("\nCounters of the busiest resources, from a separate run under \"all\".\n");
    for (size_t i = 0; i < LC_COUNT(columns); i++)
        printf("%12s ", columns[i].title);
    printf("%9s  %s\n", "one page", "resource");
    print_busiest_resources(member(stats, "devices"));
    for (size_t i = 0; i < LC_COUNT(columns); i++)
        printf("%12" PRIu64 " ", total(stats, NULL, columns[i].key));
    print_share(total(stats, NULL, "one_page_accesses"), total(stats, NULL, "page_crossings"));
    puts("all resources");
}

/* Returns a status as waitpid() does. */
static int try_modes(char **program, int nowhere)
{
    uint32_t rounds = lc_options()->rounds;
    double times_ms[LC_TRANSLATE_MMU][rounds];
    struct trial trial = {
        .run = {program, {.output = nowhere}},
        .modes = {{LC_TRANSLATE_NONE, NULL, times_ms[0]},
                  {LC_TRANSLATE_SPARSE, NULL, times_ms[1]},
                  {LC_TRANSLATE_ALL, NULL, times_ms[2]}},
    };
    bool measured = prepare(&trial) && measure(&trial, rounds);
    if (measured) {
        print_times(&trial, rounds);
        print_counters(trial.counted);
    }
    json_object_put(trial.counted);
    if (measured)
        return 0;
    return trial.status ? trial.status : W_EXITCODE(EXIT_FAILURE, 0);
}

int lc_command_overhead(char **program)
{
    if (lc_settings_watch(lc_command_settings()) || *lc_command_settings()->stats_file) {
        lc_log_error(
            "\"overhead\" cannot be combined with --check, --findings, --timeout, --unbound trap, --trace or --stats");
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
