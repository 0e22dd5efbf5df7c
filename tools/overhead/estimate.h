/* What repeated times say about the ratio of two modes. */
#pragma once

#include "tools/options.h"

enum { LC_CONFIDENCE_PERCENT = 95 };

/* One time, in each round and mode. */
struct lc_samples {
    uint64_t (*ns)[LC_TRANSLATE_COUNT];
    uint32_t rounds;
};

struct lc_estimate {
    double median_ns;
    double ratio;     /* the geometric mean of the rounds' ratios; 0: one of the times is 0 */
    double low, high; /* its confidence interval; 0: there is no ratio, only one round, or just one mode */
};

/* There is at least one round. */
struct lc_estimate lc_estimate(struct lc_samples samples, enum lc_translate mode, enum lc_translate baseline);
