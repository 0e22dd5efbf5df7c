/* Shader objects, and the state that draws with them need. */
#include "examples/common/pipeline.h"

VkShaderEXT vkx_create_shader(struct vkx *vk, const struct vkx_shader_info *info)
{
    VkDescriptorSetLayout layouts[VKX_MAX_SETS];
    struct vkx_constants constants;
    VkShaderCreateInfoEXT create = {
        .sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
        .stage = info->stage,
        .nextStage = info->next_stages,
        .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
        .codeSize = info->shader.size_B,
        .pCode = info->shader.code,
        .pName = "main",
        .pSetLayouts = layouts,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &(VkPushConstantRange){VK_SHADER_STAGE_ALL, 0, VKX_PUSH_CONSTANTS_B},
        .pSpecializationInfo = vkx_specialization(&info->shader, &constants),
    };
    for (uint32_t i = 0; i < VKX_MAX_SETS && info->sets[i].layout; i++)
        layouts[create.setLayoutCount++] = info->sets[i].layout;
    VkShaderEXT shader;
    VKX_CHECK(VKX_FUNCTION(vk, vkCreateShadersEXT)(vk->device, 1, &create, NULL, &shader));
    VKX_OWN(vk, SHADER_EXT, shader);
    return shader;
}

static void set_vertex_input(struct vkx *vk, VkCommandBuffer commands, const struct vkx_graphics_info *info)
{
    VkPipelineVertexInputStateCreateInfo input = vkx_vertex_input(info);
    VkVertexInputBindingDescription2EXT bindings[VKX_MAX_VERTEX_INPUTS];
    VkVertexInputAttributeDescription2EXT attributes[VKX_MAX_VERTEX_INPUTS];
    for (uint32_t i = 0; i < VKX_MAX_VERTEX_INPUTS; i++) {
        const VkVertexInputBindingDescription *binding = &info->vertex_buffers[i];
        const VkVertexInputAttributeDescription *attribute = &info->attributes[i];
        bindings[i] = (VkVertexInputBindingDescription2EXT){
            .sType = VK_STRUCTURE_TYPE_VERTEX_INPUT_BINDING_DESCRIPTION_2_EXT,
            .binding = binding->binding,
            .stride = binding->stride,
            .inputRate = binding->inputRate,
            .divisor = 1,
        };
        attributes[i] = (VkVertexInputAttributeDescription2EXT){
            .sType = VK_STRUCTURE_TYPE_VERTEX_INPUT_ATTRIBUTE_DESCRIPTION_2_EXT,
            .location = attribute->location,
            .binding = attribute->binding,
            .format = attribute->format,
            .offset = attribute->offset,
        };
    }
    VKX_FUNCTION(vk, vkCmdSetVertexInputEXT)(commands, input.vertexBindingDescriptionCount, bindings,
                                             input.vertexAttributeDescriptionCount, attributes);
    vkCmdSetPrimitiveTopology(commands, info->assembly->topology);
    vkCmdSetPrimitiveRestartEnable(commands, info->assembly->primitiveRestartEnable);
    if (info->patch_size) {
        VKX_FUNCTION(vk, vkCmdSetPatchControlPointsEXT)(commands, info->patch_size);
        VKX_FUNCTION(vk, vkCmdSetTessellationDomainOriginEXT)(commands, VK_TESSELLATION_DOMAIN_ORIGIN_UPPER_LEFT);
    }
}

