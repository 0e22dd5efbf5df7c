#include "bench/pipeline_cache.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

struct saved_cache saved_cache_read(const char *path)
{
    struct stat status;
    if (!path || stat(path, &status) != 0 || status.st_size == 0)
        return (struct saved_cache){0};
    struct saved_cache saved = {vkx_calloc((size_t)status.st_size, 1), (size_t)status.st_size};
    FILE *file = fopen(path, "rb");
    if (!file || fread(saved.data, saved.size_B, 1, file) != 1)
        vkx_fail("cannot read %s: %s", path, strerror(errno));
    fclose(file);
    return saved;
}

VkPipelineCache saved_cache_open(struct vkx *vk, const struct saved_cache *saved)
{
    VkPipelineCacheCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO,
        .initialDataSize = saved->size_B,
        .pInitialData = saved->data,
    };
    VkPipelineCache cache;
    VKX_CHECK(vkCreatePipelineCache(vk->device, &create, NULL, &cache));
    VKX_OWN(vk, PIPELINE_CACHE, cache);
    return cache;
}

void saved_cache_write(struct vkx *vk, VkPipelineCache cache, const char *path)
{
    size_t size_B = 0;
    VKX_CHECK(vkGetPipelineCacheData(vk->device, cache, &size_B, NULL));
    void *data = vkx_calloc(size_B, 1);
    VKX_CHECK(vkGetPipelineCacheData(vk->device, cache, &size_B, data));
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(data, size_B, 1, file) != 1 || fclose(file) != 0)
        vkx_fail("cannot write %s: %s", path, strerror(errno));
    free(data);
}
