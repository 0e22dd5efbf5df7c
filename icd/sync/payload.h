/* What semaphores and fences have in common: a payload, which an import may replace for a while or for good. */
#pragma once

#include "device/runtime/shared_timeline.h"
#include "icd/core/object.h"

struct lc_vk_payloads {
    enum lc_payload_kind kind;
    struct lc_payload own;
    struct lc_shared_timeline *permanent; /* with a reference, in place of `own`; or NULL */
    /* At most one of these stands in for them, until a semaphore's next wait or a fence's next reset. */
    struct lc_vk_temporary_payload {
        struct lc_shared_timeline *shared; /* with a reference */
        bool is_signal;                    /* of a sync file */
    } temporary;
};

/* `object` is the semaphore or fence that has them. Nothing is left to finish if the first fails. */
VkResult lc_vk_payloads_init(VkDevice device, const void *object, struct lc_vk_payloads *payloads,
                             enum lc_payload_kind kind, bool is_shared, uint64_t value);
void lc_vk_payloads_finish(struct lc_vk_payloads *payloads);

/* The one that is in effect, and a point of it. With a sync file's signal, any point is reached. */
struct lc_payload *lc_vk_payload(struct lc_vk_payloads *payloads);
struct lc_sync_point lc_vk_payload_point(struct lc_vk_payloads *payloads, uint64_t value);

/* Takes over the reference. All zero, `temporary` puts the permanent payload back in effect. */
void lc_vk_set_temporary_payload(struct lc_vk_payloads *payloads, struct lc_vk_temporary_payload temporary);

/* As opaque file descriptors. */
VkResult lc_vk_import_payload(VkDevice device, const void *object, struct lc_vk_payloads *payloads, int fd,
                              bool is_temporary);
VkResult lc_vk_export_payload(VkDevice device, struct lc_vk_payloads *payloads, int *fd);
