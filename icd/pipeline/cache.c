/* VkPipelineCache: Vulkan's header, then the records of an archive. */
#include "jit/code/cache.h"
#include "icd/core/device.h"
#include "icd/physical/physical_device.h"

#include <string.h>

struct lc_vk_pipeline_cache {
    struct lc_vk_object object;
    struct lc_archive archive;
};

LC_VK_DEFINE_HANDLE(pipeline_cache, VkPipelineCache)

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
    lc_archive_init(&cache->archive, &lc_jit_caches(lc_vk_device(device)->core.jit)->archives);

    VkPipelineCacheHeaderVersionOne header = header_of(device);
    const uint8_t *data = info->pInitialData;
    if (info->initialDataSize > sizeof header && memcmp(data, &header, sizeof header) == 0)
        lc_archive_read(&cache->archive, data + sizeof header, info->initialDataSize - sizeof header);
    *handle = lc_vk_pipeline_cache_handle(cache);
    return VK_SUCCESS;
}

void lc_vkDestroyPipelineCache(VkDevice device, VkPipelineCache handle, const VkAllocationCallbacks *allocator)
{
    struct lc_vk_pipeline_cache *cache = lc_vk_pipeline_cache(handle);
    if (cache)
        lc_archive_finish(&cache->archive);
    lc_vk_child_destroy(device, allocator, cache);
}

VkResult lc_vkGetPipelineCacheData(VkDevice device, VkPipelineCache handle, size_t *size_B, void *data)
{
    VkPipelineCacheHeaderVersionOne header = header_of(device);
    if (data && *size_B < sizeof header) {
        *size_B = 0;
        return VK_INCOMPLETE;
    }
    size_t records_B = data ? *size_B - sizeof header : 0;
    void *records = data ? mempcpy(data, &header, sizeof header) : NULL;
    bool complete = lc_archive_write(&lc_vk_pipeline_cache(handle)->archive, records, &records_B);
    *size_B = sizeof header + records_B;
    return complete ? VK_SUCCESS : VK_INCOMPLETE;
}

VkResult lc_vkMergePipelineCaches(VkDevice device, VkPipelineCache to, uint32_t count, const VkPipelineCache *from)
{
    for (uint32_t i = 0; i < count; i++)
        lc_archive_merge(&lc_vk_pipeline_cache(to)->archive, &lc_vk_pipeline_cache(from[i])->archive);
    return VK_SUCCESS;
}
