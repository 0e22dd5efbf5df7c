/* VkPipeline. */
#pragma once

#include "icd/pipeline/graphics_state.h"

struct lc_vk_pipeline {
    struct lc_vk_object object;
    struct lc_vk_allocator allocator; /* of itself and its shaders */
    atomic_uint references;           /* the program's, and one for each shader that a linked pipeline borrows */
    struct lc_vk_pipeline *lenders[LC_STAGE_COUNT]; /* NULL: the shader is its own */
    struct lc_program program;
    struct lc_vk_static_state graphics[]; /* one in a graphics pipeline */
};

LC_VK_DEFINE_HANDLE(pipeline, VkPipeline)
