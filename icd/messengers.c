#include "icd/messengers.h"

#include "base/text.h"
#include "icd/physical/instance.h"

/* It has one of the two kinds of callback; the other's flags are 0. */
struct lc_vk_messenger {
    struct lc_vk_object object;
    struct lc_vk_messenger *next; /* an older one */
    uint64_t number;              /* higher than theirs */
    VkDebugUtilsMessengerCreateInfoEXT info;
    VkDebugReportCallbackCreateInfoEXT report;
};

LC_VK_DEFINE_HANDLE(messenger, VkDebugUtilsMessengerEXT)

/* NULL: out of memory. */
static struct lc_vk_messenger *add_messenger(struct lc_vk_instance *instance, const struct lc_vk_messenger *model,
                                             const VkAllocationCallbacks *allocator)
{
    struct lc_vk_messenger *messenger = lc_vk_object_create(&instance->allocator, allocator, sizeof *messenger);
    if (!messenger)
        return NULL;
    messenger->info = model->info;
    messenger->report = model->report;
    pthread_mutex_lock(&instance->messengers_mutex);
    messenger->next = instance->messengers;
    messenger->number = messenger->next ? messenger->next->number + 1 : 0;
    instance->messengers = messenger;
    pthread_mutex_unlock(&instance->messengers_mutex);
    return messenger;
}

VkResult lc_vkCreateDebugUtilsMessengerEXT(VkInstance instance, const VkDebugUtilsMessengerCreateInfoEXT *info,
                                           const VkAllocationCallbacks *allocator, VkDebugUtilsMessengerEXT *created)
{
    *created = lc_vk_messenger_handle(
        add_messenger(lc_vk_instance(instance), &(struct lc_vk_messenger){.info = *info}, allocator));
    return *created ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

VkResult lc_vkCreateDebugReportCallbackEXT(VkInstance instance, const VkDebugReportCallbackCreateInfoEXT *info,
                                           const VkAllocationCallbacks *allocator, VkDebugReportCallbackEXT *created)
{
    *created = (VkDebugReportCallbackEXT)add_messenger(lc_vk_instance(instance),
                                                       &(struct lc_vk_messenger){.report = *info}, allocator);
    return *created ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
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

void lc_vkDestroyDebugReportCallbackEXT(VkInstance instance, VkDebugReportCallbackEXT destroyed,
                                        const VkAllocationCallbacks *allocator)
{
    lc_vkDestroyDebugUtilsMessengerEXT(instance, (VkDebugUtilsMessengerEXT)destroyed, allocator);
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

/* The objects that findings name are Vulkan 1.0's, whose types have the same numbers in both extensions. */
static void report(const VkDebugReportCallbackCreateInfoEXT *callback, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                   const VkDebugUtilsMessengerCallbackDataEXT *data)
{
    VkDebugReportFlagsEXT flag =
        severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT     ? VK_DEBUG_REPORT_ERROR_BIT_EXT
        : severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT ? VK_DEBUG_REPORT_WARNING_BIT_EXT
                                                                      : VK_DEBUG_REPORT_INFORMATION_BIT_EXT;
    if (!(callback->flags & flag))
        return;
    const VkDebugUtilsObjectNameInfoEXT object =
        data->objectCount ? data->pObjects[0] : (VkDebugUtilsObjectNameInfoEXT){0};
    VkObjectType type = object.objectType <= VK_OBJECT_TYPE_COMMAND_POOL ? object.objectType : VK_OBJECT_TYPE_UNKNOWN;
    callback->pfnCallback(flag, (VkDebugReportObjectTypeEXT)type, object.objectHandle, 0, data->messageIdNumber,
                          "Lacuna", data->pMessage, callback->pUserData);
}

/* No lock is held during a callback, which may take the program's own, or exit. */
void lc_vkSubmitDebugUtilsMessageEXT(VkInstance handle, VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                     VkDebugUtilsMessageTypeFlagsEXT types,
                                     const VkDebugUtilsMessengerCallbackDataEXT *data)
{
    for (struct lc_vk_messenger copy = {.number = UINT64_MAX}; copy_next_messenger(lc_vk_instance(handle), &copy);) {
        if (copy.info.messageSeverity & severity && copy.info.messageType & types)
            copy.info.pfnUserCallback(severity, types, data, copy.info.pUserData);
        report(&copy.report, severity, data);
    }
}

void lc_vkDebugReportMessageEXT(VkInstance instance, VkDebugReportFlagsEXT flags, VkDebugReportObjectTypeEXT type,
                                uint64_t object, size_t location, int32_t code, const char *prefix, const char *message)
{
    /* The loader calls this, and then gives the message to each callback itself. */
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
