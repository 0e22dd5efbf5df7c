#include "device/check/stage_clock.h"

#include "base/util.h"

#include <stdlib.h>

struct lc_clock_row {
    uint64_t references;
    uint64_t ticks[LC_CLOCK_STAGES];
};

static bool reaches(const struct lc_clock_row *row, const uint64_t ticks[LC_CLOCK_STAGES])
{
    for (uint32_t stage = 0; stage < LC_CLOCK_STAGES; stage++) {
        if ((row ? row->ticks[stage] : 0) < ticks[stage])
            return false;
    }
    return true;
}

static bool covers(const struct lc_clock_row *row, const struct lc_clock_row *other)
{
    return !other || row == other || reaches(row, other->ticks);
}

static void replace(struct lc_clock_row **row, struct lc_clock_row *by)
{
    if (by)
        by->references++;
    if (*row && --(*row)->references == 0)
        free(*row);
    *row = by;
}

bool lc_stage_clock_knows(const struct lc_stage_clock *clock, uint32_t track, uint32_t stages, uint64_t tick)
{
    LC_FOREACH_BIT (stage, clock->rows[track] ? stages : 0) {
        if (clock->rows[track]->ticks[stage] >= tick)
            return true;
    }
    return false;
}

bool lc_stage_clock_covers(const struct lc_stage_clock *clock, const struct lc_stage_clock *other)
{
    for (uint32_t track = 0; track < LC_MAX_CHECKED_QUEUES; track++) {
        if (!covers(clock->rows[track], other->rows[track]))
            return false;
    }
    return lc_number_set_covers(clock->binds, other->binds);
}

bool lc_stage_clock_learn(struct lc_stage_clock *clock, uint32_t track, const uint64_t ticks[LC_CLOCK_STAGES])
{
    const struct lc_clock_row *before = clock->rows[track];
    if (reaches(before, ticks))
        return true;
    struct lc_clock_row *after = calloc(1, sizeof *after);
    if (!after)
        return false;
    for (uint32_t stage = 0; stage < LC_CLOCK_STAGES; stage++)
        after->ticks[stage] = LC_MAX(before ? before->ticks[stage] : 0, ticks[stage]);
    replace(&clock->rows[track], after);
    return true;
}

bool lc_stage_clock_join(struct lc_stage_clock *clock, const struct lc_stage_clock *other)
{
    for (uint32_t track = 0; track < LC_MAX_CHECKED_QUEUES; track++) {
        struct lc_clock_row *row = other->rows[track];
        if (!row || row == clock->rows[track])
            continue;
        if (covers(row, clock->rows[track]))
            replace(&clock->rows[track], row);
        else if (!lc_stage_clock_learn(clock, track, row->ticks))
            return false;
    }
    return lc_number_set_join(&clock->binds, other->binds);
}

void lc_stage_clock_finish(struct lc_stage_clock *clock)
{
    for (uint32_t track = 0; track < LC_MAX_CHECKED_QUEUES; track++)
        replace(&clock->rows[track], NULL);
    lc_number_set_unref(clock->binds);
    clock->binds = NULL;
}
