/* The state that a graphics pipeline sets, or leaves to commands. */
#pragma once

#include "device/command/graphics_state.h"
#include "icd/core/object.h"

struct lc_vk_graphics_state {
    struct lc_render_state render;
    struct lc_viewports viewports;
    struct lc_vertex_input vertex_input;
    VkBool32 explicit_depth_clip; /* else primitives are clipped in depth unless depth is clamped */
};

/* Those of the chain's VkPipelineCreateFlags2CreateInfo, or else `flags`. */
VkPipelineCreateFlags2 lc_vk_pipeline_flags(const void *chain, VkPipelineCreateFlags flags);

/* A pipeline has four parts, each of which it describes itself or takes from a library. */
#define LC_VK_PART(name) VK_GRAPHICS_PIPELINE_LIBRARY_##name##_BIT_EXT
VkGraphicsPipelineLibraryFlagsEXT lc_vk_own_parts(const VkGraphicsPipelineCreateInfo *info);

struct lc_vk_static_state {
    struct lc_vk_graphics_state values;      /* zero where the state is dynamic */
    struct lc_vk_graphics_state dynamic;     /* a mask: the bytes of dynamic state are all ones */
    VkGraphicsPipelineLibraryFlagsEXT parts; /* that it has so far */
};

/* `state` starts as zero, and takes the parts of its libraries before its own. The second follows only the pointers
 * that the specification says are not ignored. */
void lc_vk_static_state_link(struct lc_vk_static_state *state, const struct lc_vk_static_state *library);
void lc_vk_static_state_add(struct lc_vk_static_state *state, const VkGraphicsPipelineCreateInfo *info);

/* Gives a state that is all zero the values that hold unless they are set. */
void lc_vk_graphics_state_init(struct lc_vk_graphics_state *state);

/* The members of lc_vk_graphics_state that a draw points to. */
enum lc_vk_piece {
    LC_VK_RENDER_STATE = 1 << 0,
    LC_VK_VIEWPORTS = 1 << 1,
    LC_VK_VERTEX_INPUT = 1 << 2,
    LC_VK_ALL_PIECES = (1 << 3) - 1,
};

/* Those `pieces` of a draw's state: the pipeline's own, and the rest from what commands have set. Shader objects have
 * no `state`. */
void lc_vk_graphics_state_merge(struct lc_vk_graphics_state *merged, const struct lc_vk_static_state *state,
                                const struct lc_vk_graphics_state *commanded, uint32_t pieces);

void lc_vk_set_depth_bias(struct lc_render_state *render, const VkDepthBiasInfoEXT *info);
void lc_vk_set_sample_locations(struct lc_render_state *render, const VkSampleLocationsInfoEXT *info);

/* What a pipeline draws to, by its subpass or its VkPipelineRenderingCreateInfo. */
struct lc_vk_pipeline_targets {
    uint32_t view_mask;
    bool has_color, has_depth_or_stencil;
};

struct lc_vk_pipeline_targets lc_vk_pipeline_targets(const VkGraphicsPipelineCreateInfo *info);
