/* Most accesses are rows, or the same for all lanes, and those need no look at each lane. */
#pragma once

#include "memory/access_event.h"

/* Whether all lanes take part, each `stride_B` after the one before. */
static inline bool lc_lanes_have_stride(uint32_t lanes, const uint64_t offsets_B[LC_EVENT_LANES], uint64_t stride_B)
{
    enum { LAST = LC_EVENT_LANES - 1 };
    if (lanes != (1U << LC_EVENT_LANES) - 1 || offsets_B[LAST] - offsets_B[0] != LAST * stride_B)
        return false;
    /* An even count, so that the compiler can use vectors. The last step follows from the others. */
    uint64_t differences = 0;
    for (int lane = 1; lane < LAST; lane++)
        differences |= (offsets_B[lane] - offsets_B[lane - 1]) ^ stride_B;
    return !differences;
}

/* The bytes from lane 0's on that an event covers, if they are one piece inside the resource. Else 0. */
static inline uint64_t lc_event_piece_B(const struct lc_access_event *event)
{
    uint64_t first_B = event->offsets_B[0], limit_B = event->resource->table->size_B;
    uint64_t stride_B = event->offsets_B[1] == first_B ? 0 : event->size_B;
    if (!lc_lanes_have_stride(event->lanes, event->offsets_B, stride_B))
        return 0;
    uint64_t size_B = (LC_EVENT_LANES - 1) * stride_B + event->size_B;
    return first_B < limit_B && size_B <= limit_B - first_B ? size_B : 0;
}
