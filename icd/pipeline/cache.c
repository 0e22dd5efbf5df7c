#include "icd/pipeline/cache.h"

#include "icd/core/device.h"
#include "icd/physical/physical_device.h"
#include "jit/code/cache.h"

#include <string.h>

static VkPipelineCacheHeaderVersionOne header_of(VkDevice device)
{
    const struct lc_vk_properties *properties = &lc_vk_device(device)->physical_device->properties;
    VkPipelineCacheHeaderVersionOne header = {
        .headerSize = sizeof header,
        .headerVersion = VK_PIPELINE_CACHE_HEADER_VERSION_ONE,
        .vendorID = properties->vendorID,
        .deviceID = properties->deviceID,
    };
    memcpy(header.pipelineCacheUUID, properties->pipelineCacheUUID, VK_UUID_SIZE);
    return header;
}

VkResult lc_vkCreatePipelineCache(VkDevice device, const VkPipelineCacheCreateInfo *info,
                                  const VkAllocationCallbacks *allocator, VkPipelineCache *handle)
{
    struct lc_vk_pipeline_cache *cache = lc_vk_child_create(device, allocator, sizeof *cache);
    if (!cache)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkPipelineCacheHeaderVersionOne header = header_of(device);
    const uint8_t *data = info->pInitialData;
    bool is_ours = info->initialDataSize > sizeof header && memcmp(data, &header, sizeof header) == 0;
    lc_pipeline_cache_init(&cache->core, &lc_jit_caches(lc_vk_device(device)->core.jit)->of_pipelines,
                           is_ours ? data + sizeof header : NULL, is_ours ? info->initialDataSize - sizeof header : 0);
    *handle = lc_vk_pipeline_cache_handle(cache);
    return VK_SUCCESS;
}

void lc_vkDestroyPipelineCache(VkDevice device, VkPipelineCache handle, const VkAllocationCallbacks *allocator)
{
    struct lc_vk_pipeline_cache *cache = lc_vk_pipeline_cache(handle);
    if (cache)
        lc_pipeline_cache_finish(&cache->core);
    lc_vk_child_destroy(device, allocator, cache);
}

VkResult lc_vkGetPipelineCacheData(VkDevice device, VkPipelineCache handle, size_t *size_B, void *data)
{
    VkPipelineCacheHeaderVersionOne header = header_of(device);
    struct lc_pipeline_cache *cache = &lc_vk_pipeline_cache(handle)->core;
    if (!data) {
        *size_B = sizeof header + lc_pipeline_cache_measure(cache);
        return VK_SUCCESS;
    }
    if (*size_B < sizeof header) {
        *size_B = 0;
        return VK_INCOMPLETE;
    }
    size_t records_B = *size_B - sizeof header;
    bool complete = lc_pipeline_cache_write(cache, mempcpy(data, &header, sizeof header), &records_B);
    *size_B = sizeof header + records_B;
    return complete ? VK_SUCCESS : VK_INCOMPLETE;
}

VkResult lc_vkMergePipelineCaches(VkDevice device, VkPipelineCache to, uint32_t count, const VkPipelineCache *from)
{
    for (uint32_t i = 0; i < count; i++)
        if (!lc_pipeline_cache_merge(&lc_vk_pipeline_cache(to)->core, &lc_vk_pipeline_cache(from[i])->core))
            return VK_ERROR_OUT_OF_HOST_MEMORY;
    return VK_SUCCESS;
}
