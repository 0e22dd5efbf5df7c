/* A VkPipelineCache that is kept in a file between processes. */
#pragma once

#include "examples/common/vkx.h"

struct saved_cache {
    void *data; /* for free() */
    size_t size_B;
};

/* Empty if `path` is NULL or there is no such file. */
struct saved_cache saved_cache_read(const char *path);

VkPipelineCache saved_cache_open(struct vkx *vk, const struct saved_cache *saved);
void saved_cache_write(struct vkx *vk, VkPipelineCache cache, const char *path);
