#include "tools/report/plot.h"

static void merge(struct lc_sample *into, const struct lc_sample *other)
{
    for (enum lc_plotted i = 0; i < LC_PLOTTED_COUNT; i++)
        into->values[i] =
            i < LC_FIRST_SUM ? LC_MAX(into->values[i], other->values[i]) : into->values[i] + other->values[i];
}

static void halve(struct lc_plot *plot)
{
    for (size_t i = 1; i < LC_MAX_COLUMNS; i++) {
        merge(&plot->columns[i / 2], &plot->columns[i]);
        plot->columns[i] = (struct lc_sample){0};
    }
    plot->shift++;
}

bool lc_plot_add(struct lc_plot *plot, const struct lc_sample *step)
{
    if (plot->step_count >> plot->shift == LC_MAX_COLUMNS)
        halve(plot);
    merge(&plot->columns[plot->step_count >> plot->shift], step);
    bool is_peak = step->values[LC_PLOT_BOUND_B] > plot->peak_B;
    if (is_peak) {
        plot->peak_step = plot->step_count;
        plot->peak_B = step->values[LC_PLOT_BOUND_B];
    }
    plot->step_count++;
    return is_peak;
}

void lc_sample_describe(const struct lc_sample *sample, struct lc_json *json)
{
    static const char *const keys[LC_PLOTTED_COUNT] = {"time_us",    "allocated_B", "bound_B",
                                                       "resident_B", "binds",       "tlb_misses"};
    for (enum lc_plotted i = 0; i < LC_PLOTTED_COUNT; i++)
        lc_json_uint(json, keys[i], sample->values[i]);
}

void lc_plot_describe(const struct lc_plot *plot, struct lc_json *json)
{
    uint64_t width = UINT64_C(1) << plot->shift;
    lc_json_uint(json, "count", plot->step_count);
    lc_json_uint(json, "peak", plot->peak_step);
    lc_json_uint(json, "width", width);
    lc_json_begin_array(json, "columns");
    for (uint64_t i = 0; i < lc_div_round_up(plot->step_count, width); i++) {
        lc_json_begin_object(json, NULL);
        lc_sample_describe(&plot->columns[i], json);
        lc_json_end_object(json);
    }
    lc_json_end_array(json);
}
