/* What is known to have happened once stage masks are heeded: for each queue, how far each pipeline stage has come, and
 * which bind batches have ended. Only --sanitize fills it in; device/order/ numbers the stages and the ticks. */
#pragma once

#include "device/check/number_set.h"

enum { LC_MAX_CHECKED_QUEUES = 17, LC_CLOCK_STAGES = 25 };

/* Zero-initialised, it knows of nothing. Rows never change, and clocks share them. */
struct lc_stage_clock {
    struct lc_clock_row *rows[LC_MAX_CHECKED_QUEUES];
    struct lc_number_set *binds;
};

/* Whether it knows of the tick in any of the stages, which are a bit each. */
bool lc_stage_clock_knows(const struct lc_stage_clock *clock, uint32_t track, uint32_t stages, uint64_t tick);
bool lc_stage_clock_covers(const struct lc_stage_clock *clock, const struct lc_stage_clock *other);

/* False: out of memory. */
bool lc_stage_clock_learn(struct lc_stage_clock *clock, uint32_t track, const uint64_t ticks[LC_CLOCK_STAGES]);
bool lc_stage_clock_join(struct lc_stage_clock *clock, const struct lc_stage_clock *other);

/* Leaves it knowing of nothing. */
void lc_stage_clock_finish(struct lc_stage_clock *clock);
