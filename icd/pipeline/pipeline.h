/* VkPipeline: a set of shaders, and state. */
#pragma once

#include "icd/core/device.h"
#include "icd/pipeline/graphics_state.h"

struct lc_vk_pipeline {
    struct lc_vk_object object;
    struct lc_program program;
    struct lc_vk_static_state graphics[]; /* one in a graphics pipeline */
};

LC_VK_DEFINE_HANDLE(pipeline, VkPipeline)

/* lc_program_add_shader, after giving `source` the device's allocator and options. */
VkResult lc_vk_add_shader(struct lc_vk_device *device, struct lc_program *program, struct lc_shader_source *source,
                          struct lc_shader_search *search);
