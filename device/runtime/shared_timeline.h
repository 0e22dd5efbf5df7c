/* A timeline in a memfd, which other devices and processes can map. All of it is thread-safe. */
#pragma once

#include "device/runtime/timeline.h"

#include <vulkan/vulkan_core.h>

/* The state of a semaphore or a fence. */
struct lc_payload {
    struct lc_timeline timeline;
    _Atomic uint64_t last_signal, last_wait; /* of a binary semaphore: the values of the last that were submitted */
};

enum lc_payload_kind { LC_PAYLOAD_BINARY_SEMAPHORE, LC_PAYLOAD_TIMELINE_SEMAPHORE, LC_PAYLOAD_FENCE };

/* How often one who cannot sleep on shared timelines looks at them. */
enum { LC_SHARED_POLL_NS = 1000 * 1000 };

/* These give one reference, or log why not. The new one is at 0. An import closes `fd` if it succeeds. */
VkResult lc_shared_timeline_create(enum lc_payload_kind kind, struct lc_shared_timeline **shared);
VkResult lc_shared_timeline_import(enum lc_payload_kind kind, int fd, struct lc_shared_timeline **shared);

/* A new descriptor; or -1, after logging why. */
int lc_shared_timeline_export(struct lc_shared_timeline *shared);

/* These take NULL too. */
void lc_shared_timeline_ref(struct lc_shared_timeline *shared);
void lc_shared_timeline_unref(struct lc_shared_timeline *shared);

struct lc_payload *lc_shared_payload(const struct lc_shared_timeline *shared);

/* Whether the point's timeline has been exported or imported, so that others may signal it and wait for it. */
bool lc_point_is_exposed(struct lc_sync_point point);

/* Sets the value, and wakes all who sleep on it, in any process. */
void lc_shared_timeline_signal(struct lc_shared_timeline *shared, uint64_t value);

/* Sleeps while the private futex `is_woken` is 0 and no point is reached, up to a deadline on CLOCK_MONOTONIC. Only
 * the points of shared timelines are watched. It may return early. */
void lc_shared_timelines_sleep(const struct lc_sync_point *points, uint32_t count, atomic_uint *is_woken,
                               uint64_t deadline_ns);
