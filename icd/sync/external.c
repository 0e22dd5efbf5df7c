/* Fences and binary semaphores as Linux sync files. Only a kernel driver can make one that is signalled later, so both
 * directions wait for the signal, and an export gives -1, which stands for a file that is signalled. */
#include "base/log.h"
#include "icd/core/device.h"
#include "icd/sync/fence.h"
#include "icd/sync/semaphore.h"

#include <errno.h>
#include <poll.h>
#include <unistd.h>

enum { SIGNALED_FILE = -1 };

static VkResult refuse_type(const char *function, uint32_t type, VkResult result)
{
    lc_log_error("%s: the handle type 0x%x is not supported; only sync files are", function, type);
    return result;
}

/* Waits until the file is signalled, which the kernel promises, and closes it. */
static VkResult consume_file(int fd)
{
    if (fd == SIGNALED_FILE)
        return VK_SUCCESS;
    struct pollfd file = {.fd = fd, .events = POLLIN};
    while (fd >= 0 && poll(&file, 1, -1) < 0) {
        if (errno != EINTR)
            return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    if (!(file.revents & POLLIN)) {
        lc_log_error("the file descriptor %d is not a sync file", fd);
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    }
    close(fd);
    return VK_SUCCESS;
}

/* A lost device ends the wait too; its program learns of that from the next call that can say so. */
static int export_point(VkDevice device, struct lc_sync_point point)
{
    lc_sync_wait(&lc_vk_device(device)->core.sync, &point, 1, LC_WAIT_ALL, UINT64_MAX);
    return SIGNALED_FILE;
}

void lc_vkGetPhysicalDeviceExternalSemaphoreProperties(VkPhysicalDevice handle,
                                                       const VkPhysicalDeviceExternalSemaphoreInfo *info,
                                                       VkExternalSemaphoreProperties *properties)
{
    const VkSemaphoreTypeCreateInfo *type = LC_VK_FIND(info, SEMAPHORE_TYPE_CREATE_INFO);
    *properties = (VkExternalSemaphoreProperties){properties->sType, properties->pNext};
    if (info->handleType != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT ||
        (type && type->semaphoreType != VK_SEMAPHORE_TYPE_BINARY))
        return;
    properties->exportFromImportedHandleTypes = properties->compatibleHandleTypes = info->handleType;
    properties->externalSemaphoreFeatures =
        VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT;
}

VkResult lc_vkImportSemaphoreFdKHR(VkDevice device, const VkImportSemaphoreFdInfoKHR *info)
{
    if (info->handleType != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT)
        return refuse_type("vkImportSemaphoreFdKHR", info->handleType, VK_ERROR_INVALID_EXTERNAL_HANDLE);
    VkResult result = consume_file(info->fd);
    if (result == VK_SUCCESS)
        lc_vk_semaphore(info->semaphore)->has_imported_signal = true;
    return result;
}

VkResult lc_vkGetSemaphoreFdKHR(VkDevice device, const VkSemaphoreGetFdInfoKHR *info, int *fd)
{
    if (info->handleType != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT)
        return refuse_type("vkGetSemaphoreFdKHR", info->handleType, VK_ERROR_UNKNOWN);
    *fd = export_point(device, lc_vk_semaphore_wait_point(info->semaphore, 0));
    return VK_SUCCESS;
}

void lc_vkGetPhysicalDeviceExternalFenceProperties(VkPhysicalDevice handle,
                                                   const VkPhysicalDeviceExternalFenceInfo *info,
                                                   VkExternalFenceProperties *properties)
{
    *properties = (VkExternalFenceProperties){properties->sType, properties->pNext};
    if (info->handleType != VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT)
        return;
    properties->exportFromImportedHandleTypes = properties->compatibleHandleTypes = info->handleType;
    properties->externalFenceFeatures =
        VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT;
}

/* The import is temporary. Whatever ends it also resets the fence, so the fence's own state need not be kept. */
VkResult lc_vkImportFenceFdKHR(VkDevice device, const VkImportFenceFdInfoKHR *info)
{
    if (info->handleType != VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT)
        return refuse_type("vkImportFenceFdKHR", info->handleType, VK_ERROR_INVALID_EXTERNAL_HANDLE);
    VkResult result = consume_file(info->fd);
    if (result == VK_SUCCESS)
        lc_sync_signal(&lc_vk_device(device)->core.sync, lc_vk_fence_point(info->fence));
    return result;
}

VkResult lc_vkGetFenceFdKHR(VkDevice device, const VkFenceGetFdInfoKHR *info, int *fd)
{
    if (info->handleType != VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT)
        return refuse_type("vkGetFenceFdKHR", info->handleType, VK_ERROR_UNKNOWN);
    *fd = export_point(device, lc_vk_fence_point(info->fence));
    return lc_vkResetFences(device, 1, &info->fence);
}
