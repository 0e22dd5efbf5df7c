/* The commands that set dynamic state. pipeline/graphics_state.c says which members each state covers. */
#include "icd/command/buffer.h"
#include "icd/resource/buffer.h"

#include <string.h>

static struct lc_vk_graphics_state *change_piece(VkCommandBuffer commands, enum lc_vk_piece piece)
{
    lc_vk_recording(commands)->changed_pieces |= piece;
    return &lc_vk_recording(commands)->dynamic_state;
}

static struct lc_render_state *change(VkCommandBuffer commands)
{
    return &change_piece(commands, LC_VK_RENDER_STATE)->render;
}

static struct lc_viewports *change_viewports(VkCommandBuffer commands)
{
    return &change_piece(commands, LC_VK_VIEWPORTS)->viewports;
}

static struct lc_vertex_input *change_vertex_input(VkCommandBuffer commands)
{
    return &change_piece(commands, LC_VK_VERTEX_INPUT)->vertex_input;
}

void lc_vkCmdSetPrimitiveTopology(VkCommandBuffer commands, VkPrimitiveTopology topology)
{
    change(commands)->assembly.topology = topology;
}

void lc_vkCmdSetPrimitiveRestartEnable(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->assembly.primitive_restart = enable;
}

void lc_vkCmdSetProvokingVertexModeEXT(VkCommandBuffer commands, VkProvokingVertexModeEXT mode)
{
    change(commands)->assembly.provoking_last = mode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;
}

void lc_vkCmdSetPatchControlPointsEXT(VkCommandBuffer commands, uint32_t count)
{
    change(commands)->assembly.patch_control_points = count;
}

void lc_vkCmdSetTessellationDomainOriginEXT(VkCommandBuffer commands, VkTessellationDomainOrigin origin)
{
    change(commands)->assembly.domain_origin_lower_left = origin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT;
}

void lc_vkCmdSetRasterizerDiscardEnable(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->raster.discard = enable;
}

void lc_vkCmdSetDepthClampEnableEXT(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->raster.depth_clamp = enable;
}

void lc_vkCmdSetDepthClipNegativeOneToOneEXT(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->raster.depth_minus_one_to_one = enable;
}

void lc_vkCmdSetRasterizationStreamEXT(VkCommandBuffer commands, uint32_t stream)
{
    change(commands)->raster.stream = stream;
}

void lc_vkCmdSetPolygonModeEXT(VkCommandBuffer commands, VkPolygonMode mode)
{
    change(commands)->raster.polygon_mode = mode;
}

void lc_vkCmdSetCullMode(VkCommandBuffer commands, VkCullModeFlags mode)
{
    change(commands)->raster.cull_mode = mode;
}

void lc_vkCmdSetFrontFace(VkCommandBuffer commands, VkFrontFace face)
{
    change(commands)->raster.front_face = face;
}

void lc_vkCmdSetConservativeRasterizationModeEXT(VkCommandBuffer commands, VkConservativeRasterizationModeEXT mode)
{
    change(commands)->raster.conservative_mode = mode;
}

void lc_vkCmdSetExtraPrimitiveOverestimationSizeEXT(VkCommandBuffer commands, float size_px)
{
    change(commands)->raster.extra_overestimation_px = size_px;
}

void lc_vkCmdSetDepthBiasEnable(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->raster.depth_bias = enable;
}

void lc_vkCmdSetLineWidth(VkCommandBuffer commands, float width)
{
    change(commands)->raster.line_width = width;
}

void lc_vkCmdSetLineRasterizationModeEXT(VkCommandBuffer commands, VkLineRasterizationModeEXT mode)
{
    change(commands)->raster.line_mode = mode;
}

void lc_vkCmdSetLineStippleEnableEXT(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->raster.line_stipple = enable;
}

void lc_vkCmdSetRasterizationSamplesEXT(VkCommandBuffer commands, VkSampleCountFlagBits samples)
{
    change(commands)->multisample.samples = samples;
}

void lc_vkCmdSetSampleLocationsEnableEXT(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->multisample.custom_locations = enable;
}

void lc_vkCmdSetSampleLocationsEXT(VkCommandBuffer commands, const VkSampleLocationsInfoEXT *info)
{
    lc_vk_set_sample_locations(change(commands), info);
}

void lc_vkCmdSetAlphaToCoverageEnableEXT(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->multisample.alpha_to_coverage = enable;
}

void lc_vkCmdSetAlphaToOneEnableEXT(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->multisample.alpha_to_one = enable;
}

void lc_vkCmdSetDepthTestEnable(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->depth.test = enable;
}

void lc_vkCmdSetDepthWriteEnable(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->depth.write = enable;
}

void lc_vkCmdSetDepthCompareOp(VkCommandBuffer commands, VkCompareOp op)
{
    change(commands)->depth.compare = op;
}

void lc_vkCmdSetDepthBoundsTestEnable(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->depth.bounds_test = enable;
}

void lc_vkCmdSetStencilTestEnable(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->stencil.test = enable;
}

void lc_vkCmdSetLogicOpEnableEXT(VkCommandBuffer commands, VkBool32 enable)
{
    change(commands)->blend.logic_op_enabled = enable;
}

void lc_vkCmdSetLogicOpEXT(VkCommandBuffer commands, VkLogicOp op)
{
    change(commands)->blend.logic_op = op;
}

/* `face` is the number of a bit of VkStencilFaceFlags. */
static VkStencilOpState *change_stencil(VkCommandBuffer commands, uint64_t face)
{
    struct lc_render_state *render = change(commands);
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
    struct lc_vk_graphics_state *state = change_piece(commands, LC_VK_RENDER_STATE);
    state->render.raster.depth_clip = enable;
    state->explicit_depth_clip = true;
}

