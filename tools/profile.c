/* `lacuna profile`: a program's device time by label, by pipeline and by command. */
#include "base/json.h"
#include "tools/commands.h"
#include "tools/document.h"
#include "tools/environment.h"
#include "tools/options.h"
#include "tools/run.h"
#include "tools/temporary.h"
#include "tools/trace/words.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { LISTED_ROWS = 20, VERSION = 1 };

static const struct grouping {
    const char *key, *list_key, *nameless;
} groupings[] = {
    {"label", "labels", "(no label)"},
    {"pipeline", "pipelines", "(no pipeline)"},
    {"command", "commands", "(no command)"},
};

struct row {
    const char *name; /* or NULL */
    uint64_t time_ns, count;
};

struct table {
    struct row *rows; /* the longest time first */
    size_t count;
};

struct profile {
    uint64_t time_ns, compile_ns;
    struct table tables[LC_COUNT(groupings)];
};

/* ---- Adding up ---- */

static int compare_names(const void *first, const void *second)
{
    const char *a = ((const struct row *)first)->name, *b = ((const struct row *)second)->name;
    return a && b ? strcmp(a, b) : !a - !b;
}

static int compare_times(const void *first, const void *second)
{
    uint64_t a = ((const struct row *)first)->time_ns, b = ((const struct row *)second)->time_ns;
    return a == b ? compare_names(first, second) : a < b ? 1 : -1;
}

/* Over all devices. False: out of memory. */
static bool add_up(struct table *table, const json_object *devices, const char *key)
{
    size_t count = 0;
    const json_object *device, *account;
    for (size_t i = 0; (device = lc_item(devices, i)); i++)
        count += lc_document_length(lc_member(device, "profile"));
    if (!(table->rows = calloc(count + 1, sizeof *table->rows)))
        return false;
    struct row *end = table->rows;
    for (size_t i = 0; (device = lc_item(devices, i)); i++) {
        for (size_t j = 0; (account = lc_item(lc_member(device, "profile"), j)); j++)
            *end++ = (struct row){lc_member_string(account, key), lc_member_number(account, "time_ns"),
                                  lc_member_number(account, "count")};
    }
    qsort(table->rows, (size_t)(end - table->rows), sizeof *end, compare_names);
    for (const struct row *row = table->rows; row < end; row++) {
        struct row *last = table->count ? &table->rows[table->count - 1] : NULL;
        if (last && compare_names(last, row) == 0)
            *last = (struct row){row->name, last->time_ns + row->time_ns, last->count + row->count};
        else
            table->rows[table->count++] = *row;
    }
    qsort(table->rows, table->count, sizeof *end, compare_times);
    return true;
}

static uint64_t compile_time_ns(const json_object *devices)
{
    uint64_t sum_ns = 0;
    for (size_t i = 0; lc_item(devices, i); i++) {
        const json_object *times = lc_member(lc_item(devices, i), "time_ns");
        if (!json_object_is_type(times, json_type_object))
            continue;
        json_object_object_foreach(times, key, value) sum_ns +=
            strncmp(key, "compile", strlen("compile")) == 0 ? json_object_get_uint64(value) : 0;
    }
    return sum_ns;
}

static bool read_profile(struct profile *profile, const json_object *devices)
{
    for (size_t i = 0; i < LC_COUNT(groupings); i++) {
        if (!add_up(&profile->tables[i], devices, groupings[i].key)) {
            lc_log_error("there is not enough memory for the profile");
            return false;
        }
    }
    for (size_t i = 0; i < profile->tables->count; i++)
        profile->time_ns += profile->tables->rows[i].time_ns;
    profile->compile_ns = compile_time_ns(devices);
    if (!profile->tables->count)
        lc_log_error("there is no profile: the program ran no commands on a device, or was killed");
    return profile->tables->count;
}

/* ---- Showing ---- */

static void print_row(const struct profile *profile, const struct row *row, const char *nameless)
{
    struct lc_text name = {0};
    lc_words_printable(&name, row->name ? row->name : nameless);
    printf("%12.3f %6.1f%% %10" PRIu64 "  %s\n", (double)row->time_ns / 1e6,
           100.0 * (double)row->time_ns / (double)LC_MAX(profile->time_ns, 1), row->count, lc_text_chars(&name));
    lc_text_finish(&name);
}

