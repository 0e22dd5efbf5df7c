/* VkPipelineCache. It holds no code: its data is only the header. */
#include "icd/device.h"

#include <string.h>

struct lc_vk_pipeline_cache {
    struct lc_vk_object object;
};

LC_VK_DEFINE_HANDLE(pipeline_cache, VkPipelineCache)

VkResult lc_vkCreatePipelineCache(VkDevice device, const VkPipelineCacheCreateInfo *info,
                                  const VkAllocationCallbacks *allocator, VkPipelineCache *handle)
{
    *handle = lc_vk_pipeline_cache_handle(lc_vk_child_create(device, allocator, sizeof(struct lc_vk_pipeline_cache)));
    return *handle ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

void lc_vkDestroyPipelineCache(VkDevice device, VkPipelineCache handle, const VkAllocationCallbacks *allocator)
{
    lc_vk_child_destroy(device, allocator, lc_vk_pipeline_cache(handle));
}

VkResult lc_vkGetPipelineCacheData(VkDevice device, VkPipelineCache cache, size_t *size_B, void *data)
{
    const struct lc_vk_properties *properties = &lc_vk_device(device)->physical_device->properties;
    VkPipelineCacheHeaderVersionOne header = {
        .headerSize = sizeof header,
        .headerVersion = VK_PIPELINE_CACHE_HEADER_VERSION_ONE,
        .vendorID = properties->vendorID,
        .deviceID = properties->deviceID,
    };
    memcpy(header.pipelineCacheUUID, properties->pipelineCacheUUID, VK_UUID_SIZE);
    if (data && *size_B < sizeof header) {
        *size_B = 0;
        return VK_INCOMPLETE;
    }
    if (data)
        memcpy(data, &header, sizeof header);
    *size_B = sizeof header;
    return VK_SUCCESS;
}

VkResult lc_vkMergePipelineCaches(VkDevice device, VkPipelineCache to, uint32_t count, const VkPipelineCache *from)
{
    return VK_SUCCESS;
}
