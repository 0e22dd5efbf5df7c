/* VkSemaphore. A binary one is a timeline too: its nth signal sets it to n. */
#pragma once

#include "device/runtime/sync.h"
#include "icd/sync/payload.h"

struct lc_vk_semaphore {
    struct lc_vk_object object;
    struct lc_vk_payloads payloads;
    bool is_binary;
};

LC_VK_DEFINE_HANDLE(semaphore, VkSemaphore)

/* The point of an operation that is being submitted. Call once for each operation, and for a batch's waits before its
 * signals. A binary semaphore ignores `value`, and its wait ends a temporary import: the point then lasts only as long
 * as a saved state. */
struct lc_sync_point lc_vk_semaphore_wait_point(VkSemaphore handle, uint64_t value);
struct lc_sync_point lc_vk_semaphore_signal_point(VkSemaphore handle, uint64_t value);

/* What those two change, so that a submission which fails can be taken back. */
struct lc_vk_semaphore_state {
    struct lc_vk_payloads *payloads;
    uint64_t last_signal, last_wait;
    struct lc_vk_temporary_payload temporary;
};

/* Each state is either restored or dropped. */
struct lc_vk_semaphore_state lc_vk_semaphore_save(VkSemaphore handle);
void lc_vk_semaphore_restore(const struct lc_vk_semaphore_state *state);
void lc_vk_semaphore_drop(const struct lc_vk_semaphore_state *state);
