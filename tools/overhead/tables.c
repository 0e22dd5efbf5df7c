/* The results, for a terminal. */
#include "tools/overhead/results.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

enum { LISTED_ROWS = 10, NAME_COLUMNS = 8, RATIO_COLUMNS = 26 };

/* ---- Times ---- */

static void print_time(struct lc_estimate estimate)
{
    printf(" %12.3f", estimate.median_ns / 1e6);
}

static void print_ratio(struct lc_estimate estimate, int columns)
{
    char text[128] = "-";
    if (estimate.high > 0)
        snprintf(text, sizeof text, "%.3f (%.3f to %.3f)", estimate.ratio, estimate.low, estimate.high);
    else if (estimate.ratio > 0)
        snprintf(text, sizeof text, "%.3f", estimate.ratio);
    printf("  %-*s", columns, text);
}

static void print_part(struct lc_results *results, enum lc_part part, const char *title)
{
    printf("\n%-*s %12s  %-*s %12s  %s\n", NAME_COLUMNS, title, "elapsed (ms)", RATIO_COLUMNS, "ratio", "CPU (ms)",
           "ratio");
    for (uint32_t i = 0; i < LC_TRANSLATE_COUNT; i++) {
        enum lc_translate mode = lc_overhead_modes[i];
        if (results->obstacles[mode]) {
            if (part == LC_PART_TOTAL)
                printf("%-*s cannot run: %s\n", NAME_COLUMNS, lc_translate_name(mode), results->obstacles[mode]);
            continue;
        }
        printf("%-*s", NAME_COLUMNS, lc_translate_name(mode));
        for (enum lc_clock_kind clock = 0; clock < LC_CLOCK_COUNT; clock++) {
            struct lc_estimate estimate =
                lc_estimate(lc_results_samples(results, part, clock), mode, results->baseline);
            print_time(estimate);
            print_ratio(estimate, clock == LC_CLOCK_ELAPSED ? RATIO_COLUMNS : 0);
        }
        putchar('\n');
    }
}

static void print_verdict(struct lc_results *results)
{
    static const char *const names[LC_CLOCK_COUNT] = {"elapsed", "CPU"};
    putchar('\n');
    for (enum lc_clock_kind clock = 0; clock < LC_CLOCK_COUNT; clock++) {
        double error = lc_results_error_percent(results, clock);
        if (isinf(error))
            printf("The ratios of %s time have no intervals, so they may be noise.\n", names[clock]);
        else if (error > LC_PRECISION_PERCENT)
            printf("The machine is too noisy to tell %s time within %d%% in these rounds: an interval ends %.1f%% "
                   "above its ratio.\n",
                   names[clock], LC_PRECISION_PERCENT, error);
        else
            printf("The ratios of %s time are known within %.1f%%.\n", names[clock], error);
    }
}

static void print_times(struct lc_results *results)
{
    const struct lc_settings *settings = lc_command_settings();
    printf("Lacuna " LC_VERSION " on %s, at %s with %u thread%s.\n", lc_cpu_model(), lc_cpu_level_name(settings->cpu),
           settings->threads, settings->threads == 1 ? "" : "s");
    printf("Device time, as the median of %u round%s. Ratios are to \"%s\" in the same round, with %d%% confidence "
           "intervals.\n",
           results->rounds, results->rounds == 1 ? "" : "s", lc_translate_name(results->baseline),
           LC_CONFIDENCE_PERCENT);
    print_part(results, LC_PART_TOTAL, "total");
    if (lc_stats_total(results->counted, NULL, "binds")) {
        print_part(results, LC_PART_COMMANDS, "commands");
        print_part(results, LC_PART_BINDS, "binds");
    }
    print_verdict(results);
}

/* ---- Labels and pipelines ---- */