static void print_profile(const struct profile *profile)
{
    printf("Device time: %.3f ms. Compiling took another %.3f ms.\n", (double)profile->time_ns / 1e6,
           (double)profile->compile_ns / 1e6);
    for (size_t i = 0; i < LC_COUNT(groupings); i++) {
        const struct table *table = &profile->tables[i];
        printf("\n%12s %7s %10s  %s\n", "time (ms)", "share", "commands", groupings[i].key);
        for (size_t j = 0; j < LC_MIN(table->count, LISTED_ROWS); j++)
            print_row(profile, &table->rows[j], groupings[i].nameless);
        struct row rest = {0};
        for (size_t j = LISTED_ROWS; j < table->count; j++)
            rest = (struct row){NULL, rest.time_ns + table->rows[j].time_ns, rest.count + table->rows[j].count};
        if (rest.count)
            print_row(profile, &rest, "(all others)");
    }
}

static void describe_profile(struct lc_json *json, const struct profile *profile)
{
    lc_json_begin_object(json, NULL);
    lc_json_uint(json, "version", VERSION);
    lc_json_uint(json, "time_ns", profile->time_ns);
    lc_json_uint(json, "compile_ns", profile->compile_ns);
    for (size_t i = 0; i < LC_COUNT(groupings); i++) {
        const struct table *table = &profile->tables[i];
        lc_json_begin_array(json, groupings[i].list_key);
        for (const struct row *row = table->rows; row < table->rows + table->count; row++) {
            lc_json_begin_object(json, NULL);
            lc_json_string(json, "name", row->name);
            lc_json_uint(json, "time_ns", row->time_ns);
            lc_json_uint(json, "count", row->count);
            lc_json_end_object(json);
        }
        lc_json_end_array(json);
    }
    lc_json_end_object(json);
}

static bool print_json(const struct profile *profile)
{
    struct lc_json json = {.is_spaced = true};
    describe_profile(&json, profile);
    bool is_whole = !json.text.failed;
    if (is_whole)
        puts(json.text.chars);
    else
        lc_log_error("there is not enough memory for the profile");
    lc_text_finish(&json.text);
    return is_whole;
}

/* ---- The command ---- */

static bool show(const char *stats_file)
{
    json_object *stats = json_object_from_file(stats_file);
    struct profile profile = {0};
    bool is_shown = read_profile(&profile, lc_member(stats, "devices"));
    if (is_shown && lc_options()->prints_json)
        is_shown = print_json(&profile);
    else if (is_shown)
        print_profile(&profile);
    for (size_t i = 0; i < LC_COUNT(groupings); i++)
        free(profile.tables[i].rows);
    json_object_put(stats);
    return is_shown;
}

/* Returns a status as waitpid() does. A program that fails may still have a profile. */
static int run_and_show(char **program, const char *stats_file)
{
    if (!lc_environment_set_option("--stats", stats_file) || !lc_environment_set_option("--measure", "profile"))
        return W_EXITCODE(LC_EXIT_CANNOT_PREPARE, 0);
    const struct lc_run run = {program, {.output = lc_options()->prints_json ? STDERR_FILENO : 0}};
    struct lc_outcome outcome = lc_run_program(&run);
    bool is_shown = outcome.has_started && show(stats_file);
    fflush(stdout);
    return outcome.status || is_shown ? outcome.status : W_EXITCODE(EXIT_FAILURE, 0);
}

int lc_command_profile(char **program)
{
    if (lc_settings_watch(lc_command_settings()) || *lc_command_settings()->stats_file) {
        lc_log_error("\"profile\" cannot be combined with --stats, or with --check, --trace or another option that "
                     "follows accesses");
        return LC_EXIT_USAGE;
    }
    struct lc_temporary temporary;
    if (!lc_environment_prepare(program[0]) || !lc_temporary_create(&temporary, "profile"))
        return LC_EXIT_CANNOT_PREPARE;
    char stats_file[PATH_MAX];
    int status = lc_temporary_share(&temporary, "stats.json", stats_file) ? run_and_show(program, stats_file)
                                                                          : W_EXITCODE(LC_EXIT_CANNOT_PREPARE, 0);
    lc_temporary_remove(&temporary);
    return lc_process_pass_on(status);
}
