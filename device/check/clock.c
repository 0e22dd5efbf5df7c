#include "device/check/clock.h"

#include "base/util.h"

#include <stdlib.h>

static bool widen(struct lc_clock *clock, uint32_t count)
{
    if (count > clock->capacity) {
        uint32_t capacity = LC_MAX(count, 2 * clock->capacity);
        uint64_t *ticks = realloc(clock->ticks, capacity * sizeof *ticks);
        if (!ticks)
            return false;
        clock->ticks = ticks;
        clock->capacity = capacity;
    }
    while (clock->count < count)
        clock->ticks[clock->count++] = 0;
    return true;
}

bool lc_clock_learn(struct lc_clock *clock, struct lc_epoch epoch)
{
    if (!widen(clock, epoch.track + 1))
        return false;
    clock->ticks[epoch.track] = LC_MAX(clock->ticks[epoch.track], epoch.tick);
    return true;
}

bool lc_clock_join(struct lc_clock *clock, const struct lc_clock *other)
{
    if (!widen(clock, other->count))
        return false;
    for (uint32_t i = 0; i < other->count; i++)
        clock->ticks[i] = LC_MAX(clock->ticks[i], other->ticks[i]);
    return true;
}

void lc_clock_finish(struct lc_clock *clock)
{
    free(clock->ticks);
    *clock = (struct lc_clock){0};
}