static void print_share_of_time(const struct lc_results *results, struct lc_share *share)
{
    const struct lc_samples samples = {share->ns, results->profiled_rounds};
    print_time(lc_estimate(samples, results->baseline, results->baseline));
    for (uint32_t i = 0; i < LC_TRANSLATE_COUNT; i++) {
        if (!results->obstacles[lc_overhead_modes[i]] && lc_overhead_modes[i] != results->baseline)
            print_ratio(lc_estimate(samples, lc_overhead_modes[i], results->baseline), RATIO_COLUMNS);
    }
    /* As JSON, a name keeps control characters off the terminal. */
    json_object *name = json_object_new_string(share->name);
    printf("  %s\n", *share->name ? json_object_to_json_string_ext(name, JSON_C_TO_STRING_NOSLASHESCAPE) : "(none)");
    json_object_put(name);
}

/* A program that has no labels gets no table of them. */
static void print_breakdown(const struct lc_results *results, enum lc_breakdown_kind kind, const char *title)
{
    struct lc_share **shares = results->breakdowns[kind].shares;
    if (!shares[0] || (!shares[1] && !*shares[0]->name))
        return;
    printf("\nElapsed time by %s, largest first, from %u separate round%s.\n\n", title, results->profiled_rounds,
           results->profiled_rounds == 1 ? "" : "s");
    printf(" %7s (ms)", lc_translate_name(results->baseline));
    for (uint32_t i = 0; i < LC_TRANSLATE_COUNT; i++) {
        if (!results->obstacles[lc_overhead_modes[i]] && lc_overhead_modes[i] != results->baseline)
            printf("  %-*s", RATIO_COLUMNS, lc_translate_name(lc_overhead_modes[i]));
    }
    printf("  %s\n", title);
    for (size_t i = 0; i < LISTED_ROWS && shares[i]; i++)
        print_share_of_time(results, shares[i]);
}

/* ---- Counters ---- */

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
        printf("%12" PRIu64 " ", lc_member_number(resource, columns[i].key));
    print_share(lc_member_number(resource, "one_page_accesses"), lc_member_number(resource, "page_crossings"));
    json_object *name = lc_member(resource, "name");
    printf(
        "%s%s %s\n", json_object_get_boolean(lc_member(resource, "sparse")) ? "sparse " : "",
        json_object_get_string(lc_member(resource, "type")),
        json_object_to_json_string_ext(name ? name : lc_member(resource, "resource"), JSON_C_TO_STRING_NOSLASHESCAPE));
}

static int compare_lookups(const void *first, const void *second)
{
    uint64_t a = lc_member_number(*(json_object *const *)first, "lookups"),
             b = lc_member_number(*(json_object *const *)second, "lookups");
    return (a < b) - (a > b);
}

static void print_busiest_resources(const json_object *devices)
{
    json_object *all = json_object_new_array();
    for (size_t i = 0; all && i < lc_document_length(devices); i++) {
        const json_object *resources = lc_member(lc_item(devices, i), "resources");
        for (size_t j = 0; j < lc_document_length(resources); j++)
            json_object_array_add(all, json_object_get(lc_item(resources, j)));
    }
    if (lc_document_length(all))
        json_object_array_sort(all, compare_lookups);
    for (size_t i = 0; i < LC_MIN(lc_document_length(all), LISTED_ROWS); i++)
        print_resource(lc_item(all, i));
    json_object_put(all);
}

static void print_counters(const json_object *stats)
{
    puts("\nCounters of the busiest resources, from a separate run under \"all\".\n");
    for (size_t i = 0; i < LC_COUNT(columns); i++)
        printf("%12s ", columns[i].title);
    printf("%9s  %s\n", "one page", "resource");
    print_busiest_resources(lc_member(stats, "devices"));
    for (size_t i = 0; i < LC_COUNT(columns); i++)
        printf("%12" PRIu64 " ", lc_stats_total(stats, NULL, columns[i].key));
    print_share(lc_stats_total(stats, NULL, "one_page_accesses"), lc_stats_total(stats, NULL, "page_crossings"));
    puts("all resources");
}

void lc_print_tables(struct lc_results *results)
{
    print_times(results);
    print_breakdown(results, LC_BY_LABEL, "label");
    print_breakdown(results, LC_BY_PIPELINE, "pipeline");
    print_counters(results->counted);
}
