/* What pipelines and shader objects share. */
#pragma once

#include "examples/common/vkx.h"

enum { VKX_MAX_CONSTANTS = 32 };

struct vkx_constants {
    VkSpecializationInfo info;
    VkSpecializationMapEntry entries[VKX_MAX_CONSTANTS];
};

/* Points into `constants`, or is NULL if the shader has none. */
const VkSpecializationInfo *vkx_specialization(const struct vkx_shader *shader, struct vkx_constants *constants);

/* A copy of `info` with its defaults and structure types filled in. */
struct vkx_graphics_info vkx_with_defaults(const struct vkx_graphics_info *info);

/* These point into `info`. */
VkPipelineVertexInputStateCreateInfo vkx_vertex_input(const struct vkx_graphics_info *info);
VkPipelineColorBlendStateCreateInfo vkx_color_blend(const struct vkx_graphics_info *info);
