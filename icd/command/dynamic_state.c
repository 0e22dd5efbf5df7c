/* The commands that set dynamic state. pipeline/graphics_state.c says which members each state covers. */
#include "icd/command/buffer.h"
#include "icd/resource/buffer.h"

#include <string.h>

static struct lc_vk_graphics_state *change(VkCommandBuffer commands)
{
    lc_vk_recording(commands)->state_changed = true;
    return &lc_vk_recording(commands)->dynamic_state;
}

void lc_vkCmdSetPrimitiveTopology(VkCommandBuffer commands, VkPrimitiveTopology topology)
{
    change(commands)->render.assembly.topology = topology;
}

void lc_vkCmdSetPrimitiveRestartEnable(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->render.assembly.primitive_restart = enable;
}

void lc_vkCmdSetProvokingVertexModeEXT(VkCommandBuffer commands, VkProvokingVertexModeEXT mode)
{
    change(commands)->render.assembly.provoking_last = mode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
}

void lc_vkCmdSetPatchControlPointsEXT(VkCommandBuffer commands, uint32_t count)
{
    change(commands)->render.assembly.patch_control_points = count;
}

void lc_vkCmdSetTessellationDomainOriginEXT(VkCommandBuffer commands, VkTessellationDomainOrigin origin)
{
    change(commands)->render.assembly.domain_origin_lower_left = origin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT;
}

void lc_vkCmdSetRasterizerDiscardEnable(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->render.raster.discard = enable;
}

void lc_vkCmdSetDepthClampEnableEXT(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->render.raster.depth_clamp = enable;
}

void lc_vkCmdSetDepthClipNegativeOneToOneEXT(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->render.raster.depth_minus_one_to_one = enable;
}

void lc_vkCmdSetRasterizationStreamEXT(VkCommandBuffer commands, uint32_t stream)
{
    change(commands)->render.raster.stream = stream;
}

void lc_vkCmdSetPolygonModeEXT(VkCommandBuffer commands, VkPolygonMode mode)
{
    change(commands)->render.raster.polygon_mode = mode;
}

void lc_vkCmdSetCullMode(VkCommandBuffer commands, VkCullModeFlags mode)
{
    change(commands)->render.raster.cull_mode = mode;
}

void lc_vkCmdSetFrontFace(VkCommandBuffer commands, VkFrontFace face)
{
    change(commands)->render.raster.front_face = face;
}

void lc_vkCmdSetConservativeRasterizationModeEXT(VkCommandBuffer commands, VkConservativeRasterizationModeEXT mode)
{
    change(commands)->render.raster.conservative_mode = mode;
}

void lc_vkCmdSetExtraPrimitiveOverestimationSizeEXT(VkCommandBuffer commands, float size_px)
{
    change(commands)->render.raster.extra_overestimation_px = size_px;
}

void lc_vkCmdSetDepthBiasEnable(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->render.raster.depth_bias = enable;
}

void lc_vkCmdSetLineWidth(VkCommandBuffer commands, float width)
{
    change(commands)->render.raster.line_width = width;
}

void lc_vkCmdSetLineRasterizationModeEXT(VkCommandBuffer commands, VkLineRasterizationModeEXT mode)
{
    change(commands)->render.raster.line_mode = mode;
}

void lc_vkCmdSetLineStippleEnableEXT(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->render.raster.line_stipple = enable;
}

void lc_vkCmdSetRasterizationSamplesEXT(VkCommandBuffer commands, VkSampleCountFlagBits samples)
{
    change(commands)->render.multisample.samples = samples;
}

void lc_vkCmdSetSampleLocationsEnableEXT(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->render.multisample.custom_locations = enable;
}

void lc_vkCmdSetSampleLocationsEXT(VkCommandBuffer commands, const VkSampleLocationsInfoEXT *info)
{
    lc_vk_set_sample_locations(&change(commands)->render, info);
}

void lc_vkCmdSetAlphaToCoverageEnableEXT(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->render.multisample.alpha_to_coverage = enable;
}

void lc_vkCmdSetAlphaToOneEnableEXT(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->render.multisample.alpha_to_one = enable;
}

void lc_vkCmdSetDepthTestEnable(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->render.depth.test = enable;
}

