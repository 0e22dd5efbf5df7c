/* The names and labels that a program gives, for findings and traces. VK_EXT_debug_marker has their older forms. */
#include "icd/command/buffer.h"
#include "icd/core/capture.h"
#include "icd/core/device.h"

#include <string.h>

VkResult lc_vkSetDebugUtilsObjectNameEXT(VkDevice device, const VkDebugUtilsObjectNameInfoEXT *info)
{
    struct lc_checker *checker = lc_vk_device(device)->core.checker;
    if (checker)
        lc_check_name(checker, (const void *)(uintptr_t)info->objectHandle, info->pObjectName);
    lc_capture_rename(lc_vk_device(device)->capture, (const void *)(uintptr_t)info->objectHandle, info->pObjectName);
    return VK_SUCCESS;
}

VkResult lc_vkSetDebugUtilsObjectTagEXT(VkDevice device, const VkDebugUtilsObjectTagInfoEXT *info)
{
    /* Tags are for tools, and a driver has nothing to do with them. */
    return VK_SUCCESS;
}

static void label_queue(VkQueue handle, struct lc_label label)
{
    const struct lc_vk_queue *queue = lc_vk_queue(handle);
    if (queue->device->core.checker)
        lc_check_label_queue(queue->device->core.checker, queue->core, &label);
}

void lc_vkQueueBeginDebugUtilsLabelEXT(VkQueue queue, const VkDebugUtilsLabelEXT *label)
{
    label_queue(queue, (struct lc_label){LC_LABEL_BEGIN, label->pLabelName});
}

void lc_vkQueueInsertDebugUtilsLabelEXT(VkQueue queue, const VkDebugUtilsLabelEXT *label)
{
    label_queue(queue, (struct lc_label){LC_LABEL_INSERT, label->pLabelName});
}

void lc_vkQueueEndDebugUtilsLabelEXT(VkQueue queue)
{
    label_queue(queue, (struct lc_label){LC_LABEL_END});
}

static void label_commands(VkCommandBuffer commands, struct lc_label label)
{
    if (!lc_vk_command_buffer(commands)->device->core.checker)
        return;
    if (label.text)
        label.text = lc_vk_keep(commands, label.text, strlen(label.text) + 1);
    LC_VK_RECORD(commands, LABEL, label) = label;
}

void lc_vkCmdBeginDebugUtilsLabelEXT(VkCommandBuffer commands, const VkDebugUtilsLabelEXT *label)
{
    label_commands(commands, (struct lc_label){LC_LABEL_BEGIN, label->pLabelName});
}

void lc_vkCmdInsertDebugUtilsLabelEXT(VkCommandBuffer commands, const VkDebugUtilsLabelEXT *label)
{
    label_commands(commands, (struct lc_label){LC_LABEL_INSERT, label->pLabelName});
}

void lc_vkCmdEndDebugUtilsLabelEXT(VkCommandBuffer commands)
{
    label_commands(commands, (struct lc_label){LC_LABEL_END});
}

VkResult lc_vkDebugMarkerSetObjectNameEXT(VkDevice device, const VkDebugMarkerObjectNameInfoEXT *info)
{
    const VkDebugUtilsObjectNameInfoEXT name = {.objectHandle = info->object, .pObjectName = info->pObjectName};
    return lc_vkSetDebugUtilsObjectNameEXT(device, &name);
}

VkResult lc_vkDebugMarkerSetObjectTagEXT(VkDevice device, const VkDebugMarkerObjectTagInfoEXT *info)
{
    return lc_vkSetDebugUtilsObjectTagEXT(device, NULL);
}

void lc_vkCmdDebugMarkerBeginEXT(VkCommandBuffer commands, const VkDebugMarkerMarkerInfoEXT *marker)
{
    lc_vkCmdBeginDebugUtilsLabelEXT(commands, &(VkDebugUtilsLabelEXT){.pLabelName = marker->pMarkerName});
}

void lc_vkCmdDebugMarkerInsertEXT(VkCommandBuffer commands, const VkDebugMarkerMarkerInfoEXT *marker)
{
    lc_vkCmdInsertDebugUtilsLabelEXT(commands, &(VkDebugUtilsLabelEXT){.pLabelName = marker->pMarkerName});
}

void lc_vkCmdDebugMarkerEndEXT(VkCommandBuffer commands)
{
    lc_vkCmdEndDebugUtilsLabelEXT(commands);
}
