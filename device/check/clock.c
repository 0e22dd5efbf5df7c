#include "device/check/clock.h"

#include "base/util.h"

bool lc_clock_covers(const struct lc_clock *clock, const struct lc_clock *other)
{
    for (uint32_t track = 0; track < LC_MAX_CHECKED_QUEUES; track++) {
        if (clock->ticks[track] < other->ticks[track])
            return false;
    }
    return lc_number_set_covers(clock->binds, other->binds);
}

bool lc_clock_learn(struct lc_clock *clock, struct lc_epoch epoch)
{
    if (epoch.track == LC_BIND_TRACK)
        return lc_clock_knows(clock, epoch) || lc_number_set_add(&clock->binds, epoch.tick);
    clock->ticks[epoch.track] = LC_MAX(clock->ticks[epoch.track], epoch.tick);
    return true;
}

bool lc_clock_join(struct lc_clock *clock, const struct lc_clock *other)
{
    for (uint32_t track = 0; track < LC_MAX_CHECKED_QUEUES; track++)
        clock->ticks[track] = LC_MAX(clock->ticks[track], other->ticks[track]);
    return lc_number_set_join(&clock->binds, other->binds) && lc_stage_clock_join(&clock->stages, &other->stages);
}

void lc_clock_finish(struct lc_clock *clock)
{
    lc_number_set_unref(clock->binds);
    lc_stage_clock_finish(&clock->stages);
    *clock = (struct lc_clock){0};
}
