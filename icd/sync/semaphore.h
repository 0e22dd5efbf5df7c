/* VkSemaphore. A binary one is a timeline too: its nth signal sets it to n. */
#pragma once

#include "device/runtime/sync.h"
#include "icd/core/object.h"

struct lc_vk_semaphore {
    struct lc_vk_object object;
    struct lc_timeline timeline;
    bool is_binary;
    bool has_imported_signal;                /* it stands in for the semaphore's own state until the next wait */
    _Atomic uint64_t last_signal, last_wait; /* binary: the values of the last operations that were submitted */
};

LC_VK_DEFINE_HANDLE(semaphore, VkSemaphore)

/* The point of an operation that is being submitted. Call once for each operation, and for a batch's waits before its
 * signals. A binary semaphore ignores `value`. */
struct lc_sync_point lc_vk_semaphore_wait_point(VkSemaphore handle, uint64_t value);
struct lc_sync_point lc_vk_semaphore_signal_point(VkSemaphore handle, uint64_t value);

/* What those two change, so that a submission which fails can be taken back. */
struct lc_vk_semaphore_state {
    struct lc_vk_semaphore *semaphore;
    uint64_t last_signal, last_wait;
    bool has_imported_signal;
};

struct lc_vk_semaphore_state lc_vk_semaphore_save(VkSemaphore handle);
void lc_vk_semaphore_restore(const struct lc_vk_semaphore_state *state);
