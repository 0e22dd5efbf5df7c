/* VkPipelineCache. Its data is Vulkan's header, then the records of an archive. */
#pragma once

#include "icd/core/object.h"
#include "jit/code/pipeline_cache.h"

struct lc_vk_pipeline_cache {
    struct lc_vk_object object;
    struct lc_pipeline_cache core;
};

LC_VK_DEFINE_HANDLE(pipeline_cache, VkPipelineCache)
