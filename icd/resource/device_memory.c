#include "icd/resource/device_memory.h"

#include "base/log.h"
#include "base/settings.h"
#include "icd/core/device.h"
#include "icd/physical/external_memory.h"

#include <inttypes.h>
#include <unistd.h>

static VkResult invalid_handle_type(VkExternalMemoryHandleTypeFlags type)
{
    lc_log_error("the external memory handle type 0x%x is not supported here", type);
    return VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

static VkResult check_host_pointer(VkExternalMemoryHandleTypeFlagBits type, const void *pointer)
{
    if (type != VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT)
        return invalid_handle_type(type);
    if (pointer && (uintptr_t)pointer % LC_VK_HOST_POINTER_ALIGNMENT_B == 0)
        return VK_SUCCESS;
    lc_log_error("the host pointer %p is null, or not a multiple of minImportedHostPointerAlignment", pointer);
    return VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

static VkResult describe_allocation(const struct lc_vk_device *device, const VkMemoryAllocateInfo *info,
                                    struct lc_allocation_info *allocation)
{
    const VkImportMemoryFdInfoKHR *file = LC_VK_FIND(info, IMPORT_MEMORY_FD_INFO_KHR);
    const VkImportMemoryHostPointerInfoEXT *host = LC_VK_FIND(info, IMPORT_MEMORY_HOST_POINTER_INFO_EXT);
    const VkExportMemoryAllocateInfo *exported = LC_VK_FIND(info, EXPORT_MEMORY_ALLOCATE_INFO);
    *allocation = (struct lc_allocation_info){.kind = LC_ALLOCATION_PRIVATE, .size_B = info->allocationSize, .fd = -1};
    if (file && file->handleType) {
        allocation->kind = LC_ALLOCATION_IMPORTED_FD;
        allocation->fd = file->fd;
        allocation->is_dma_buf = file->handleType == VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT;
        if (!lc_vk_is_file_handle(device->physical_device, file->handleType))
            return invalid_handle_type(file->handleType);
    } else if (host && host->handleType) {
        allocation->kind = LC_ALLOCATION_IMPORTED_HOST;
        allocation->host_pointer = host->pHostPointer;
        return check_host_pointer(host->handleType, host->pHostPointer);
    } else if (exported && exported->handleTypes) {
        allocation->kind = LC_ALLOCATION_EXPORTABLE;
        allocation->is_dma_buf = exported->handleTypes & VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT;
        if (allocation->is_dma_buf)
            allocation->size_B = lc_round_up(allocation->size_B, sysconf(_SC_PAGESIZE));
    }
    return VK_SUCCESS;
}

/* The same in every run, and unlike any likely data: no byte is 0, and no two neighbouring words are equal. */
static void fill_with_garbage(struct lc_allocation *allocation)
{
    uint8_t *data = lc_allocation_data(allocation);
    for (uint64_t size_B = lc_allocation_size_B(allocation), i = 0; i < size_B; i++)
        data[i] = (uint8_t)((uint32_t)i * 0x9e3779b1U >> 24 | 1);
}

static void add_to_checker(struct lc_checker *checker, const struct lc_vk_device_memory *memory,
                           enum lc_allocation_kind kind)
{
    lc_check_add_memory(checker, memory, memory->allocation);
    if (kind != LC_ALLOCATION_PRIVATE)
        lc_check_expose_memory(checker, memory->allocation, true);
}

/* The kernel would grant more than the heap, and kill the process when it used that. */
static bool charge(struct lc_vk_physical_device *device, struct lc_vk_device_memory *memory, uint64_t size_B)
{
    uint64_t used_B = device->heap_used_B;
    do {
        if (size_B > device->heap_B - used_B)
            return false;
    } while (!atomic_compare_exchange_weak(&device->heap_used_B, &used_B, used_B + size_B));
    memory->charged_B = size_B;
    return true;
}

static void destroy_memory(VkDevice device, const VkAllocationCallbacks *allocator, struct lc_vk_device_memory *memory)
{
    lc_vk_device(device)->physical_device->heap_used_B -= memory->charged_B;
    lc_vk_child_destroy(device, allocator, memory);
}

static VkResult create_allocation(struct lc_vk_device *device, const VkMemoryAllocateInfo *info,
                                  struct lc_vk_device_memory *memory)
{
    struct lc_allocation_info description;
    VkResult result = describe_allocation(device, info, &description);
    if (result != VK_SUCCESS)
        return result;
    bool is_ours = description.kind == LC_ALLOCATION_PRIVATE || description.kind == LC_ALLOCATION_EXPORTABLE;
    if (info->allocationSize > device->physical_device->heap_B ||
        (is_ours && !charge(device->physical_device, memory, info->allocationSize)))
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    switch (lc_allocation_create(device->core.heap, &description, &memory->allocation)) {
    case LC_MEMORY_OK:
        if (device->physical_device->quirks & LC_QUIRK_DIRTY_MEMORY && is_ours)
            fill_with_garbage(memory->allocation);
        if (device->core.checker)
            add_to_checker(device->core.checker, memory, description.kind);
        return VK_SUCCESS;
    case LC_MEMORY_EXHAUSTED: return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    case LC_MEMORY_BAD_HANDLE: break;
    }
    return VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

VkResult lc_vkAllocateMemory(VkDevice device, const VkMemoryAllocateInfo *info, const VkAllocationCallbacks *allocator,
                             VkDeviceMemory *handle)
{
    struct lc_vk_device_memory *memory = lc_vk_child_create(device, allocator, sizeof *memory);
    if (!memory)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = create_allocation(lc_vk_device(device), info, memory);
    if (result == VK_SUCCESS)
        *handle = lc_vk_device_memory_handle(memory);
    else
        destroy_memory(device, allocator, memory);
    return result;
}

void lc_vkFreeMemory(VkDevice device, VkDeviceMemory handle, const VkAllocationCallbacks *allocator)
{
    struct lc_vk_device_memory *memory = lc_vk_device_memory(handle);
    if (!memory)
        return;
    lc_vk_forget(device, memory, sizeof *memory);
    lc_vkUnmapMemory(device, handle);
    lc_allocation_free(memory->allocation);
    destroy_memory(device, allocator, memory);
}

VkResult lc_vkMapMemory2KHR(VkDevice device, const VkMemoryMapInfo *info, void **data)
{
    struct lc_vk_device_memory *memory = lc_vk_device_memory(info->memory);
    if (lc_vk_device(device)->core.checker)
        lc_check_expose_memory(lc_vk_device(device)->core.checker, memory->allocation, false);
    memory->is_mapped = true;
    lc_allocation_sync(memory->allocation, LC_CPU_ACCESS_BEGINS);
    *data = lc_allocation_data(memory->allocation) + info->offset;
    return VK_SUCCESS;
}

VkResult lc_vkMapMemory(VkDevice device, VkDeviceMemory memory, VkDeviceSize offset_B, VkDeviceSize size_B,
                        VkMemoryMapFlags flags, void **data)
{
    const VkMemoryMapInfo info = {.flags = flags, .memory = memory, .offset = offset_B, .size = size_B};
    return lc_vkMapMemory2KHR(device, &info, data);
}

VkResult lc_vkUnmapMemory2KHR(VkDevice device, const VkMemoryUnmapInfo *info)
{
    struct lc_vk_device_memory *memory = lc_vk_device_memory(info->memory);
    if (memory->is_mapped)
        lc_allocation_sync(memory->allocation, LC_CPU_ACCESS_ENDS);
    memory->is_mapped = false;
    return VK_SUCCESS;
}

void lc_vkUnmapMemory(VkDevice device, VkDeviceMemory memory)
{
    lc_vkUnmapMemory2KHR(device, &(VkMemoryUnmapInfo){.memory = memory});
}

/* Memory is coherent. */

VkResult lc_vkFlushMappedMemoryRanges(VkDevice device, uint32_t count, const VkMappedMemoryRange *ranges)
{
    return VK_SUCCESS;
}

VkResult lc_vkInvalidateMappedMemoryRanges(VkDevice device, uint32_t count, const VkMappedMemoryRange *ranges)
{
    return VK_SUCCESS;
}

void lc_vkSetDeviceMemoryPriorityEXT(VkDevice device, VkDeviceMemory memory, float priority)
{
    /* The kernel pages memory, by how it is used. */
}

void lc_vkGetDeviceMemoryCommitment(VkDevice device, VkDeviceMemory memory, VkDeviceSize *size_B)
{
    *size_B = lc_allocation_size_B(lc_vk_allocation(memory));
}

uint64_t lc_vkGetDeviceMemoryOpaqueCaptureAddress(VkDevice device, const VkDeviceMemoryOpaqueCaptureAddressInfo *info)
{
    /* A buffer's address does not depend on its memory, so there is nothing to replay. */
    return 0;
}

void lc_vkGetDeviceGroupPeerMemoryFeatures(VkDevice device, uint32_t heap, uint32_t local, uint32_t remote,
                                           VkPeerMemoryFeatureFlags *features)
{
    *features = VK_PEER_MEMORY_FEATURE_COPY_SRC_BIT | VK_PEER_MEMORY_FEATURE_COPY_DST_BIT |
                VK_PEER_MEMORY_FEATURE_GENERIC_SRC_BIT | VK_PEER_MEMORY_FEATURE_GENERIC_DST_BIT;
}

VkResult lc_vkGetMemoryFdKHR(VkDevice device, const VkMemoryGetFdInfoKHR *info, int *fd)
{
    *fd = lc_allocation_export(lc_vk_allocation(info->memory));
    return *fd >= 0 ? VK_SUCCESS : VK_ERROR_TOO_MANY_OBJECTS;
}

VkResult lc_vkGetMemoryFdPropertiesKHR(VkDevice device, VkExternalMemoryHandleTypeFlagBits type, int fd,
                                       VkMemoryFdPropertiesKHR *properties)
{
    /* VUID-vkGetMemoryFdPropertiesKHR-handleType-00674: it is not for opaque descriptors. */
    if (type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT ||
        !lc_vk_is_file_handle(lc_vk_device(device)->physical_device, type))
        return invalid_handle_type(type);
    properties->memoryTypeBits = LC_VK_MEMORY_TYPE_BITS;
    return lc_allocation_can_import(fd) ? VK_SUCCESS : VK_ERROR_INVALID_EXTERNAL_HANDLE;
}

VkResult lc_vkGetMemoryHostPointerPropertiesEXT(VkDevice device, VkExternalMemoryHandleTypeFlagBits type,
                                                const void *pointer, VkMemoryHostPointerPropertiesEXT *properties)
{
    properties->memoryTypeBits = LC_VK_MEMORY_TYPE_BITS;
    return check_host_pointer(type, pointer);
}

VkResult lc_vk_bind_memory(struct lc_page_table *table, VkDeviceMemory memory, uint64_t offset_B)
{
    struct lc_allocation *allocation = lc_vk_allocation(memory);
    uint64_t available_B = allocation ? lc_allocation_size_B(allocation) : 0;
    if (table->sparse) {
        lc_log_error("a sparse resource can be bound only with vkQueueBindSparse");
        return VK_ERROR_UNKNOWN;
    }
    if (offset_B > available_B || table->size_B > available_B - offset_B) {
        lc_log_error("a resource of %" PRIu64 " bytes does not fit at offset %" PRIu64 " of memory that has %" PRIu64,
                     table->size_B, offset_B, available_B);
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }
    lc_page_table_bind_whole(table, allocation, offset_B);
    if (table->watch)
        lc_check_bind_whole(table, allocation, offset_B);
    return VK_SUCCESS;
}

void lc_vk_report_bind(const void *chain, VkResult result, VkResult *overall)
{
    const VkBindMemoryStatus *status = lc_vk_find(chain, VK_STRUCTURE_TYPE_BIND_MEMORY_STATUS);
    if (status)
        *status->pResult = result;
    if (*overall == VK_SUCCESS)
        *overall = result;
}

void lc_vk_fill_memory_requirements(VkMemoryRequirements2 *requirements, uint64_t size_B, uint64_t alignment_B)
{
    requirements->memoryRequirements = (VkMemoryRequirements){size_B, alignment_B, LC_VK_MEMORY_TYPE_BITS};
    VkMemoryDedicatedRequirements *dedicated = LC_VK_FIND(requirements, MEMORY_DEDICATED_REQUIREMENTS);
    if (dedicated)
        dedicated->prefersDedicatedAllocation = dedicated->requiresDedicatedAllocation = VK_FALSE;
}
