#include "icd/debug_utils.h"

#include "base/text.h"
#include "icd/command/buffer.h"
#include "icd/core/device.h"
#include "icd/physical/instance.h"

#include <string.h>

struct lc_vk_messenger {
    struct lc_vk_object object;
    struct lc_vk_messenger *next; /* an older one */
    uint64_t number;              /* higher than theirs */
    VkDebugUtilsMessengerCreateInfoEXT info;
};

LC_VK_DEFINE_HANDLE(messenger, VkDebugUtilsMessengerEXT)

VkResult lc_vkCreateDebugUtilsMessengerEXT(VkInstance handle, const VkDebugUtilsMessengerCreateInfoEXT *info,
                                           const VkAllocationCallbacks *allocator, VkDebugUtilsMessengerEXT *created)
{
    struct lc_vk_instance *instance = lc_vk_instance(handle);
    struct lc_vk_messenger *messenger = lc_vk_object_create(&instance->allocator, allocator, sizeof *messenger);
    if (!messenger)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    messenger->info = *info;
    pthread_mutex_lock(&instance->messengers_mutex);
    messenger->next = instance->messengers;
    messenger->number = messenger->next ? messenger->next->number + 1 : 0;
    instance->messengers = messenger;
    pthread_mutex_unlock(&instance->messengers_mutex);
    *created = lc_vk_messenger_handle(messenger);
    return VK_SUCCESS;
}

void lc_vkDestroyDebugUtilsMessengerEXT(VkInstance handle, VkDebugUtilsMessengerEXT destroyed,
                                        const VkAllocationCallbacks *allocator)
{
    struct lc_vk_instance *instance = lc_vk_instance(handle);
    struct lc_vk_messenger *messenger = lc_vk_messenger(destroyed);
    if (!messenger)
        return;
    pthread_mutex_lock(&instance->messengers_mutex);
    struct lc_vk_messenger **link = &instance->messengers;
    while (*link != messenger)
        link = &(*link)->next;
    *link = messenger->next;
    pthread_mutex_unlock(&instance->messengers_mutex);
    lc_vk_object_destroy(&instance->allocator, allocator, messenger);
}

/* Replaces `*copy` by the newest messenger that is older. False: there is none. */
static bool copy_next_messenger(struct lc_vk_instance *instance, struct lc_vk_messenger *copy)
{
    pthread_mutex_lock(&instance->messengers_mutex);
    const struct lc_vk_messenger *next = instance->messengers;
    while (next && next->number >= copy->number)
        next = next->next;
    if (next)
        *copy = *next;
    pthread_mutex_unlock(&instance->messengers_mutex);
    return next;
}

/* No lock is held during a callback, which may take the program's own, or exit. */
void lc_vkSubmitDebugUtilsMessageEXT(VkInstance handle, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                     VkDebugUtilsMessageTypeFlagsEXT types,
                                     const VkDebugUtilsMessengerCallbackDataEXT *data)
{
    for (struct lc_vk_messenger copy = {.number = UINT64_MAX}; copy_next_messenger(lc_vk_instance(handle), &copy);) {
        if (copy.info.messageSeverity & severity && copy.info.messageType & types)
            copy.info.pfnUserCallback(severity, types, data, copy.info.pUserData);
    }
}

void lc_vk_send_finding(void *instance, const struct lc_message *message)
{
    struct lc_text text = {0};
    lc_text_add(&text, "%s: %s", message->kind, message->text);
    const VkDebugUtilsMessengerCallbackDataEXT data = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
        .pMessageIdName = message->kind,
        .pMessage = text.failed ? message->text : text.chars,
        .objectCount = message->object != NULL,
        .pObjects = message->object,
    };
    lc_vkSubmitDebugUtilsMessageEXT(lc_vk_instance_handle(instance),
                                    message->is_error ? VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT
                                                      : VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT,
                                    VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT, &data);
    lc_text_finish(&text);
}

VkResult lc_vkSetDebugUtilsObjectNameEXT(VkDevice device, const VkDebugUtilsObjectNameInfoEXT *info)
{
    struct lc_checker *checker = lc_vk_device(device)->core.checker;
    if (checker)
        lc_check_name(checker, (const void *)(uintptr_t)info->objectHandle, info->pObjectName);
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
