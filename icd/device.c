/* Creating and destroying a VkDevice and its queues. */
#include "icd/core/device.h"
#include "base/log.h"
#include "base/output/run.h"
#include "icd/core/capture.h"
#include "icd/core/exit.h"
#include "icd/messengers.h"
#include "icd/physical/instance.h"

static VkResult enable_capabilities(struct lc_vk_device *device, const VkDeviceCreateInfo *info)
{
    const struct lc_vk_physical_device *physical_device = device->physical_device;
    VkResult result = lc_vk_enable_extensions(physical_device->extensions, info->ppEnabledExtensionNames,
                                              info->enabledExtensionCount, device->extensions);
    if (result != VK_SUCCESS)
        return result;
    VkPhysicalDeviceFeatures2 features = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, (void *)info->pNext};
    if (info->pEnabledFeatures)
        features.features = *info->pEnabledFeatures;
    return lc_vk_enable_features(&physical_device->features, &features, &device->features);
}

/* Queues run at the priority of their process. A program that could not ask may still hint at a lower one. */
static VkResult check_global_priority(const struct lc_vk_device *device, const VkDeviceQueueCreateInfo *info)
{
    const VkDeviceQueueGlobalPriorityCreateInfoKHR *asked =
        LC_VK_FIND(info, DEVICE_QUEUE_GLOBAL_PRIORITY_CREATE_INFO_KHR);
    if (!asked || asked->globalPriority == VK_QUEUE_GLOBAL_PRIORITY_MEDIUM_KHR)
        return VK_SUCCESS;
    if (device->features.globalPriorityQuery)
        return VK_ERROR_INITIALIZATION_FAILED;
    return asked->globalPriority < VK_QUEUE_GLOBAL_PRIORITY_MEDIUM_KHR ? VK_SUCCESS : VK_ERROR_NOT_PERMITTED_KHR;
}

static VkResult create_queues(struct lc_vk_device *device, const VkDeviceQueueCreateInfo *info)
{
    if (info->queueFamilyIndex >= device->physical_device->queue_family_count ||
        info->queueCount > LC_VK_MAX_QUEUES_PER_FAMILY) {
        lc_log_error("there is no queue family %u with %u queues", info->queueFamilyIndex, info->queueCount);
        return VK_ERROR_INITIALIZATION_FAILED;
    }
    for (uint32_t i = 0; i < info->queueCount; i++) {
        struct lc_vk_queue *queue = &device->queues[info->queueFamilyIndex][i];
        lc_vk_object_init(&queue->object);
        queue->device = device;
        queue->flags = device->physical_device->queue_families[info->queueFamilyIndex].queueFlags;
        if (!queue->core && !(queue->core = lc_device_create_queue(&device->core)))
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        if (device->core.checker)
            lc_check_add_queue(device->core.checker, queue, queue->core, info->queueFamilyIndex, i);
    }
    return VK_SUCCESS;
}

VkResult lc_vkCreateDevice(VkPhysicalDevice physical_handle, const VkDeviceCreateInfo *info,
                           const VkAllocationCallbacks *allocator, VkDevice *handle)
{
    struct lc_vk_physical_device *physical_device = lc_vk_physical_device(physical_handle);
    if (!allocator)
        allocator = &physical_device->instance->allocator;
    struct lc_vk_device *device = lc_vk_alloc(NULL, allocator, sizeof *device, VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (!device)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    lc_vk_object_init(&device->object);
    device->allocator = *allocator;
    device->shader_allocator = lc_vk_allocator(allocator, NULL, VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    device->physical_device = physical_device;
    device->views_mutex = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    device->private_data_mutex = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;

    VkResult result = enable_capabilities(device, info);
    if (result == VK_SUCCESS &&
        !lc_device_init(&device->core, physical_device->settings, device->features.robustBufferAccess))
        result = VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result != VK_SUCCESS) {
        lc_vk_object_destroy(NULL, allocator, device);
        return result;
    }

    lc_run_note_device_created();
    device->core.runtime.unrestricted_depth = device->extensions[LC_VK_EXT_depth_range_unrestricted];
    device->core.runtime.null_descriptors = device->features.nullDescriptor;
    device->core.runtime.descriptor_buffers = device->extensions[LC_VK_EXT_descriptor_buffer];
    if (device->core.checker)
        lc_checker_set_messenger(device->core.checker, lc_vk_send_finding, physical_device->instance);
    if (*device->core.settings.captured && !(device->capture = lc_capture_create(&device->core.runtime)))
        result = VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; i < info->queueCreateInfoCount && result == VK_SUCCESS; i++) {
        result = check_global_priority(device, &info->pQueueCreateInfos[i]);
        if (result == VK_SUCCESS)
            result = create_queues(device, &info->pQueueCreateInfos[i]);
    }
    lc_vk_exit_add_device(device);
    if (result == VK_SUCCESS)
        *handle = lc_vk_device_handle(device);
    else
        lc_vkDestroyDevice(lc_vk_device_handle(device), allocator);
    return result;
}

void lc_vkDestroyDevice(VkDevice handle, const VkAllocationCallbacks *allocator)
{
    struct lc_vk_device *device = lc_vk_device(handle);
    if (!device)
        return;
    lc_vk_exit_remove_device(device);
    for (uint32_t family = 0; family < LC_VK_MAX_QUEUE_FAMILIES; family++) {
        for (uint32_t i = 0; i < LC_VK_MAX_QUEUES_PER_FAMILY && device->queues[family][i].core; i++) {
            lc_queue_destroy(device->queues[family][i].core);
            lc_vk_object_finish(&device->queues[family][i].object);
        }
    }
    lc_device_finish(&device->core);
    lc_capture_destroy(device->capture);
    lc_run_note_device_destroyed();
    lc_vk_object_destroy(&device->allocator, NULL, device);
}

VkResult lc_vkDeviceWaitIdle(VkDevice handle)
{
    struct lc_vk_device *device = lc_vk_device(handle);
    VkResult result = VK_SUCCESS;
    for (uint32_t family = 0; family < LC_VK_MAX_QUEUE_FAMILIES; family++) {
        for (uint32_t i = 0; i < LC_VK_MAX_QUEUES_PER_FAMILY && device->queues[family][i].core; i++) {
            VkResult waited = lc_queue_wait_idle(device->queues[family][i].core);
            result = waited == VK_SUCCESS ? result : waited;
        }
    }
    return result;
}

void lc_vkGetDeviceQueue2(VkDevice device, const VkDeviceQueueInfo2 *info, VkQueue *handle)
{
    /* No queue has flags. */
    struct lc_vk_queue *queue = &lc_vk_device(device)->queues[info->queueFamilyIndex][info->queueIndex];
    *handle = queue->core && !info->flags ? lc_vk_queue_handle(queue) : VK_NULL_HANDLE;
}

void lc_vkGetDeviceQueue(VkDevice device, uint32_t family, uint32_t index, VkQueue *handle)
{
    lc_vkGetDeviceQueue2(device, &(VkDeviceQueueInfo2){.queueFamilyIndex = family, .queueIndex = index}, handle);
}
