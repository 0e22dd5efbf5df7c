/* Descriptor sets and pipelines. */
#include "examples/common/pipeline.h"

static bool binding_is_set(const struct vkx_binding *binding)
{
    return binding->buffer || binding->view || binding->sampler || binding->buffer_view;
}

static void write_binding(struct vkx *vk, VkDescriptorSet set, uint32_t index, const struct vkx_binding *binding)
{
    VkDescriptorImageInfo image = {binding->sampler, binding->view, VK_IMAGE_LAYOUT_GENERAL};
    VkDescriptorBufferInfo buffer = {binding->buffer, binding->offset_B,
                                     binding->range_B ? binding->range_B : VK_WHOLE_SIZE};
    VkWriteDescriptorSet write = {
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .dstSet = set,
        .dstBinding = index,
        .descriptorCount = 1,
        .descriptorType = binding->type,
        .pImageInfo = &image,
        .pBufferInfo = &buffer,
        .pTexelBufferView = &binding->buffer_view,
    };
    vkUpdateDescriptorSets(vk->device, 1, &write, 0, NULL);
}

struct vkx_set vkx_create_set(struct vkx *vk, const struct vkx_set_info *info)
{
    VkDescriptorSetLayoutBinding bindings[VKX_MAX_BINDINGS];
    VkDescriptorPoolSize sizes[VKX_MAX_BINDINGS];
    uint32_t count = 0;
    for (; count < VKX_MAX_BINDINGS && binding_is_set(&info->bindings[count]); count++) {
        VkDescriptorType type = info->bindings[count].type;
        VkShaderStageFlags stages =
            type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT ? VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_ALL;
        const VkSampler *immutable = info->bindings[count].immutable ? &info->bindings[count].sampler : NULL;
        bindings[count] = (VkDescriptorSetLayoutBinding){count, type, 1, stages, immutable};
        sizes[count] = (VkDescriptorPoolSize){type, 1};
    }

    struct vkx_set set;
    VkDescriptorSetLayoutCreateInfo layout = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .bindingCount = count,
        .pBindings = bindings,
    };
    VKX_CHECK(vkCreateDescriptorSetLayout(vk->device, &layout, NULL, &set.layout));
    VKX_OWN(vk, DESCRIPTOR_SET_LAYOUT, set.layout);

    VkDescriptorPoolCreateInfo pool = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .maxSets = 1,
        .poolSizeCount = count,
        .pPoolSizes = sizes,
    };
    VkDescriptorSetAllocateInfo allocate = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
        .descriptorSetCount = 1,
        .pSetLayouts = &set.layout,
    };
    VKX_CHECK(vkCreateDescriptorPool(vk->device, &pool, NULL, &allocate.descriptorPool));
    VKX_OWN(vk, DESCRIPTOR_POOL, allocate.descriptorPool);
    VKX_CHECK(vkAllocateDescriptorSets(vk->device, &allocate, &set.handle));

    for (uint32_t i = 0; i < count; i++)
        write_binding(vk, set.handle, i, &info->bindings[i]);
    return set;
}

struct vkx_pipeline vkx_create_layout(struct vkx *vk, VkPipelineBindPoint bind_point, const struct vkx_set *sets)
{
    struct vkx_pipeline pipeline = {.bind_point = bind_point};
    VkDescriptorSetLayout layouts[VKX_MAX_SETS];
    for (uint32_t i = 0; i < VKX_MAX_SETS && sets[i].layout; i++) {
        layouts[i] = sets[i].layout;
        pipeline.sets[pipeline.set_count++] = sets[i].handle;
    }
    VkPipelineLayoutCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .setLayoutCount = pipeline.set_count,
        .pSetLayouts = layouts,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &(VkPushConstantRange){VK_SHADER_STAGE_ALL, 0, VKX_PUSH_CONSTANTS_B},
    };
    VKX_CHECK(vkCreatePipelineLayout(vk->device, &create, NULL, &pipeline.layout));
    VKX_OWN(vk, PIPELINE_LAYOUT, pipeline.layout);
    return pipeline;
}

