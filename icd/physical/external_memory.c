#include "icd/physical/external_memory.h"

bool lc_vk_is_file_handle(const struct lc_vk_physical_device *device, VkExternalMemoryHandleTypeFlagBits type)
{
    return type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT ||
           (type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT &&
            device->extensions[LC_VK_EXT_external_memory_dma_buf]);
}

VkExternalMemoryProperties lc_vk_external_memory_properties(VkPhysicalDevice handle,
                                                            VkExternalMemoryHandleTypeFlagBits type)
{
    if (lc_vk_is_file_handle(lc_vk_physical_device(handle), type)) {
        return (VkExternalMemoryProperties){
            VK_EXTERNAL_MEMORY_FEATURE_EXPORTABLE_BIT | VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT, type, type};
    }
    if (type == VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT)
        return (VkExternalMemoryProperties){VK_EXTERNAL_MEMORY_FEATURE_IMPORTABLE_BIT, 0, type};
    return (VkExternalMemoryProperties){0};
}
