/* What is known to have happened. Each submission comes after the earlier ones of its queue, so a clock has one tick
 * for each queue. Nothing orders bind batches like that, so it has the set of them. */
#pragma once

#include "device/check/stage_clock.h"

/* A track is a queue's index, or else all of the device's bind batches. The host's copies count as one more queue. */
enum { LC_BIND_TRACK = LC_MAX_CHECKED_QUEUES };

/* A place on a track. All zero, it is known to every clock. */
struct lc_epoch {
    uint32_t track;
    uint64_t tick;
};

/* Zero-initialised, it knows of nothing. */
struct lc_clock {
    uint64_t ticks[LC_MAX_CHECKED_QUEUES];
    struct lc_number_set *binds;
    struct lc_stage_clock stages; /* the part of that which stage masks leave; only joins heed it */
};

static inline bool lc_clock_knows(const struct lc_clock *clock, struct lc_epoch epoch)
{
    return epoch.track == LC_BIND_TRACK ? lc_number_set_has(clock->binds, epoch.tick)
                                        : clock->ticks[epoch.track] >= epoch.tick;
}

/* Whether it knows all that `other` does. */
bool lc_clock_covers(const struct lc_clock *clock, const struct lc_clock *other);

/* False: out of memory. */
bool lc_clock_learn(struct lc_clock *clock, struct lc_epoch epoch);
bool lc_clock_join(struct lc_clock *clock, const struct lc_clock *other);

/* Leaves it knowing of nothing. */
void lc_clock_finish(struct lc_clock *clock);
