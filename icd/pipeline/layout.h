/* VkPipelineLayout. */
#pragma once

#include "icd/descriptor/set_layout.h"
#include "jit/shader/shader.h"

struct lc_vk_pipeline_layout {
    struct lc_vk_object object;
    struct lc_vk_set_layout *sets[LC_MAX_DESCRIPTOR_SETS]; /* NULL: unused */
    uint32_t binding_count;
    struct lc_binding_layout bindings[]; /* of all sets, for shaders */
};

LC_VK_DEFINE_HANDLE(pipeline_layout, VkPipelineLayout)
