#include "tools/overhead/results.h"

#include "base/file.h"

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

const enum lc_translate lc_overhead_modes[LC_TRANSLATE_COUNT] = {LC_TRANSLATE_NONE, LC_TRANSLATE_MMU,
                                                                 LC_TRANSLATE_SPARSE, LC_TRANSLATE_ALL};

uint64_t lc_stats_total(const json_object *stats, const char *group, const char *key)
{
    const json_object *devices = lc_member(stats, "devices");
    uint64_t sum = 0;
    for (size_t i = 0; i < lc_document_length(devices); i++) {
        const json_object *device = lc_item(devices, i);
        sum += lc_member_number(group ? lc_member(device, group) : device, key);
    }
    return sum;
}

void lc_results_add_times(struct lc_results *results, enum lc_translate mode, const json_object *stats)
{
    static const char *const groups[LC_CLOCK_COUNT] = {"time_ns", "cpu_ns"};
    for (enum lc_clock_kind clock = 0; clock < LC_CLOCK_COUNT; clock++) {
        uint64_t commands_ns = lc_stats_total(stats, groups[clock], "execute");
        uint64_t binds_ns = lc_stats_total(stats, groups[clock], "bind");
        results->ns[LC_PART_TOTAL][clock][results->rounds][mode] = commands_ns + binds_ns;
        results->ns[LC_PART_COMMANDS][clock][results->rounds][mode] = commands_ns;
        results->ns[LC_PART_BINDS][clock][results->rounds][mode] = binds_ns;
    }
}

struct lc_samples lc_results_samples(struct lc_results *results, enum lc_part part, enum lc_clock_kind clock)
{
    return (struct lc_samples){results->ns[part][clock], results->rounds};
}

double lc_results_error_percent(struct lc_results *results, enum lc_clock_kind clock)
{
    double largest = 0;
    for (enum lc_translate mode = 0; mode < LC_TRANSLATE_COUNT; mode++) {
        if (results->obstacles[mode] || mode == results->baseline)
            continue;
        struct lc_estimate total =
            lc_estimate(lc_results_samples(results, LC_PART_TOTAL, clock), mode, results->baseline);
        largest = fmax(largest, total.high > 0 ? 100 * (total.high / total.ratio - 1) : INFINITY);
    }
    return largest;
}

/* ---- Labels and pipelines ---- */

static struct lc_share *find_share(struct lc_breakdown *breakdown, const char *name)
{
    size_t size_B = strlen(name) + 1;
    struct lc_share *share = lc_map_get(&breakdown->by_name, lc_hash(name, size_B));
    if (share)
        return share;
    if (!(share = calloc(1, sizeof *share + size_B)) ||
        !lc_map_put(&breakdown->by_name, lc_hash(name, size_B), share)) {
        free(share);
        return NULL;
    }
    memcpy(share->name, name, size_B);
    return share;
}

static void add_row(struct lc_results *results, enum lc_translate mode, const json_object *row)
{
    static const char *const keys[LC_BREAKDOWN_COUNT] = {"label", "pipeline"};
    for (enum lc_breakdown_kind kind = 0; kind < LC_BREAKDOWN_COUNT; kind++) {
        const char *name = json_object_get_string(lc_member(row, keys[kind]));
        struct lc_share *share = find_share(&results->breakdowns[kind], name ? name : "");
        if (!share) {
            results->failed = true;
            return;
        }
        share->ns[results->profiled_rounds][mode] += lc_member_number(row, "time_ns");
        share->sum_ns += lc_member_number(row, "time_ns");
    }
}

void lc_results_add_profile(struct lc_results *results, enum lc_translate mode, const json_object *stats)
{
    const json_object *devices = lc_member(stats, "devices");
    for (size_t i = 0; i < lc_document_length(devices); i++) {
        const json_object *rows = lc_member(lc_item(devices, i), "profile");
        for (size_t j = 0; j < lc_document_length(rows); j++)
            add_row(results, mode, lc_item(rows, j));
    }
}

static int compare_shares(const void *first, const void *second)
{
    const struct lc_share *a = *(struct lc_share *const *)first, *b = *(struct lc_share *const *)second;
    return a->sum_ns == b->sum_ns ? strcmp(a->name, b->name) : a->sum_ns < b->sum_ns ? 1 : -1;
}

void lc_results_sort(struct lc_results *results)
{
    for (enum lc_breakdown_kind kind = 0; kind < LC_BREAKDOWN_COUNT; kind++) {
        struct lc_breakdown *breakdown = &results->breakdowns[kind];
        const struct lc_map *map = &breakdown->by_name;
        if (!(breakdown->shares = (struct lc_share **)calloc(map->count + 1, sizeof *breakdown->shares))) {
            results->failed = true;
            return;
        }
        for (size_t i = 0, count = 0; i < map->capacity; i++) {
            if (map->entries[i].value)
                breakdown->shares[count++] = map->entries[i].value;
        }
        qsort((void *)breakdown->shares, map->count, sizeof *breakdown->shares, compare_shares);
    }
}

void lc_results_finish(struct lc_results *results)
{
    for (enum lc_breakdown_kind kind = 0; kind < LC_BREAKDOWN_COUNT; kind++) {
        struct lc_breakdown *breakdown = &results->breakdowns[kind];
        for (size_t i = 0; i < breakdown->by_name.capacity; i++)
            free(breakdown->by_name.entries[i].value);
        lc_map_finish(&breakdown->by_name);
        free((void *)breakdown->shares);
    }
    json_object_put(results->counted);
}

const char *lc_cpu_model(void)
{
    static char model[128];
    strcpy(model, "unknown");
    FILE *file = lc_file_open_stream("/proc/cpuinfo", O_RDONLY);
    for (char line[256]; file && fgets(line, sizeof line, file) && sscanf(line, "model name : %127[^\n]", model) != 1;)
        ;
    if (file)
        fclose(file);
    return model;
}
