/* A device's signals and waits, and its loss. */
#pragma once

#include "device/runtime/timeline.h"

#include <vulkan/vulkan_core.h>

/* Where a thread was last seen. Polling for one that is on the same CPU would only hold it up. */
struct lc_whereabouts {
    _Atomic pthread_t thread;
    atomic_int cpu;
};
void lc_whereabouts_note(struct lc_whereabouts *caller);

/* Whether it is another thread, on the caller's CPU. Only a hint. */
bool lc_whereabouts_is_here(const struct lc_whereabouts *other);

/* Where the waiters of one device sleep. */
struct lc_sync {
    struct lc_sleepers sleepers;
    atomic_bool lost, loss_is_told;
    atomic_uint executing;          /* how many queues are reading commands */
    struct lc_whereabouts finisher; /* of the latest submission */
    bool may_spin;                  /* there is a CPU on which what is awaited can happen meanwhile */

    /* Each may be NULL. They are set before the first wait. */
    const struct lc_hooks *hooks;
    struct lc_stopwatch *stopwatch;
    bool (*run_held_batch)(void *schedule, uint64_t deadline_ns);                              /* lc_schedule_step */
    void (*tell_schedule)(void *schedule, const struct lc_sync_point *points, uint32_t count); /* of signals */
    void *schedule;
};

void lc_sync_init(struct lc_sync *sync, bool may_spin);

/* A program frees its objects when it learns that the device is lost, so no wait says that while a queue is between
 * these two calls. */
void lc_sync_begin_execution(struct lc_sync *sync);
void lc_sync_end_execution(struct lc_sync *sync);

/* Whether a call is to return VK_ERROR_DEVICE_LOST. Once one has, all do, as maintenance5 requires. */
bool lc_sync_tells_loss(struct lc_sync *sync);

/* lc_lose_device, for one who has said why. */
void lc_sync_lose(struct lc_sync *sync);

/* The one way to say that a command, or a part of one, is left out. It is a finding, or else a logged error. */
void lc_skip_work(struct lc_sync *sync, const char *why);

/* Says why in that way, ends all waits with VK_ERROR_DEVICE_LOST, and makes the queues skip their work. */
void lc_lose_device(struct lc_sync *sync, const char *why);

/* Sets the timeline's value. It is not touched again once a waiter can see that, so the waiter may free it. */
void lc_sync_signal(struct lc_sync *sync, struct lc_sync_point point);
void lc_sync_signal_all(struct lc_sync *sync, const struct lc_sync_point *points, uint32_t count); /* in order */

/* A signal that is the driver's own business, and so orders nothing for the checker. */
void lc_sync_wake(struct lc_sync *sync, struct lc_sync_point point);

enum lc_wait_mode { LC_WAIT_ALL, LC_WAIT_ANY };

/* Until the timelines have reached the points: VK_SUCCESS, VK_TIMEOUT or VK_ERROR_DEVICE_LOST. UINT64_MAX waits for
 * ever. */
VkResult lc_sync_block(struct lc_sync *sync, const struct lc_sync_point *points, uint32_t count, enum lc_wait_mode mode,
                       uint64_t timeout_ns);

/* One of the program's waits, as the hooks see it. */
struct lc_host_wait {
    const struct lc_sync_point *points;
    uint32_t count;
    enum lc_wait_mode mode;
    uint64_t timeout_ns, begun_ns;

    /* The listener's. */
    struct lc_host_wait *next;
    bool described;
};

/* lc_sync_block for the program, whose waits drive a seeded schedule and tell the checker what the host has seen. It
 * learns of a timeline in no other way than by these three. */
VkResult lc_sync_wait(struct lc_sync *sync, const struct lc_sync_point *points, uint32_t count, enum lc_wait_mode mode,
                      uint64_t timeout_ns);
bool lc_sync_poll(struct lc_sync *sync, struct lc_sync_point point);
uint64_t lc_sync_read(struct lc_sync *sync, struct lc_sync_point point); /* the value of its timeline */

/* CLOCK_MONOTONIC, which timestamps use too. */
uint64_t lc_now_ns(void);

/* UINT64_MAX, which is never, if the sum is out of reach. */
static inline uint64_t lc_deadline_ns(uint64_t now_ns, uint64_t timeout_ns)
{
    return timeout_ns < INT64_MAX - now_ns ? now_ns + timeout_ns : UINT64_MAX;
}

/* Polls for about as long as going to sleep and being woken would take:
 *
 *     for (struct lc_spin spin = {0}; !ready() && lc_spin(&spin);)
 */
struct lc_spin {
    uint64_t deadline_ns;
};
bool lc_spin(struct lc_spin *spin);
