/* What the report plots over the steps of one unit. However many there are, it takes a fixed room. */
#pragma once

#include "base/json.h"

/* Of several steps, a column has the highest of each value before LC_FIRST_SUM, and the sum of each of the others. */
enum lc_plotted {
    LC_PLOT_TIME_US,
    LC_PLOT_ALLOCATED_B,
    LC_PLOT_BOUND_B,
    LC_PLOT_RESIDENT_B,
    LC_FIRST_SUM,
    LC_PLOT_BINDS = LC_FIRST_SUM,
    LC_PLOT_TLB_MISSES,
    LC_PLOTTED_COUNT,
};

enum { LC_MAX_COLUMNS = 1024 };

struct lc_sample {
    uint64_t values[LC_PLOTTED_COUNT];
};

/* Zero-initialised, it is empty and ready. */
struct lc_plot {
    uint64_t step_count, peak_step, peak_B;
    uint32_t shift; /* a column has two to the power of this steps */
    struct lc_sample columns[LC_MAX_COLUMNS];
};

/* Returns whether the step is the peak so far: the first that has the most bound blocks. */
bool lc_plot_add(struct lc_plot *plot, const struct lc_sample *step);

/* Each adds members to an object. */
void lc_plot_describe(const struct lc_plot *plot, struct lc_json *json);
void lc_sample_describe(const struct lc_sample *sample, struct lc_json *json);