void lc_vkCmdSetDepthBias2EXT(VkCommandBuffer commands, const VkDepthBiasInfoEXT *info)
{
    lc_vk_set_depth_bias(change(commands), info);
}

void lc_vkCmdSetDepthBias(VkCommandBuffer commands, float constant, float clamp, float slope)
{
    lc_vkCmdSetDepthBias2EXT(
        commands, &(VkDepthBiasInfoEXT){VK_STRUCTURE_TYPE_DEPTH_BIAS_INFO_EXT, NULL, constant, clamp, slope});
}

/* A loop through a colour attachment needs nothing: a fragment's colour is stored after its shader has run. */
void lc_vkCmdSetAttachmentFeedbackLoopEnableEXT(VkCommandBuffer commands, VkImageAspectFlags aspects)
{
    change(commands)->depth.feedback_loop = aspects & (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT);
}

void lc_vkCmdSetDepthBounds(VkCommandBuffer commands, float min, float max)
{
    struct lc_render_state *render = change(commands);
    render->depth.min_bound = min;
    render->depth.max_bound = max;
}

void lc_vkCmdSetLineStippleEXT(VkCommandBuffer commands, uint32_t factor, uint16_t pattern)
{
    struct lc_render_state *render = change(commands);
    render->raster.line_stipple_factor = factor;
    render->raster.line_stipple_pattern = pattern;
}

void lc_vkCmdSetSampleMaskEXT(VkCommandBuffer commands, VkSampleCountFlagBits samples, const VkSampleMask *mask)
{
    change(commands)->multisample.mask = mask[0];
}

void lc_vkCmdSetBlendConstants(VkCommandBuffer commands, const float constants[4])
{
    memcpy(change(commands)->blend.constants, constants, 4 * sizeof(float));
}

void lc_vkCmdSetColorWriteEnableEXT(VkCommandBuffer commands, uint32_t count, const VkBool32 *enables)
{
    uint32_t mask = UINT32_MAX;
    for (uint32_t i = 0; i < count; i++)
        mask &= ~((uint32_t)!enables[i] << i);
    change(commands)->blend.write_enables = mask;
}

void lc_vkCmdSetColorBlendEnableEXT(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBool32 *enables)
{
    for (uint32_t i = 0; i < count; i++)
        change(commands)->blend.attachments[first + i].blendEnable = enables[i];
}

void lc_vkCmdSetColorBlendEquationEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                      const VkColorBlendEquationEXT *equations)
{
    for (uint32_t i = 0; i < count; i++) {
        VkPipelineColorBlendAttachmentState *blend = &change(commands)->blend.attachments[first + i];
        blend->srcColorBlendFactor = equations[i].srcColorBlendFactor;
        blend->dstColorBlendFactor = equations[i].dstColorBlendFactor;
        blend->colorBlendOp = equations[i].colorBlendOp;
        blend->srcAlphaBlendFactor = equations[i].srcAlphaBlendFactor;
        blend->dstAlphaBlendFactor = equations[i].dstAlphaBlendFactor;
        blend->alphaBlendOp = equations[i].alphaBlendOp;
    }
}

void lc_vkCmdSetColorBlendAdvancedEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                      const VkColorBlendAdvancedEXT *blends)
{
    struct lc_render_state *render = change(commands);
    for (uint32_t i = 0; i < count; i++) {
        render->blend.attachments[first + i].colorBlendOp = blends[i].advancedBlendOp;
        render->blend.advanced[first + i] = (struct lc_advanced_blend){
            .straight_source = !blends[i].srcPremultiplied,
            .straight_destination = !blends[i].dstPremultiplied,
            .overlap = (uint8_t)blends[i].blendOverlap,
            .clamps = blends[i].clampResults,
        };
    }
}

void lc_vkCmdSetColorWriteMaskEXT(VkCommandBuffer commands, uint32_t first, uint32_t count,
                                  const VkColorComponentFlags *masks)
{
    for (uint32_t i = 0; i < count; i++)
        change(commands)->blend.attachments[first + i].colorWriteMask = masks[i];
}

void lc_vkCmdSetViewport(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkViewport *viewports)
{
    memcpy(&change_viewports(commands)->viewports[first], viewports, count * sizeof *viewports);
}

void lc_vkCmdSetViewportWithCount(VkCommandBuffer commands, uint32_t count, const VkViewport *viewports)
{
    change_viewports(commands)->count = count;
    lc_vkCmdSetViewport(commands, 0, count, viewports);
}

void lc_vkCmdSetScissor(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkRect2D *scissors)
{
    memcpy(&change_viewports(commands)->scissors[first], scissors, count * sizeof *scissors);
}

void lc_vkCmdSetScissorWithCount(VkCommandBuffer commands, uint32_t count, const VkRect2D *scissors)
{
    lc_vkCmdSetScissor(commands, 0, count, scissors);
}

void lc_vkCmdSetVertexInputEXT(VkCommandBuffer commands, uint32_t binding_count,
                               const VkVertexInputBindingDescription2EXT *bindings, uint32_t attribute_count,
                               const VkVertexInputAttributeDescription2EXT *attributes)
{
    struct lc_vertex_input *input = change_vertex_input(commands);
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
            change_vertex_input(commands)->bindings[first + i].stride_B = strides_B[i];
    }
}

void lc_vkCmdBindVertexBuffers(VkCommandBuffer commands, uint32_t first, uint32_t count, const VkBuffer *buffers,
                               const VkDeviceSize *offsets_B)
{
    lc_vkCmdBindVertexBuffers2(commands, first, count, buffers, offsets_B, NULL, NULL);
}