void lc_vkCmdSetDepthWriteEnable(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->render.depth.write = enable;
}

void lc_vkCmdSetDepthCompareOp(VkCommandBuffer commands, VkCompareOp op)
{
    change(commands)->render.depth.compare = op;
}

void lc_vkCmdSetDepthBoundsTestEnable(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->render.depth.bounds_test = enable;
}

void lc_vkCmdSetStencilTestEnable(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->render.stencil.test = enable;
}

void lc_vkCmdSetLogicOpEnableEXT(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->render.blend.logic_op_enabled = enable;
}

void lc_vkCmdSetLogicOpEXT(VkCommandBuffer commands, VkLogicOp op)
{
    change(commands)->render.blend.logic_op = op;
}

/* `face` is the number of a bit of VkStencilFaceFlags. */
static VkStencilOpState *change_stencil(VkCommandBuffer commands, uint64_t face)
{
    struct lc_render_state *render = &change(commands)->render;
    return 1U << face == VK_STENCIL_FACE_FRONT_BIT ? &render->stencil.front : &render->stencil.back;
}

void lc_vkCmdSetStencilCompareMask(VkCommandBuffer commands, VkStencilFaceFlags faces, uint32_t value)
{
    LC_FOREACH_BIT (face, faces & VK_STENCIL_FACE_FRONT_AND_BACK)
        change_stencil(commands, face)->compareMask = value;
}

void lc_vkCmdSetStencilWriteMask(VkCommandBuffer commands, VkStencilFaceFlags faces, uint32_t value)
{
    LC_FOREACH_BIT (face, faces & VK_STENCIL_FACE_FRONT_AND_BACK)
        change_stencil(commands, face)->writeMask = value;
}

void lc_vkCmdSetStencilReference(VkCommandBuffer commands, VkStencilFaceFlags faces, uint32_t value)
{
    LC_FOREACH_BIT (face, faces & VK_STENCIL_FACE_FRONT_AND_BACK)
        change_stencil(commands, face)->reference = value;
}

void lc_vkCmdSetStencilOp(VkCommandBuffer commands, VkStencilFaceFlags faces, VkStencilOp fail, VkStencilOp pass,
                          VkStencilOp depth_fail, VkCompareOp compare)
{
    LC_FOREACH_BIT (face, faces & VK_STENCIL_FACE_FRONT_AND_BACK) {
        VkStencilOpState *stencil = change_stencil(commands, face);
        stencil->failOp = fail;
        stencil->passOp = pass;
        stencil->depthFailOp = depth_fail;
        stencil->compareOp = compare;
    }
}

void lc_vkCmdSetDepthClipEnableEXT(VkCommandBuffer commands, VkBool32 enable)
{
    struct lc_vk_graphics_state *state = change(commands);
    state->render.raster.depth_clip = enable;
    state->explicit_depth_clip = true;
}

void lc_vkCmdSetDepthBias(VkCommandBuffer commands, float constant, float clamp, float slope)
{
    struct lc_render_state *render = &change(commands)->render;
    render->raster.depth_bias_constant = constant;
    render->raster.depth_bias_clamp = clamp;
    render->raster.depth_bias_slope = slope;
}

void lc_vkCmdSetDepthBounds(VkCommandBuffer commands, float min, float max)
{
    struct lc_render_state *render = &change(commands)->render;
    render->depth.min_bound = min;
    render->depth.max_bound = max;
}

void lc_vkCmdSetLineStippleEXT(VkCommandBuffer commands, uint32_t factor, uint16_t pattern)
{
    struct lc_render_state *render = &change(commands)->render;
    render->raster.line_stipple_factor = factor;
    render->raster.line_stipple_pattern = pattern;
}

void lc_vkCmdSetSampleMaskEXT(VkCommandBuffer commands, VkSampleCountFlagBits samples, const VkSampleMask *mask)
{
    change(commands)->render.multisample.mask = mask[0];
}

void lc_vkCmdSetBlendConstants(VkCommandBuffer commands, const float constants[4])
{
    memcpy(change(commands)->render.blend.constants, constants, 4 * sizeof(float));
}

