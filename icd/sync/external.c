/* Fences and semaphores as file descriptors. An opaque one shares the payload. A Linux sync file copies it, but only a
 * kernel driver can make one that is signalled later. So both directions wait for the signal, and an export gives -1,
 * which stands for a file that is signalled. */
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
    lc_log_error("%s: the handle type 0x%x is not supported; only opaque file descriptors and sync files are", function,
                 type);
    return result;
}

/* Waits until the file is signalled, which the kernel promises, and closes it. */
static VkResult consume_sync_file(int fd)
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

static VkResult import_sync_file(struct lc_vk_payloads *payloads, int fd)
{
    VkResult result = consume_sync_file(fd);
    if (result == VK_SUCCESS)
        lc_vk_set_temporary_payload(payloads, (struct lc_vk_temporary_payload){.is_signal = true});
    return result;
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
    VkExternalSemaphoreHandleTypeFlags types = VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
    if (!type || type->semaphoreType == VK_SEMAPHORE_TYPE_BINARY)
        types |= VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
    *properties = (VkExternalSemaphoreProperties){properties->sType, properties->pNext};
    if (!(info->handleType & types))
        return;
    properties->compatibleHandleTypes = types;
    properties->exportFromImportedHandleTypes = info->handleType | VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT;
    properties->externalSemaphoreFeatures =
        VK_EXTERNAL_SEMAPHORE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_SEMAPHORE_FEATURE_IMPORTABLE_BIT;
}

VkResult lc_vkImportSemaphoreFdKHR(VkDevice device, const VkImportSemaphoreFdInfoKHR *info)
{
    struct lc_vk_semaphore *semaphore = lc_vk_semaphore(info->semaphore);
    bool is_temporary = info->flags & VK_SEMAPHORE_IMPORT_TEMPORARY_BIT;
    bool is_sync_file = info->handleType == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT;
    if (!is_sync_file && info->handleType != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT)
        return refuse_type("vkImportSemaphoreFdKHR", info->handleType, VK_ERROR_INVALID_EXTERNAL_HANDLE);
    if (!semaphore->is_binary && (is_temporary || is_sync_file)) {
        lc_log_error("a timeline semaphore takes no temporary import (VUID-VkImportSemaphoreFdInfoKHR-flags-03323)");
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    }
    return is_sync_file ? import_sync_file(&semaphore->payloads, info->fd)
                        : lc_vk_import_payload(device, semaphore, &semaphore->payloads, info->fd, is_temporary);
}

VkResult lc_vkGetSemaphoreFdKHR(VkDevice device, const VkSemaphoreGetFdInfoKHR *info, int *fd)
{
    if (info->handleType == VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT)
        return lc_vk_export_payload(device, &lc_vk_semaphore(info->semaphore)->payloads, fd);
    if (info->handleType != VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT)
        return refuse_type("vkGetSemaphoreFdKHR", info->handleType, VK_ERROR_UNKNOWN);
    const struct lc_vk_semaphore_state before = lc_vk_semaphore_save(info->semaphore);
    *fd = export_point(device, lc_vk_semaphore_wait_point(info->semaphore, 0));
    lc_vk_semaphore_drop(&before);
    return VK_SUCCESS;
}

void lc_vkGetPhysicalDeviceExternalFenceProperties(VkPhysicalDevice handle,
                                                   const VkPhysicalDeviceExternalFenceInfo *info,
                                                   VkExternalFenceProperties *properties)
{
    const VkExternalFenceHandleTypeFlags types =
        VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT | VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT;
    *properties = (VkExternalFenceProperties){properties->sType, properties->pNext};
    if (!(info->handleType & types))
        return;
    properties->compatibleHandleTypes = types;
    properties->exportFromImportedHandleTypes = info->handleType | VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT;
    properties->externalFenceFeatures =
        VK_EXTERNAL_FENCE_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_FENCE_FEATURE_IMPORTABLE_BIT;
}

VkResult lc_vkImportFenceFdKHR(VkDevice device, const VkImportFenceFdInfoKHR *info)
{
    struct lc_vk_fence *fence = lc_vk_fence(info->fence);
    if (info->handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT)
        return lc_vk_import_payload(device, fence, &fence->payloads, info->fd,
                                    info->flags & VK_FENCE_IMPORT_TEMPORARY_BIT);
    if (info->handleType != VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT)
        return refuse_type("vkImportFenceFdKHR", info->handleType, VK_ERROR_INVALID_EXTERNAL_HANDLE);
    return import_sync_file(&fence->payloads, info->fd);
}

VkResult lc_vkGetFenceFdKHR(VkDevice device, const VkFenceGetFdInfoKHR *info, int *fd)
{
    if (info->handleType == VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT)
        return lc_vk_export_payload(device, &lc_vk_fence(info->fence)->payloads, fd);
    if (info->handleType != VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT)
        return refuse_type("vkGetFenceFdKHR", info->handleType, VK_ERROR_UNKNOWN);
    *fd = export_point(device, lc_vk_fence_point(info->fence));
    return lc_vkResetFences(device, 1, &info->fence);
}
