/* VkEvent, and the commands that order work within a queue. */
#include "icd/command/dependency.h"
#include "icd/core/device.h"

struct lc_vk_event {
    struct lc_vk_object object;
    struct lc_timeline timeline;
};

LC_VK_DEFINE_HANDLE(event, VkEvent)

static struct lc_sync_point event_point(VkEvent event, bool set)
{
    return (struct lc_sync_point){&lc_vk_event(event)->timeline, set};
}

VkResult lc_vkCreateEvent(VkDevice device, const VkEventCreateInfo *info, const VkAllocationCallbacks *allocator,
                          VkEvent *handle)
{
    struct lc_vk_event *event = lc_vk_child_create(device, allocator, sizeof *event);
    if (!event)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    lc_vk_add_timeline(device, event, &event->timeline, LC_USE_EVENT);
    *handle = lc_vk_event_handle(event);
    return VK_SUCCESS;
}

void lc_vkDestroyEvent(VkDevice device, VkEvent handle, const VkAllocationCallbacks *allocator)
{
    lc_vk_forget(device, lc_vk_event(handle), sizeof(struct lc_vk_event));
    lc_vk_child_destroy(device, allocator, lc_vk_event(handle));
}

VkResult lc_vkGetEventStatus(VkDevice device, VkEvent event)
{
    if (lc_sync_tells_loss(&lc_vk_device(device)->core.sync))
        return VK_ERROR_DEVICE_LOST;
    return lc_sync_poll(&lc_vk_device(device)->core.sync, event_point(event, true)) ? VK_EVENT_SET : VK_EVENT_RESET;
}

VkResult lc_vkSetEvent(VkDevice device, VkEvent event)
{
    lc_sync_signal(&lc_vk_device(device)->core.sync, event_point(event, true));
    return VK_SUCCESS;
}

VkResult lc_vkResetEvent(VkDevice device, VkEvent event)
{
    lc_sync_signal(&lc_vk_device(device)->core.sync, event_point(event, false));
    return VK_SUCCESS;
}

/* Every dependency is a full one, so only observers look at stages, accesses and layouts. */

void lc_vkCmdSetEvent2(VkCommandBuffer commands, VkEvent event, const VkDependencyInfo *dependency)
{
    lc_vk_record_barriers2(commands, LC_DEPENDENCY_SET_EVENT, dependency);
    LC_VK_RECORD(commands, SET_EVENT, event) = event_point(event, true);
}

void lc_vkCmdSetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags stages)
{
    lc_vk_record_barriers(commands, LC_DEPENDENCY_SET_EVENT, &(struct lc_vk_barriers){.before = stages});
    LC_VK_RECORD(commands, SET_EVENT, event) = event_point(event, true);
}

void lc_vkCmdResetEvent2(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags2 stages)
{
    LC_VK_RECORD(commands, SET_EVENT, event) = event_point(event, false);
}

void lc_vkCmdResetEvent(VkCommandBuffer commands, VkEvent event, VkPipelineStageFlags stages)
{
    lc_vkCmdResetEvent2(commands, event, stages);
}

void lc_vkCmdWaitEvents2(VkCommandBuffer commands, uint32_t count, const VkEvent *events,
                         const VkDependencyInfo *dependencies)
{
    for (uint32_t i = 0; i < count; i++) {
        LC_VK_RECORD(commands, WAIT_EVENT, event) = event_point(events[i], true);
        lc_vk_record_barriers2(commands, LC_DEPENDENCY_WAIT_EVENTS, &dependencies[i]);
    }
}

void lc_vkCmdWaitEvents(VkCommandBuffer commands, uint32_t count, const VkEvent *events, VkPipelineStageFlags before,
                        VkPipelineStageFlags after, uint32_t memory_count, const VkMemoryBarrier *memory,
                        uint32_t buffer_count, const VkBufferMemoryBarrier *buffers, uint32_t image_count,
                        const VkImageMemoryBarrier *images)
{
    for (uint32_t i = 0; i < count; i++)
        LC_VK_RECORD(commands, WAIT_EVENT, event) = event_point(events[i], true);
    lc_vk_record_barriers(
        commands, LC_DEPENDENCY_WAIT_EVENTS,
        &(struct lc_vk_barriers){before, after, memory_count, memory, buffer_count, buffers, image_count, images});
}

void lc_vkCmdPipelineBarrier2(VkCommandBuffer commands, const VkDependencyInfo *dependency)
{
    lc_vk_record_mark(commands, LC_COMMAND_BARRIER);
    lc_vk_record_barriers2(commands, LC_DEPENDENCY_BARRIER, dependency);
}

void lc_vkCmdPipelineBarrier(VkCommandBuffer commands, VkPipelineStageFlags before, VkPipelineStageFlags after,
                             VkDependencyFlags flags, uint32_t memory_count, const VkMemoryBarrier *memory,
                             uint32_t buffer_count, const VkBufferMemoryBarrier *buffers, uint32_t image_count,
                             const VkImageMemoryBarrier *images)
{
    lc_vk_record_mark(commands, LC_COMMAND_BARRIER);
    lc_vk_record_barriers(
        commands, LC_DEPENDENCY_BARRIER,
        &(struct lc_vk_barriers){before, after, memory_count, memory, buffer_count, buffers, image_count, images});
}
