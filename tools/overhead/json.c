/* The results, for programs. docs/overhead.md has the format. */
#include "base/json.h"
#include "tools/overhead/results.h"

#include <math.h>
#include <stdio.h>

enum { VERSION = 1 };

static const char *const clock_keys[LC_CLOCK_COUNT] = {"elapsed", "cpu"};

static void add_ratio(struct lc_json *json, const char *key, double ratio)
{
    enum { DECIMALS = 6 };
    lc_json_decimal(json, key, (uint64_t)llround(fmin(ratio, 1e12) * 1e6), DECIMALS);
}

static void add_estimates(struct lc_json *json, const char *key, const struct lc_results *results,
                          struct lc_samples samples)
{
    lc_json_begin_object(json, key);
    for (uint32_t i = 0; i < LC_TRANSLATE_COUNT; i++) {
        enum lc_translate mode = lc_overhead_modes[i];
        if (results->obstacles[mode])
            continue;
        struct lc_estimate estimate = lc_estimate(samples, mode, results->baseline);
        lc_json_begin_object(json, lc_translate_name(mode));
        lc_json_uint(json, "median_ns", (uint64_t)estimate.median_ns);
        if (estimate.ratio > 0)
            add_ratio(json, "ratio", estimate.ratio);
        if (estimate.high > 0) {
            lc_json_begin_array(json, "interval");
            add_ratio(json, NULL, estimate.low);
            add_ratio(json, NULL, estimate.high);
            lc_json_end_array(json);
        }
        lc_json_begin_array(json, "rounds_ns");
        for (uint32_t round = 0; round < samples.rounds; round++)
            lc_json_uint(json, NULL, samples.ns[round][mode]);
        lc_json_end_array(json);
        lc_json_end_object(json);
    }
    lc_json_end_object(json);
}

static void add_conditions(struct lc_json *json, struct lc_results *results, char **program)
{
    lc_json_string(json, "lacuna", LC_VERSION);
    lc_json_string(json, "cpu", lc_cpu_model());
    lc_json_string(json, "cpu_level", lc_cpu_level_name(lc_command_settings()->cpu));
    lc_json_uint(json, "threads", lc_command_settings()->threads);
    lc_json_begin_array(json, "program");
    for (char **argument = program; *argument; argument++)
        lc_json_string(json, NULL, *argument);
    lc_json_end_array(json);
    lc_json_string(json, "baseline", lc_translate_name(results->baseline));
    lc_json_begin_object(json, "cannot_run");
    for (enum lc_translate mode = 0; mode < LC_TRANSLATE_COUNT; mode++)
        lc_json_string(json, lc_translate_name(mode), results->obstacles[mode]);
    lc_json_end_object(json);
    lc_json_uint(json, "rounds", results->rounds);
    lc_json_decimal(json, "confidence", LC_CONFIDENCE_PERCENT, 2);
    lc_json_begin_object(json, "too_noisy");
    for (enum lc_clock_kind clock = 0; clock < LC_CLOCK_COUNT; clock++)
        lc_json_bool(json, clock_keys[clock], lc_results_error_percent(results, clock) > LC_PRECISION_PERCENT);
    lc_json_end_object(json);
}

static void add_part(struct lc_json *json, const char *key, struct lc_results *results, enum lc_part part)
{
    lc_json_begin_object(json, key);
    for (enum lc_clock_kind clock = 0; clock < LC_CLOCK_COUNT; clock++)
        add_estimates(json, clock_keys[clock], results, lc_results_samples(results, part, clock));
    lc_json_end_object(json);
}

static void add_breakdown(struct lc_json *json, const char *key, const struct lc_results *results,
                          enum lc_breakdown_kind kind)
{
    lc_json_begin_array(json, key);
    for (struct lc_share **share = results->breakdowns[kind].shares; *share; share++) {
        lc_json_begin_object(json, NULL);
        lc_json_string(json, "name", *(*share)->name ? (*share)->name : NULL);
        add_estimates(json, clock_keys[LC_CLOCK_ELAPSED], results,
                      (struct lc_samples){(*share)->ns, results->profiled_rounds});
        lc_json_end_object(json);
    }
    lc_json_end_array(json);
}

bool lc_print_json(struct lc_results *results, char **program)
{
    struct lc_json json = {0};
    lc_json_begin_object(&json, NULL);
    lc_json_uint(&json, "version", VERSION);
    add_conditions(&json, results, program);
    add_part(&json, "total", results, LC_PART_TOTAL);
    add_part(&json, "commands", results, LC_PART_COMMANDS);
    add_part(&json, "binds", results, LC_PART_BINDS);
    add_breakdown(&json, "labels", results, LC_BY_LABEL);
    add_breakdown(&json, "pipelines", results, LC_BY_PIPELINE);
    const char *counted = json_object_to_json_string_ext(results->counted, JSON_C_TO_STRING_PLAIN);
    bool is_whole = counted && !json.text.failed;
    if (is_whole)
        printf("%s,\"counted\":%s}\n", json.text.chars, counted);
    lc_text_finish(&json.text);
    return is_whole;
}
