#include "icd/sync/payload.h"

#include "base/log.h"
#include "device/queue/schedule.h"
#include "icd/core/device.h"

static struct lc_shared_timeline *shared_in_effect(const struct lc_vk_payloads *payloads)
{
    return payloads->temporary.shared ? payloads->temporary.shared : payloads->permanent;
}

struct lc_payload *lc_vk_payload(struct lc_vk_payloads *payloads)
{
    return shared_in_effect(payloads) ? lc_shared_payload(shared_in_effect(payloads)) : &payloads->own;
}

struct lc_sync_point lc_vk_payload_point(struct lc_vk_payloads *payloads, uint64_t value)
{
    if (payloads->temporary.is_signal)
        return (struct lc_sync_point){&payloads->own.timeline, 0};
    return (struct lc_sync_point){&lc_vk_payload(payloads)->timeline, value, shared_in_effect(payloads)};
}

static void add_to_checker(VkDevice device, const void *object, struct lc_vk_payloads *payloads)
{
    static const enum lc_timeline_use uses[] = {
        [LC_PAYLOAD_BINARY_SEMAPHORE] = LC_USE_BINARY_SEMAPHORE,
        [LC_PAYLOAD_TIMELINE_SEMAPHORE] = LC_USE_TIMELINE_SEMAPHORE,
        [LC_PAYLOAD_FENCE] = LC_USE_FENCE,
    };
    lc_vk_add_timeline(device, object, &lc_vk_payload(payloads)->timeline, uses[payloads->kind]);
}

VkResult lc_vk_payloads_init(VkDevice device, const void *object, struct lc_vk_payloads *payloads,
                             enum lc_payload_kind kind, bool is_shared, uint64_t value)
{
    *payloads = (struct lc_vk_payloads){kind};
    VkResult result = is_shared ? lc_shared_timeline_create(kind, &payloads->permanent) : VK_SUCCESS;
    if (result != VK_SUCCESS)
        return result;
    lc_vk_payload(payloads)->timeline.value = value;
    add_to_checker(device, object, payloads);
    return VK_SUCCESS;
}

void lc_vk_payloads_finish(struct lc_vk_payloads *payloads)
{
    lc_shared_timeline_unref(payloads->temporary.shared);
    lc_shared_timeline_unref(payloads->permanent);
}

void lc_vk_set_temporary_payload(struct lc_vk_payloads *payloads, struct lc_vk_temporary_payload temporary)
{
    lc_shared_timeline_unref(payloads->temporary.shared);
    payloads->temporary = temporary;
}

static bool prepare_to_share(VkDevice device)
{
    struct lc_schedule *schedule = lc_vk_device(device)->core.schedule;
    return !schedule || lc_schedule_unleash(schedule);
}

VkResult lc_vk_import_payload(VkDevice device, const void *object, struct lc_vk_payloads *payloads, int fd,
                              bool is_temporary)
{
    struct lc_shared_timeline *shared;
    if (!prepare_to_share(device))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = lc_shared_timeline_import(payloads->kind, fd, &shared);
    if (result != VK_SUCCESS)
        return result;
    if (is_temporary) {
        lc_vk_set_temporary_payload(payloads, (struct lc_vk_temporary_payload){shared});
        return VK_SUCCESS;
    }
    /* Vulkan has it that the object is destroyed, and another is created with the same handle. */
    if (lc_vk_device(device)->core.checker)
        lc_check_remove(lc_vk_device(device)->core.checker, object);
    lc_vk_set_temporary_payload(payloads, (struct lc_vk_temporary_payload){0});
    lc_shared_timeline_unref(payloads->permanent);
    payloads->permanent = shared;
    add_to_checker(device, object, payloads);
    return VK_SUCCESS;
}

VkResult lc_vk_export_payload(VkDevice device, struct lc_vk_payloads *payloads, int *fd)
{
    const struct lc_sync_point point = lc_vk_payload_point(payloads, 0);
    if (!point.shared) {
        lc_log_error("a semaphore or a fence can be exported as an opaque file descriptor only if it was created for "
                     "that, or imported from one");
        return VK_ERROR_UNKNOWN;
    }
    if (!prepare_to_share(device))
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if ((*fd = lc_shared_timeline_export(point.shared)) < 0)
        return VK_ERROR_TOO_MANY_OBJECTS;
    if (lc_vk_device(device)->core.checker)
        lc_check_expose_timeline(lc_vk_device(device)->core.checker, point.timeline);
    return VK_SUCCESS;
}
