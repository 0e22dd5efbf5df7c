/* VkPipeline: a set of shaders, and state. */
#pragma once

#include "icd/pipeline/graphics_state.h"

struct lc_vk_pipeline {
    struct lc_vk_object object;
    struct lc_program program;
    struct lc_vk_static_state graphics[]; /* one in a graphics pipeline */
};

LC_VK_DEFINE_HANDLE(pipeline, VkPipeline)