const VkSpecializationInfo *vkx_specialization(const struct vkx_shader *shader, struct vkx_constants *constants)
{
    uint32_t count = shader->constant_count;
    if (count > VKX_MAX_CONSTANTS)
        vkx_fail("a shader may have at most %d specialization constants", VKX_MAX_CONSTANTS);
    for (uint32_t i = 0; i < count; i++)
        constants->entries[i] = (VkSpecializationMapEntry){i, i * sizeof(uint32_t), sizeof(uint32_t)};
    constants->info = (VkSpecializationInfo){count, constants->entries, count * sizeof(uint32_t), shader->constants};
    return count ? &constants->info : NULL;
}

static VkPipelineShaderStageCreateInfo create_stage(struct vkx *vk, VkShaderStageFlagBits kind,
                                                    const struct vkx_shader *shader, struct vkx_constants *constants)
{
    VkPipelineShaderStageCreateInfo stage = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
        .stage = kind,
        .pName = "main",
        .pSpecializationInfo = vkx_specialization(shader, constants),
    };
    VkShaderModuleCreateInfo module = {
        .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
        .codeSize = shader->size_B,
        .pCode = shader->code,
    };
    VKX_CHECK(vkCreateShaderModule(vk->device, &module, NULL, &stage.module));
    return stage;
}

struct vkx_pipeline vkx_create_compute(struct vkx *vk, const struct vkx_compute_info *info)
{
    struct vkx_pipeline pipeline = vkx_create_layout(vk, VK_PIPELINE_BIND_POINT_COMPUTE, info->sets);
    struct vkx_constants constants;
    VkComputePipelineCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
        .pNext = info->next,
        .flags = info->flags,
        .stage = create_stage(vk, VK_SHADER_STAGE_COMPUTE_BIT, &info->shader, &constants),
        .layout = pipeline.layout,
    };
    VKX_CHECK(vkCreateComputePipelines(vk->device, VK_NULL_HANDLE, 1, &create, NULL, &pipeline.handle));
    VKX_OWN(vk, PIPELINE, pipeline.handle);
    vkDestroyShaderModule(vk->device, create.stage.module, NULL);
    return pipeline;
}

VkPipelineVertexInputStateCreateInfo vkx_vertex_input(const struct vkx_graphics_info *info)
{
    VkPipelineVertexInputStateCreateInfo state = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .pVertexBindingDescriptions = info->vertex_buffers,
        .pVertexAttributeDescriptions = info->attributes,
    };
    for (uint32_t i = 0; i < VKX_MAX_VERTEX_INPUTS && info->attributes[i].format; i++) {
        state.vertexAttributeDescriptionCount++;
        if (info->attributes[i].binding >= state.vertexBindingDescriptionCount)
            state.vertexBindingDescriptionCount = info->attributes[i].binding + 1;
    }
    return state;
}

struct vkx_graphics_info vkx_with_defaults(const struct vkx_graphics_info *info)
{
    static const VkPipelineInputAssemblyStateCreateInfo triangles = {.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST};
    static const VkPipelineInputAssemblyStateCreateInfo patches = {.topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST};
    struct vkx_graphics_info full = *info;
    full.raster.sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO;
    full.multisample.sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO;
    full.depth_stencil.sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO;
    if (!full.assembly)
        full.assembly = full.patch_size ? &patches : &triangles;
    if (!full.viewport_count)
        full.viewport_count = 1;
    if (full.raster.lineWidth == 0)
        full.raster.lineWidth = 1;
    if (!full.multisample.rasterizationSamples)
        full.multisample.rasterizationSamples = VK_SAMPLE_COUNT_1_BIT;
    for (uint32_t i = 0; i < VKX_MAX_COLORS; i++) {
        if (!full.blend[i].colorWriteMask) {
            full.blend[i].colorWriteMask = VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_G_BIT |
                                           VK_COLOR_COMPONENT_B_BIT | VK_COLOR_COMPONENT_A_BIT;
        }
    }
    return full;
}

