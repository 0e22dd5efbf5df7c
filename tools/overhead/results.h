/* What the runs of `lacuna overhead` have measured. */
#pragma once

#include "base/map.h"
#include "tools/document.h"
#include "tools/overhead/estimate.h"
#include "tools/trace/reader.h"

enum { LC_PROFILED_ROUNDS = 5, LC_PRECISION_PERCENT = 2 };

/* In the order in which they are run and shown. */
extern const enum lc_translate lc_overhead_modes[LC_TRANSLATE_COUNT];

enum lc_part { LC_PART_TOTAL, LC_PART_COMMANDS, LC_PART_BINDS, LC_PART_COUNT };
enum lc_clock_kind { LC_CLOCK_ELAPSED, LC_CLOCK_CPU, LC_CLOCK_COUNT };
enum lc_breakdown_kind { LC_BY_LABEL, LC_BY_PIPELINE, LC_BREAKDOWN_COUNT };

/* The elapsed time of the commands under one label, or with one pipeline. */
struct lc_share {
    uint64_t ns[LC_PROFILED_ROUNDS][LC_TRANSLATE_COUNT];
    uint64_t sum_ns;
    char name[]; /* empty: those that have none */
};

struct lc_breakdown {
    struct lc_map by_name;
    struct lc_share **shares; /* once they are sorted: the largest first */
};

/* Zero-initialised, it is empty and ready. */
struct lc_results {
    const char *obstacles[LC_TRANSLATE_COUNT]; /* why a mode is left out, or NULL */
    enum lc_translate baseline;
    uint32_t rounds, profiled_rounds;
    uint64_t ns[LC_PART_COUNT][LC_CLOCK_COUNT][LC_MAX_ROUNDS][LC_TRANSLATE_COUNT];
    struct lc_breakdown breakdowns[LC_BREAKDOWN_COUNT];
    json_object *counted; /* the statistics of a run with counters, under "all" */
    bool failed;          /* memory has run out */
};

void lc_results_finish(struct lc_results *results);

/* Each takes a run's statistics into the round that is under way. */
void lc_results_add_times(struct lc_results *results, enum lc_translate mode, const json_object *stats);
void lc_results_add_profile(struct lc_results *results, enum lc_translate mode, const json_object *stats);

/* After the last profile. */
void lc_results_sort(struct lc_results *results);

struct lc_samples lc_results_samples(struct lc_results *results, enum lc_part part, enum lc_clock_kind clock);

/* How far above its ratio the widest interval of the total times ends, in percent; infinite if one is missing. */
double lc_results_error_percent(struct lc_results *results, enum lc_clock_kind clock);

/* The processor's name, or "unknown". It lasts until the next call. */
const char *lc_cpu_model(void);

/* Over all devices of some statistics. `group` names the object that holds the number, or is NULL. */
uint64_t lc_stats_total(const json_object *stats, const char *group, const char *key);

/* ---- Printing ---- */

void lc_print_tables(struct lc_results *results);

/* False: out of memory. */
bool lc_print_json(struct lc_results *results, char **program);
