#include "memory/access_event.h"

#include "base/util.h"
#include "memory/lane_stride.h"
#include "memory/page_log.h"

static uint64_t marked_page(const struct lc_page_watch *watch, uint64_t offset_B)
{
    return LC_MIN((offset_B + watch->skew_B) / LC_PAGE_B, watch->last_pg);
}

static uint32_t with_touch(const struct lc_watcher *watcher, uint32_t mark, enum lc_touch_kind kind)
{
    return ((mark & ~LC_TOUCH_KIND_BITS) == watcher->mark ? mark : watcher->mark) | 1U << kind;
}

/* A long range is not worth marking. Threads may undo each other's marks, which only makes them report again. */
static bool mark_lane(const struct lc_watcher *watcher, const struct lc_access_event *event, uint64_t offset_B)
{
    const struct lc_page_watch *watch = event->resource;
    if (offset_B >= watch->table->size_B)
        return false;
    uint64_t first_pg = marked_page(watch, offset_B), last_pg = marked_page(watch, offset_B + event->size_B - 1);
    if (last_pg - first_pg > 1)
        return true;
    bool is_first = false;
    for (_Atomic uint32_t *mark = &watch->marks[first_pg]; mark <= &watch->marks[last_pg]; mark++) {
        uint32_t before = atomic_load_explicit(mark, memory_order_relaxed);
        uint32_t after = with_touch(watcher, before, event->kind);
        if (after != before)
            atomic_store_explicit(mark, after, memory_order_relaxed);
        is_first |= after != before;
    }
    return is_first;
}

/* Where all events are made, most are of no use to the listener of first touches, and their lanes share a page. */
static uint32_t mark_lanes(const struct lc_watcher *watcher, const struct lc_access_event *event)
{
    const struct lc_page_watch *watch = event->resource;
    if (watcher->hears_all && event->kind < LC_TOUCH_WRITE && !watch->table->sparse)
        return 0;
    uint64_t piece_B = lc_event_piece_B(event);
    if (piece_B && (event->offsets_B[0] + watch->skew_B) % LC_PAGE_B + piece_B <= LC_PAGE_B)
        return mark_lane(watcher, event, event->offsets_B[0]);
    uint32_t first_lanes = 0;
    uint64_t marked_B = 0, room_B = 0; /* a lane that starts within these has nothing new */
    LC_FOREACH_BIT (lane, event->lanes) {
        uint64_t offset_B = event->offsets_B[lane];
        if (offset_B - marked_B < room_B)
            continue;
        first_lanes |= (uint32_t)mark_lane(watcher, event, offset_B) << lane;
        if (offset_B < watch->table->size_B && event->size_B < LC_PAGE_B) {
            marked_B = offset_B - (offset_B + watch->skew_B) % LC_PAGE_B;
            room_B = LC_PAGE_B - event->size_B + 1;
        }
    }
    return first_lanes;
}

void lc_report_access(const struct lc_watcher *watcher, const struct lc_access_event *event)
{
    for (uint32_t i = 0; i < LC_MAX_LISTENERS; i++) {
        if (watcher->listeners[i])
            watcher->listeners[i](watcher, event);
    }
    if (watcher->page_log)
        lc_page_log_add(watcher->page_log, event);
    uint32_t first_lanes = watcher->node && watcher->first_touches ? mark_lanes(watcher, event) : 0;
    if (!first_lanes)
        return;
    if (event->kind == LC_TOUCH_WRITE || event->kind == LC_TOUCH_UPDATE)
        atomic_store_explicit(&event->resource->writer, watcher->node, memory_order_relaxed);
    struct lc_access_event first = *event;
    first.lanes = first_lanes;
    watcher->first_touches(watcher, &first);
}

bool lc_wants_access(const struct lc_watcher *watcher, const struct lc_buffer_range *range, enum lc_touch_kind kind)
{
    const struct lc_page_watch *watch = range->table->watch;
    if (!watch || watcher->hears_all)
        return watch;
    uint64_t last_pg = marked_page(watch, range->offset_B + range->size_B - 1);
    for (uint64_t page = marked_page(watch, range->offset_B); page <= last_pg; page++) {
        uint32_t mark = atomic_load_explicit(&watch->marks[page], memory_order_relaxed);
        if (with_touch(watcher, mark, kind) != mark)
            return true;
    }
    return false;
}