VkPipelineColorBlendStateCreateInfo vkx_color_blend(const struct vkx_graphics_info *info)
{
    const float *constants = info->blend_constants;
    VkPipelineColorBlendStateCreateInfo state = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
        .pAttachments = info->blend,
        .blendConstants = {constants[0], constants[1], constants[2], constants[3]},
    };
    while (state.attachmentCount < VKX_MAX_COLORS && info->colors[state.attachmentCount])
        state.attachmentCount++;
    return state;
}

/* Adds the fixed-function state to `create`, which has the stages and the layout. */
static VkPipeline create_with_state(struct vkx *vk, const struct vkx_graphics_info *info,
                                    VkGraphicsPipelineCreateInfo create)
{
    VkPipelineVertexInputStateCreateInfo input = vkx_vertex_input(info);
    VkPipelineInputAssemblyStateCreateInfo assembly = *info->assembly;
    assembly.sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO;
    VkPipelineColorBlendStateCreateInfo blend = vkx_color_blend(info);
    blend.pNext = info->blend_next;
    blend.flags = info->blend_flags;
    VkPipelineViewportStateCreateInfo viewport = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
        .viewportCount = info->viewport_count,
        .scissorCount = info->viewport_count,
    };
    VkPipelineTessellationStateCreateInfo tessellation = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO,
        .patchControlPoints = info->patch_size,
    };
    VkDynamicState states[info->dynamic_count + 2];
    states[0] = VK_DYNAMIC_STATE_VIEWPORT;
    states[1] = VK_DYNAMIC_STATE_SCISSOR;
    for (uint32_t i = 0; i < info->dynamic_count; i++)
        states[2 + i] = info->dynamic[i];
    VkPipelineDynamicStateCreateInfo dynamic = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
        .dynamicStateCount = info->dynamic_count + 2,
        .pDynamicStates = states,
    };
    VkPipelineRenderingCreateInfo rendering = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
        .pNext = info->rendering_next,
        .viewMask = info->view_mask,
        .colorAttachmentCount = blend.attachmentCount,
        .pColorAttachmentFormats = info->colors,
        .depthAttachmentFormat = info->depth,
        .stencilAttachmentFormat = info->stencil,
    };

    create.pNext = info->render_pass ? NULL : &rendering;
    create.pVertexInputState = &input;
    create.pInputAssemblyState = &assembly;
    create.pTessellationState = info->patch_size ? &tessellation : NULL;
    create.pViewportState = &viewport;
    create.pRasterizationState = &info->raster;
    create.pMultisampleState = &info->multisample;
    create.pDepthStencilState = &info->depth_stencil;
    create.pColorBlendState = &blend;
    create.pDynamicState = &dynamic;
    VkPipeline handle;
    VKX_CHECK(vkCreateGraphicsPipelines(vk->device, info->cache, 1, &create, NULL, &handle));
    return handle;
}

struct vkx_pipeline vkx_create_graphics(struct vkx *vk, const struct vkx_graphics_info *info)
{
    /* In the order of the stages' bits. */
    const struct vkx_shader shaders[] = {info->vertex, info->control, info->evaluation, info->geometry, info->fragment};
    struct vkx_constants constants[VKX_COUNT(shaders)];
    VkPipelineShaderStageCreateInfo stages[VKX_COUNT(shaders)];
    uint32_t stage_count = 0;
    for (uint32_t i = 0; i < VKX_COUNT(shaders); i++) {
        if (shaders[i].code)
            stages[stage_count++] = create_stage(vk, VK_SHADER_STAGE_VERTEX_BIT << i, &shaders[i], &constants[i]);
    }

    struct vkx_pipeline pipeline = vkx_create_layout(vk, VK_PIPELINE_BIND_POINT_GRAPHICS, info->sets);
    VkGraphicsPipelineCreateInfo create = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .flags = info->flags,
        .stageCount = stage_count,
        .pStages = stages,
        .layout = pipeline.layout,
        .renderPass = info->render_pass,
        .subpass = info->subpass,
    };
    struct vkx_graphics_info full = vkx_with_defaults(info);
    pipeline.handle = create_with_state(vk, &full, create);
    VKX_OWN(vk, PIPELINE, pipeline.handle);
    for (uint32_t i = 0; i < stage_count; i++)
        vkDestroyShaderModule(vk->device, stages[i].module, NULL);
    return pipeline;
}
