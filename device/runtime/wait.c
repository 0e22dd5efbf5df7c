/* The host's waits and polls, which are where a seeded schedule runs and where the checker learns what the host saw. */
#include "base/stopwatch.h"
#include "base/util.h"
#include "device/runtime/hooks.h"
#include "device/runtime/sync.h"

/* How often a wait looks up: for work that another thread has made ready, and for whether it is endless. */
enum { SCHEDULE_SLICE_NS = 2 * 1000 * 1000, CHECK_SLICE_NS = 100 * 1000 * 1000 };

/* A poll runs one batch. Any other wait runs all that it needs, so that time decides nothing unless a single command
 * takes very long. */
static VkResult supervise(struct lc_sync *sync, struct lc_host_wait *wait)
{
    VkResult result = lc_sync_block(sync, wait->points, wait->count, wait->mode, 0);
    uint32_t reached = 0;
    for (uint64_t checked_ns = wait->begun_ns; result == VK_TIMEOUT;) {
        bool stepped =
            sync->schedule && sync->run_held_batch(sync->schedule, lc_deadline_ns(wait->begun_ns, wait->timeout_ns));
        uint64_t now_ns = lc_now_ns();
        uint64_t left_ns = wait->timeout_ns - LC_MIN(now_ns - wait->begun_ns, wait->timeout_ns);
        if (sync->hooks && !stepped && (!left_ns || now_ns - checked_ns >= CHECK_SLICE_NS)) {
            sync->hooks->wait_continues(sync->hooks->listener, wait);
            checked_ns = now_ns;
        }
        uint64_t slice_ns = stepped ? 0 : sync->schedule ? SCHEDULE_SLICE_NS : CHECK_SLICE_NS;
        if (wait->mode == LC_WAIT_ALL)
            reached += lc_points_reached(wait->points + reached, wait->count - reached);
        result =
            lc_sync_block(sync, wait->points + reached, wait->count - reached, wait->mode, LC_MIN(slice_ns, left_ns));
        if (!wait->timeout_ns || (!stepped && !left_ns))
            break;
    }
    return result;
}

static VkResult wait_for(struct lc_sync *sync, const struct lc_sync_point *points, uint32_t count,
                         enum lc_wait_mode mode, uint64_t timeout_ns)
{
    if (!sync->hooks && !sync->schedule)
        return lc_sync_block(sync, points, count, mode, timeout_ns);
    struct lc_host_wait wait = {points, count, mode, timeout_ns, lc_now_ns()};
    if (sync->hooks)
        sync->hooks->wait_begun(sync->hooks->listener, &wait);
    VkResult result = supervise(sync, &wait);
    if (sync->hooks)
        sync->hooks->wait_ended(sync->hooks->listener, &wait, result == VK_SUCCESS);
    return result;
}

VkResult lc_sync_wait(struct lc_sync *sync, const struct lc_sync_point *points, uint32_t count, enum lc_wait_mode mode,
                      uint64_t timeout_ns)
{
    bool is_timed = sync->stopwatch && timeout_ns && lc_sync_block(sync, points, count, mode, 0) == VK_TIMEOUT;
    struct lc_lap lap = lc_lap_start(is_timed ? sync->stopwatch : NULL, LC_ACTIVITY_HOST_WAIT, NULL);
    VkResult result = wait_for(sync, points, count, mode, timeout_ns);
    lc_lap_stop(&lap);
    return result;
}

bool lc_sync_poll(struct lc_sync *sync, struct lc_sync_point point)
{
    return lc_sync_wait(sync, &point, 1, LC_WAIT_ALL, 0) == VK_SUCCESS;
}

uint64_t lc_sync_read(struct lc_sync *sync, struct lc_sync_point point)
{
    if (!sync->hooks && !sync->schedule)
        return point.timeline->value;
    point.value = point.timeline->value + 1;
    lc_sync_poll(sync, point);
    point.value = point.timeline->value;
    lc_sync_poll(sync, point);
    return point.value;
}
