/* Vector clocks. A track is a chain of work in which each part happens before the next: the submissions of one queue,
 * or bind batches that happen to be ordered. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* A place on a track. Ticks start at 1. */
struct lc_epoch {
    uint32_t track;
    uint64_t tick;
};

/* For each track, the last tick that is known to have happened. Zero-initialised, it knows of none. */
struct lc_clock {
    uint64_t *ticks;
    uint32_t count, capacity;
};

static inline bool lc_clock_knows(const struct lc_clock *clock, struct lc_epoch epoch)
{
    return epoch.track < clock->count && clock->ticks[epoch.track] >= epoch.tick;
}

/* False: out of memory. */
bool lc_clock_learn(struct lc_clock *clock, struct lc_epoch epoch);
bool lc_clock_join(struct lc_clock *clock, const struct lc_clock *other);

/* Leaves it knowing of nothing. */
void lc_clock_finish(struct lc_clock *clock);
