#include "tools/overhead/estimate.h"

#include <math.h>
#include <stdlib.h>

static int compare_times(const void *first, const void *second)
{
    uint64_t a = *(const uint64_t *)first, b = *(const uint64_t *)second;
    return (a > b) - (a < b);
}

static double median_ns(struct lc_samples samples, enum lc_translate mode)
{
    uint64_t sorted[LC_MAX_ROUNDS];
    for (uint32_t round = 0; round < samples.rounds; round++)
        sorted[round] = samples.ns[round][mode];
    qsort(sorted, samples.rounds, sizeof *sorted, compare_times);
    uint64_t twice_ns = sorted[(samples.rounds - 1) / 2] + sorted[samples.rounds / 2];
    return (double)twice_ns / 2;
}

/* The bound that Student's t stays within with a probability of 95%. Past the table, Fisher's series is within 0.2%. */
static double student_bound(uint32_t degrees)
{
    static const double bounds[] = {12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365};
    if (degrees <= LC_COUNT(bounds))
        return bounds[degrees - 1];
    return 1.960 + 2.372 / degrees + 2.823 / degrees / degrees;
}

/* Noise multiplies times, so the interval is one of the logarithms' mean. Pairing the rounds cancels slow drifts. */
struct lc_estimate lc_estimate(struct lc_samples samples, enum lc_translate mode, enum lc_translate baseline)
{
    struct lc_estimate estimate = {median_ns(samples, mode)};
    double mean = 0, squares = 0;
    for (uint32_t round = 0; round < samples.rounds; round++) {
        const uint64_t *ns = samples.ns[round];
        if (!ns[mode] || !ns[baseline])
            return estimate;
        double value = log((double)ns[mode] / (double)ns[baseline]), step = value - mean;
        mean += step / (round + 1);
        squares += step * (value - mean);
    }
    estimate.ratio = exp(mean);
    if (samples.rounds > 1 && mode != baseline) {
        double margin = student_bound(samples.rounds - 1) * sqrt(squares / (samples.rounds - 1) / samples.rounds);
        estimate.low = exp(mean - margin);
        estimate.high = exp(mean + margin);
    }
    return estimate;
}