void lc_vkCmdSetColorWriteEnableEXT(VkCommandBuffer commands, uint32_t count, const VkBool32 *enables)
{
    uint32_t mask = UINT32_MAX;
    for (uint32_t i = 0; i < count; i++)
        mask &= ~((uint32_t)!enables[i] << i);
    change(commands)->render.blend.write_enables = mask;
}

void lc_vkCmdSetColorBlendEnableEXT(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBool32 *enables)
{
    for (uint32_t i = 0; i < count; i++)
        change(commands)->render.blend.attachments[first + i].blendEnable = enables[i];
}

void lc_vkCmdSetColorBlendEquationEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                      const VkColorBlendEquationEXT *equations)
{
    for (uint32_t i = 0; i < count; i++) {
        VkPipelineColorBlendAttachmentState *blend = &change(commands)->render.blend.attachments[first + i];
        blend->srcColorBlendFactor = equations[i].srcColorBlendFactor;
        blend->dstColorBlendFactor = equations[i].dstColorBlendFactor;
        blend->colorBlendOp = equations[i].colorBlendOp;
        blend->srcAlphaBlendFactor = equations[i].srcAlphaBlendFactor;
        blend->dstAlphaBlendFactor = equations[i].dstAlphaBlendFactor;
        blend->alphaBlendOp = equations[i].alphaBlendOp;
    }
}

void lc_vkCmdSetColorWriteMaskEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                  const VkColorComponentFlags *masks)
{
    for (uint32_t i = 0; i < count; i++)
        change(commands)->render.blend.attachments[first + i].colorWriteMask = masks[i];
}

void lc_vkCmdSetViewport(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkViewport *viewports)
{
    memcpy(&change(commands)->viewports.viewports[first], viewports, count * sizeof *viewports);
}

void lc_vkCmdSetViewportWithCount(VkCommandBuffer commands, uint32_t count, const VkViewport *viewports)
{
    change(commands)->viewports.count = count;
    lc_vkCmdSetViewport(commands, 0, count, viewports);
}

void lc_vkCmdSetScissor(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkRect2D *scissors)
{
    memcpy(&change(commands)->viewports.scissors[first], scissors, count * sizeof *scissors);
}

void lc_vkCmdSetScissorWithCount(VkCommandBuffer commands, uint32_t count, const VkRect2D *scissors)
{
    lc_vkCmdSetScissor(commands, 0, count, scissors);
}

void lc_vkCmdSetVertexInputEXT(VkCommandBuffer commands, uint32_t binding_count,
                               const VkVertexInputBindingDescription2EXT *bindings, uint32_t attribute_count,
                               const VkVertexInputAttributeDescription2EXT *attributes)
{
    struct lc_vertex_input *input = &change(commands)->vertex_input;
    memset(input, 0, sizeof *input);
    for (uint32_t i = 0; i < binding_count; i++) {
        struct lc_vertex_binding *binding = &input->bindings[bindings[i].binding];
        binding->stride_B = bindings[i].stride;
        binding->per_instance = bindings[i].inputRate == VK_VERTEX_INPUT_RATE_INSTANCE;
        binding->divisor = bindings[i].divisor;
    }
    for (uint32_t i = 0; i < attribute_count; i++) {
        input->attributes[attributes[i].location] =
            (struct lc_vertex_attribute){attributes[i].format, attributes[i].binding, attributes[i].offset};
    }
}

void lc_vkCmdBindVertexBuffers2(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer *buffers,
                                const VkDeviceSize *offsets_B, const VkDeviceSize *sizes_B,
                                const VkDeviceSize *strides_B)
{
    struct lc_vk_recording_state *recording = lc_vk_recording(commands);
    recording->vertex_buffers_changed = true;
    for (uint32_t i = 0; i < count; i++) {
        recording->vertex_buffers.ranges[first + i] =
            lc_vk_buffer_range(buffers[i], offsets_B[i], sizes_B ? sizes_B[i] : VK_WHOLE_SIZE);
        if (strides_B)
            change(commands)->vertex_input.bindings[first + i].stride_B = strides_B[i];
    }
}

void lc_vkCmdBindVertexBuffers(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer *buffers,
                               const VkDeviceSize *offsets_B)
{
    lc_vkCmdBindVertexBuffers2(commands, first, count, buffers, offsets_B, NULL, NULL);
}