static void set_rasterization(struct vkx *vk, VkCommandBuffer commands, const struct vkx_graphics_info *info)
{
    const VkPipelineRasterizationStateCreateInfo *raster = &info->raster;
    vkCmdSetRasterizerDiscardEnable(commands, raster->rasterizerDiscardEnable);
    vkCmdSetCullMode(commands, raster->cullMode);
    vkCmdSetFrontFace(commands, raster->frontFace);
    vkCmdSetLineWidth(commands, raster->lineWidth);
    vkCmdSetDepthBiasEnable(commands, raster->depthBiasEnable);
    vkCmdSetDepthBias(commands, raster->depthBiasConstantFactor, raster->depthBiasClamp, raster->depthBiasSlopeFactor);
    VKX_FUNCTION(vk, vkCmdSetPolygonModeEXT)(commands, raster->polygonMode);
    VKX_FUNCTION(vk, vkCmdSetDepthClampEnableEXT)(commands, raster->depthClampEnable);

    const VkPipelineMultisampleStateCreateInfo *multisample = &info->multisample;
    const VkSampleMask mask = multisample->pSampleMask ? *multisample->pSampleMask : UINT32_MAX;
    VKX_FUNCTION(vk, vkCmdSetRasterizationSamplesEXT)(commands, multisample->rasterizationSamples);
    VKX_FUNCTION(vk, vkCmdSetSampleMaskEXT)(commands, multisample->rasterizationSamples, &mask);
    VKX_FUNCTION(vk, vkCmdSetAlphaToCoverageEnableEXT)(commands, multisample->alphaToCoverageEnable);
    VKX_FUNCTION(vk, vkCmdSetAlphaToOneEnableEXT)(commands, multisample->alphaToOneEnable);
}

static void set_stencil(VkCommandBuffer commands, VkStencilFaceFlags face, const VkStencilOpState *stencil)
{
    vkCmdSetStencilOp(commands, face, stencil->failOp, stencil->passOp, stencil->depthFailOp, stencil->compareOp);
    vkCmdSetStencilCompareMask(commands, face, stencil->compareMask);
    vkCmdSetStencilWriteMask(commands, face, stencil->writeMask);
    vkCmdSetStencilReference(commands, face, stencil->reference);
}

static void set_tests(VkCommandBuffer commands, const VkPipelineDepthStencilStateCreateInfo *tests)
{
    vkCmdSetDepthTestEnable(commands, tests->depthTestEnable);
    vkCmdSetDepthWriteEnable(commands, tests->depthWriteEnable);
    vkCmdSetDepthCompareOp(commands, tests->depthCompareOp);
    vkCmdSetDepthBoundsTestEnable(commands, tests->depthBoundsTestEnable);
    vkCmdSetDepthBounds(commands, tests->minDepthBounds, tests->maxDepthBounds);
    vkCmdSetStencilTestEnable(commands, tests->stencilTestEnable);
    set_stencil(commands, VK_STENCIL_FACE_FRONT_BIT, &tests->front);
    set_stencil(commands, VK_STENCIL_FACE_BACK_BIT, &tests->back);
}

static void set_blending(struct vkx *vk, VkCommandBuffer commands, const struct vkx_graphics_info *info)
{
    VKX_FUNCTION(vk, vkCmdSetLogicOpEnableEXT)(commands, VK_FALSE);
    vkCmdSetBlendConstants(commands, info->blend_constants);
    for (uint32_t i = 0; i < vkx_color_blend(info).attachmentCount; i++) {
        const VkPipelineColorBlendAttachmentState *blend = &info->blend[i];
        VkColorBlendEquationEXT equation = {
            blend->srcColorBlendFactor, blend->dstColorBlendFactor, blend->colorBlendOp,
            blend->srcAlphaBlendFactor, blend->dstAlphaBlendFactor, blend->alphaBlendOp,
        };
        VKX_FUNCTION(vk, vkCmdSetColorBlendEnableEXT)(commands, i, 1, &blend->blendEnable);
        VKX_FUNCTION(vk, vkCmdSetColorBlendEquationEXT)(commands, i, 1, &equation);
        VKX_FUNCTION(vk, vkCmdSetColorWriteMaskEXT)(commands, i, 1, &blend->colorWriteMask);
    }
}

void vkx_set_state(struct vkx *vk, VkCommandBuffer commands, const struct vkx_graphics_info *info, VkExtent2D extent_px)
{
    struct vkx_graphics_info full = vkx_with_defaults(info);
    vkCmdSetViewportWithCount(commands, 1, &(VkViewport){0, 0, (float)extent_px.width, (float)extent_px.height, 0, 1});
    vkCmdSetScissorWithCount(commands, 1, &(VkRect2D){.extent = extent_px});
    set_vertex_input(vk, commands, &full);
    set_rasterization(vk, commands, &full);
    set_tests(commands, &full.depth_stencil);
    set_blending(vk, commands, &full);
}
