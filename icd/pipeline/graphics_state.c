#include "icd/pipeline/graphics_state.h"

#include "icd/pipeline/render_pass.h"

#include <string.h>

/* The bytes that a dynamic state covers: a member, or one in each element of an array. */
struct dynamic_field {
    VkDynamicState state;
    uint16_t offset_B, size_B, count, stride_B;
};

#define STATE(path) (((struct lc_vk_graphics_state *)0)->path)
#define PLACE(path) offsetof(struct lc_vk_graphics_state, path), sizeof STATE(path)
#define FIELD(name, path) {VK_DYNAMIC_STATE_##name, PLACE(path), 1, 0}
#define EACH(name, array, member) \
    {VK_DYNAMIC_STATE_##name, PLACE(array[0].member), LC_COUNT(STATE(array)), sizeof STATE(array[0])}
#define BOTH_FACES(name, member) FIELD(name, render.stencil.front.member), FIELD(name, render.stencil.back.member)

static const struct dynamic_field dynamic_fields[] = {
    FIELD(VERTEX_INPUT_EXT, vertex_input),
    EACH(VERTEX_INPUT_BINDING_STRIDE, vertex_input.bindings, stride_B),

    FIELD(PRIMITIVE_TOPOLOGY, render.assembly.topology),
    FIELD(PRIMITIVE_RESTART_ENABLE, render.assembly.primitive_restart),
    FIELD(PROVOKING_VERTEX_MODE_EXT, render.assembly.provoking_last),
    FIELD(PATCH_CONTROL_POINTS_EXT, render.assembly.patch_control_points),
    FIELD(TESSELLATION_DOMAIN_ORIGIN_EXT, render.assembly.domain_origin_lower_left),

    FIELD(VIEWPORT, viewports.viewports),
    FIELD(VIEWPORT_WITH_COUNT, viewports.viewports),
    FIELD(VIEWPORT_WITH_COUNT, viewports.count),
    FIELD(SCISSOR, viewports.scissors),
    FIELD(SCISSOR_WITH_COUNT, viewports.scissors),

    FIELD(RASTERIZER_DISCARD_ENABLE, render.raster.discard),
    FIELD(DEPTH_CLAMP_ENABLE_EXT, render.raster.depth_clamp),
    FIELD(DEPTH_CLIP_ENABLE_EXT, render.raster.depth_clip),
    FIELD(DEPTH_CLIP_ENABLE_EXT, explicit_depth_clip),
    FIELD(DEPTH_CLIP_NEGATIVE_ONE_TO_ONE_EXT, render.raster.depth_minus_one_to_one),
    FIELD(RASTERIZATION_STREAM_EXT, render.raster.stream),
    FIELD(POLYGON_MODE_EXT, render.raster.polygon_mode),
    FIELD(CULL_MODE, render.raster.cull_mode),
    FIELD(FRONT_FACE, render.raster.front_face),
    FIELD(CONSERVATIVE_RASTERIZATION_MODE_EXT, render.raster.conservative_mode),
    FIELD(EXTRA_PRIMITIVE_OVERESTIMATION_SIZE_EXT, render.raster.extra_overestimation_px),
    FIELD(DEPTH_BIAS_ENABLE, render.raster.depth_bias),
    FIELD(DEPTH_BIAS, render.raster.bias),
    FIELD(LINE_WIDTH, render.raster.line_width),
    FIELD(LINE_RASTERIZATION_MODE_EXT, render.raster.line_mode),
    FIELD(LINE_STIPPLE_ENABLE_EXT, render.raster.line_stipple),
    FIELD(LINE_STIPPLE_EXT, render.raster.line_stipple_factor),
    FIELD(LINE_STIPPLE_EXT, render.raster.line_stipple_pattern),

    FIELD(RASTERIZATION_SAMPLES_EXT, render.multisample.samples),
    FIELD(SAMPLE_MASK_EXT, render.multisample.mask),
    FIELD(SAMPLE_LOCATIONS_ENABLE_EXT, render.multisample.custom_locations),
    FIELD(SAMPLE_LOCATIONS_EXT, render.multisample.locations),
    FIELD(ALPHA_TO_COVERAGE_ENABLE_EXT, render.multisample.alpha_to_coverage),
    FIELD(ALPHA_TO_ONE_ENABLE_EXT, render.multisample.alpha_to_one),

    FIELD(DEPTH_TEST_ENABLE, render.depth.test),
    FIELD(DEPTH_WRITE_ENABLE, render.depth.write),
    FIELD(DEPTH_COMPARE_OP, render.depth.compare),
    FIELD(DEPTH_BOUNDS_TEST_ENABLE, render.depth.bounds_test),
    FIELD(DEPTH_BOUNDS, render.depth.min_bound),
    FIELD(DEPTH_BOUNDS, render.depth.max_bound),
    FIELD(ATTACHMENT_FEEDBACK_LOOP_ENABLE_EXT, render.depth.feedback_loop),

    FIELD(STENCIL_TEST_ENABLE, render.stencil.test),
    BOTH_FACES(STENCIL_OP, failOp),
    BOTH_FACES(STENCIL_OP, passOp),
    BOTH_FACES(STENCIL_OP, depthFailOp),
    BOTH_FACES(STENCIL_OP, compareOp),
    BOTH_FACES(STENCIL_COMPARE_MASK, compareMask),
    BOTH_FACES(STENCIL_WRITE_MASK, writeMask),
    BOTH_FACES(STENCIL_REFERENCE, reference),

    FIELD(LOGIC_OP_ENABLE_EXT, render.blend.logic_op_enabled),
    FIELD(LOGIC_OP_EXT, render.blend.logic_op),
    FIELD(BLEND_CONSTANTS, render.blend.constants),
    FIELD(COLOR_WRITE_ENABLE_EXT, render.blend.write_enables),
    EACH(COLOR_BLEND_ENABLE_EXT, render.blend.attachments, blendEnable),
    EACH(COLOR_BLEND_EQUATION_EXT, render.blend.attachments, srcColorBlendFactor),
    EACH(COLOR_BLEND_EQUATION_EXT, render.blend.attachments, dstColorBlendFactor),
    EACH(COLOR_BLEND_EQUATION_EXT, render.blend.attachments, colorBlendOp),
    EACH(COLOR_BLEND_EQUATION_EXT, render.blend.attachments, srcAlphaBlendFactor),
    EACH(COLOR_BLEND_EQUATION_EXT, render.blend.attachments, dstAlphaBlendFactor),
    EACH(COLOR_BLEND_EQUATION_EXT, render.blend.attachments, alphaBlendOp),
    EACH(COLOR_BLEND_ADVANCED_EXT, render.blend.attachments, colorBlendOp),
    FIELD(COLOR_BLEND_ADVANCED_EXT, render.blend.advanced),
    EACH(COLOR_WRITE_MASK_EXT, render.blend.attachments, colorWriteMask),
};

static void mark_dynamic(struct lc_vk_graphics_state *mask, VkDynamicState state)
{
    for (const struct dynamic_field *field = dynamic_fields; field < dynamic_fields + LC_COUNT(dynamic_fields);
         field++) {
        for (uint32_t i = 0; field->state == state && i < field->count; i++)
            memset((char *)mask + field->offset_B + i * field->stride_B, 0xff, field->size_B);
    }
}

/* Whether all of a member is dynamic. */
#define IS_DYNAMIC(state, path) is_all_ones(&(state)->dynamic.path, sizeof(state)->dynamic.path)

static bool is_all_ones(const void *data, size_t size_B)
{
    const uint8_t *bytes = data;
    return bytes[0] == 0xff && memcmp(bytes, bytes + 1, size_B - 1) == 0;
}

static void read_vertex_input(struct lc_vertex_input *input, const VkPipelineVertexInputStateCreateInfo *info)
{
    for (uint32_t i = 0; i < info->vertexAttributeDescriptionCount; i++) {
        const VkVertexInputAttributeDescription *given = &info->pVertexAttributeDescriptions[i];
        input->attributes[given->location] = (struct lc_vertex_attribute){given->format, given->binding, given->offset};
    }
    for (uint32_t i = 0; i < info->vertexBindingDescriptionCount; i++) {
        const VkVertexInputBindingDescription *given = &info->pVertexBindingDescriptions[i];
        input->bindings[given->binding].stride_B = given->stride;
        input->bindings[given->binding].per_instance = given->inputRate == VK_VERTEX_INPUT_RATE_INSTANCE;
        input->bindings[given->binding].divisor = 1;
    }
    const VkPipelineVertexInputDivisorStateCreateInfoEXT *divisors =
        LC_VK_FIND(info, PIPELINE_VERTEX_INPUT_DIVISOR_STATE_CREATE_INFO_EXT);
    for (uint32_t i = 0; divisors && i < divisors->vertexBindingDivisorCount; i++)
        input->bindings[divisors->pVertexBindingDivisors[i].binding].divisor =
            divisors->pVertexBindingDivisors[i].divisor;
}

static void read_tessellation(struct lc_render_state *render, const VkPipelineTessellationStateCreateInfo *info)
{
    const VkPipelineTessellationDomainOriginStateCreateInfo *origin =
        LC_VK_FIND(info, PIPELINE_TESSELLATION_DOMAIN_ORIGIN_STATE_CREATE_INFO);
    render->assembly.patch_control_points = info->patchControlPoints;
    render->assembly.domain_origin_lower_left =
        origin && origin->domainOrigin == VK_TESSELLATION_DOMAIN_ORIGIN_LOWER_LEFT;
}

void lc_vk_set_depth_bias(struct lc_render_state *render, const VkDepthBiasInfoEXT *info)
{
    const VkDepthBiasRepresentationInfoEXT *unit = LC_VK_FIND(info, DEPTH_BIAS_REPRESENTATION_INFO_EXT);
    render->raster.bias = (struct lc_depth_bias_state){
        .constant = info->depthBiasConstantFactor,
        .clamp = info->depthBiasClamp,
        .slope = info->depthBiasSlopeFactor,
        .representation =
            unit ? unit->depthBiasRepresentation : VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORMAT_EXT,
        .exact = unit && unit->depthBiasExact,
    };
}

static void read_rasterization(struct lc_vk_graphics_state *values, const VkPipelineRasterizationStateCreateInfo *info)
{
    struct lc_render_state *render = &values->render;
    render->raster.discard = info->rasterizerDiscardEnable;
    render->raster.depth_clamp = info->depthClampEnable;
    render->raster.polygon_mode = info->polygonMode;
    render->raster.cull_mode = info->cullMode;
    render->raster.front_face = info->frontFace;
    render->raster.depth_bias = info->depthBiasEnable;
    lc_vk_set_depth_bias(render, &(VkDepthBiasInfoEXT){
                                     .pNext = info->pNext,
                                     .depthBiasConstantFactor = info->depthBiasConstantFactor,
                                     .depthBiasClamp = info->depthBiasClamp,
                                     .depthBiasSlopeFactor = info->depthBiasSlopeFactor,
                                 });
    render->raster.line_width = info->lineWidth;

    const VkPipelineRasterizationDepthClipStateCreateInfoEXT *clip =
        LC_VK_FIND(info, PIPELINE_RASTERIZATION_DEPTH_CLIP_STATE_CREATE_INFO_EXT);
    values->explicit_depth_clip = clip != NULL;
    render->raster.depth_clip = clip && clip->depthClipEnable;

    const VkPipelineRasterizationStateStreamCreateInfoEXT *stream =
        LC_VK_FIND(info, PIPELINE_RASTERIZATION_STATE_STREAM_CREATE_INFO_EXT);
    render->raster.stream = stream ? stream->rasterizationStream : 0;

    const VkPipelineRasterizationConservativeStateCreateInfoEXT *conservative =
        LC_VK_FIND(info, PIPELINE_RASTERIZATION_CONSERVATIVE_STATE_CREATE_INFO_EXT);
    if (conservative) {
        render->raster.conservative_mode = conservative->conservativeRasterizationMode;
        render->raster.extra_overestimation_px = conservative->extraPrimitiveOverestimationSize;
    }

    const VkPipelineRasterizationProvokingVertexStateCreateInfoEXT *provoking =
        LC_VK_FIND(info, PIPELINE_RASTERIZATION_PROVOKING_VERTEX_STATE_CREATE_INFO_EXT);
    render->assembly.provoking_last =
        provoking && provoking->provokingVertexMode == VK_PROVOKING_VERTEX_MODE_LAST_VERTEX_EXT;

    const VkPipelineRasterizationLineStateCreateInfoEXT *line =
        LC_VK_FIND(info, PIPELINE_RASTERIZATION_LINE_STATE_CREATE_INFO_EXT);
    if (line) {
        render->raster.line_mode = line->lineRasterizationMode;
        render->raster.line_stipple = line->stippledLineEnable;
        render->raster.line_stipple_factor = line->lineStippleFactor;
        render->raster.line_stipple_pattern = line->lineStipplePattern;
    }
}

static void read_viewports(struct lc_vk_static_state *state, const VkPipelineViewportStateCreateInfo *info)
{
    struct lc_viewports *viewports = &state->values.viewports;
    viewports->count = info->viewportCount;
    for (uint32_t i = 0; !IS_DYNAMIC(state, viewports.viewports) && i < info->viewportCount; i++)
        viewports->viewports[i] = info->pViewports[i];
    for (uint32_t i = 0; !IS_DYNAMIC(state, viewports.scissors) && i < info->scissorCount; i++)
        viewports->scissors[i] = info->pScissors[i];
    const VkPipelineViewportDepthClipControlCreateInfoEXT *control =
        LC_VK_FIND(info, PIPELINE_VIEWPORT_DEPTH_CLIP_CONTROL_CREATE_INFO_EXT);
    state->values.render.raster.depth_minus_one_to_one = control && control->negativeOneToOne;
}

static uint8_t snap_to_sample_grid(float position)
{
    return position > 0 ? (uint8_t)LC_MIN(position * LC_SAMPLE_GRID + 0.5F, LC_SAMPLE_GRID - 1.0F) : 0;
}

void lc_vk_set_sample_locations(struct lc_render_state *render, const VkSampleLocationsInfoEXT *info)
{
    for (uint32_t i = 0; i < LC_MIN(info->sampleLocationsCount, (uint32_t)LC_MAX_SAMPLES); i++) {
        render->multisample.locations[0][i] = snap_to_sample_grid(info->pSampleLocations[i].x);
        render->multisample.locations[1][i] = snap_to_sample_grid(info->pSampleLocations[i].y);
    }
}

static void read_multisample(struct lc_vk_static_state *state, const VkPipelineMultisampleStateCreateInfo *info)
{
    struct lc_render_state *render = &state->values.render;
    render->multisample.samples = info->rasterizationSamples;
    render->multisample.sample_shading = info->sampleShadingEnable;
    render->multisample.min_sample_shading = info->sampleShadingEnable ? info->minSampleShading : 0;
    render->multisample.alpha_to_coverage = info->alphaToCoverageEnable;
    render->multisample.alpha_to_one = info->alphaToOneEnable;
    if (!IS_DYNAMIC(state, render.multisample.mask) && info->pSampleMask)
        render->multisample.mask = info->pSampleMask[0];

    const VkPipelineSampleLocationsStateCreateInfoEXT *locations =
        LC_VK_FIND(info, PIPELINE_SAMPLE_LOCATIONS_STATE_CREATE_INFO_EXT);
    render->multisample.custom_locations = locations && locations->sampleLocationsEnable;
    bool may_use = render->multisample.custom_locations || IS_DYNAMIC(state, render.multisample.custom_locations);
    if (locations && may_use && !IS_DYNAMIC(state, render.multisample.locations))
        lc_vk_set_sample_locations(render, &locations->sampleLocationsInfo);
}

static void read_depth_stencil(struct lc_render_state *render, const VkPipelineDepthStencilStateCreateInfo *info)
{
    render->depth.orders_reads =
        info->flags & (VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_DEPTH_ACCESS_BIT_EXT |
                       VK_PIPELINE_DEPTH_STENCIL_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_STENCIL_ACCESS_BIT_EXT);
    render->depth.test = info->depthTestEnable;
    render->depth.write = info->depthWriteEnable;
    render->depth.compare = info->depthCompareOp;
    render->depth.bounds_test = info->depthBoundsTestEnable;
    render->depth.min_bound = info->minDepthBounds;
    render->depth.max_bound = info->maxDepthBounds;
    render->stencil.test = info->stencilTestEnable;
    render->stencil.front = info->front;
    render->stencil.back = info->back;
}

static void read_blend(struct lc_vk_static_state *state, const VkPipelineColorBlendStateCreateInfo *info)
{
    struct lc_render_state *render = &state->values.render;
    render->blend.orders_reads =
        info->flags & VK_PIPELINE_COLOR_BLEND_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_BIT_EXT;
    render->blend.logic_op_enabled = info->logicOpEnable;
    render->blend.logic_op = info->logicOp;
    memcpy(render->blend.constants, info->blendConstants, sizeof info->blendConstants);
    bool has_attachments = !IS_DYNAMIC(state, render.blend.attachments) && info->pAttachments;
    for (uint32_t i = 0; has_attachments && i < info->attachmentCount; i++)
        render->blend.attachments[i] = info->pAttachments[i];

    const VkPipelineColorBlendAdvancedStateCreateInfoEXT *advanced =
        LC_VK_FIND(info, PIPELINE_COLOR_BLEND_ADVANCED_STATE_CREATE_INFO_EXT);
    for (uint32_t i = 0; advanced && i < LC_MAX_COLOR_ATTACHMENTS; i++) {
        render->blend.advanced[i] = (struct lc_advanced_blend){!advanced->srcPremultiplied, !advanced->dstPremultiplied,
                                                               (uint8_t)advanced->blendOverlap};
    }

    const VkPipelineColorWriteCreateInfoEXT *writes = LC_VK_FIND(info, PIPELINE_COLOR_WRITE_CREATE_INFO_EXT);
    for (uint32_t i = 0; writes && !IS_DYNAMIC(state, render.blend.write_enables) && i < writes->attachmentCount; i++)
        render->blend.write_enables &= ~((uint32_t)!writes->pColorWriteEnables[i] << i);
}

struct lc_vk_pipeline_targets lc_vk_pipeline_targets(const VkGraphicsPipelineCreateInfo *info)
{
    struct lc_vk_pipeline_targets targets = {0};
    const VkPipelineRenderingCreateInfo *rendering = LC_VK_FIND(info, PIPELINE_RENDERING_CREATE_INFO);
    if (info->renderPass) {
        const struct lc_vk_subpass *subpass = &lc_vk_render_pass(info->renderPass)->subpasses[info->subpass];
        targets.view_mask = subpass->view_mask;
        targets.has_depth_or_stencil = subpass->depth_stencil.attachment != VK_ATTACHMENT_UNUSED;
        for (uint32_t i = 0; i < LC_MAX_COLOR_ATTACHMENTS; i++)
            targets.has_color |= subpass->colors[i].attachment != VK_ATTACHMENT_UNUSED;
    } else if (rendering) {
        targets.view_mask = rendering->viewMask;
        targets.has_depth_or_stencil = rendering->depthAttachmentFormat || rendering->stencilAttachmentFormat;
        targets.has_color = rendering->colorAttachmentCount;
    }
    return targets;
}

VkPipelineCreateFlags2 lc_vk_pipeline_flags(const void *chain, VkPipelineCreateFlags flags)
{
    const VkPipelineCreateFlags2CreateInfo *wide =
        lc_vk_find(chain, VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO);
    return wide ? wide->flags : flags;
}

VkGraphicsPipelineLibraryFlagsEXT lc_vk_own_parts(const VkGraphicsPipelineCreateInfo *info)
{
    const VkGraphicsPipelineLibraryCreateInfoEXT *named = LC_VK_FIND(info, GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT);
    const VkPipelineLibraryCreateInfoKHR *linked = LC_VK_FIND(info, PIPELINE_LIBRARY_CREATE_INFO_KHR);
    if (named)
        return named->flags;
    if (lc_vk_pipeline_flags(info->pNext, info->flags) & VK_PIPELINE_CREATE_LIBRARY_BIT_KHR ||
        (linked && linked->libraryCount))
        return 0;
    return LC_VK_PART(VERTEX_INPUT_INTERFACE) | LC_VK_PART(PRE_RASTERIZATION_SHADERS) | LC_VK_PART(FRAGMENT_SHADER) |
           LC_VK_PART(FRAGMENT_OUTPUT_INTERFACE);
}

static bool has_tessellation(const VkGraphicsPipelineCreateInfo *info)
{
    for (uint32_t i = 0; i < info->stageCount; i++) {
        if (info->pStages[i].stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT)
            return true;
    }
    return false;
}

static bool always_discards(const struct lc_vk_static_state *state)
{
    return state->values.render.raster.discard && !IS_DYNAMIC(state, render.raster.discard);
}

/* In this and the next, a pointer may be NULL where all of its state is dynamic. */
static void read_geometry_parts(struct lc_vk_static_state *state, const VkGraphicsPipelineCreateInfo *info)
{
    struct lc_render_state *render = &state->values.render;
    if (state->parts & LC_VK_PART(VERTEX_INPUT_INTERFACE)) {
        if (!IS_DYNAMIC(state, vertex_input) && info->pVertexInputState)
            read_vertex_input(&state->values.vertex_input, info->pVertexInputState);
        if (info->pInputAssemblyState) {
            render->assembly.topology = info->pInputAssemblyState->topology;
            render->assembly.primitive_restart = info->pInputAssemblyState->primitiveRestartEnable;
        }
    }
    if (state->parts & LC_VK_PART(PRE_RASTERIZATION_SHADERS)) {
        if (has_tessellation(info) && info->pTessellationState)
            read_tessellation(render, info->pTessellationState);
        if (info->pRasterizationState)
            read_rasterization(&state->values, info->pRasterizationState);
        if (!always_discards(state) && info->pViewportState)
            read_viewports(state, info->pViewportState);
    }
}

static uint32_t unused_targets(const VkGraphicsPipelineCreateInfo *info)
{
    const VkPipelineRenderingCreateInfo *rendering = LC_VK_FIND(info, PIPELINE_RENDERING_CREATE_INFO);
    if (info->renderPass)
        return 0;
    uint32_t unused = (uint32_t)lc_low_bits(LC_TARGET_COUNT);
    if (!rendering)
        return unused;
    for (uint32_t i = 0; i < LC_MIN(rendering->colorAttachmentCount, (uint32_t)LC_MAX_COLOR_ATTACHMENTS); i++)
        unused &= ~((uint32_t)(rendering->pColorAttachmentFormats[i] != VK_FORMAT_UNDEFINED) << i);
    unused &= ~((uint32_t)(rendering->depthAttachmentFormat != VK_FORMAT_UNDEFINED) << LC_DEPTH_TARGET);
    return unused & ~((uint32_t)(rendering->stencilAttachmentFormat != VK_FORMAT_UNDEFINED) << LC_STENCIL_TARGET);
}

static void read_fragment_parts(struct lc_vk_static_state *state, const VkGraphicsPipelineCreateInfo *info)
{
    bool has_shader = state->parts & LC_VK_PART(FRAGMENT_SHADER);
    bool has_output = state->parts & LC_VK_PART(FRAGMENT_OUTPUT_INTERFACE);
    if (!has_shader && !has_output)
        return;
    struct lc_vk_pipeline_targets targets = lc_vk_pipeline_targets(info);
    bool formats_are_known = info->renderPass || has_output;
    if (has_shader && (targets.has_depth_or_stencil || !formats_are_known) && info->pDepthStencilState)
        read_depth_stencil(&state->values.render, info->pDepthStencilState);
    if (has_output && info->pMultisampleState)
        read_multisample(state, info->pMultisampleState);
    if (has_output && targets.has_color && info->pColorBlendState)
        read_blend(state, info->pColorBlendState);
    if (has_output)
        state->values.render.unused_targets = unused_targets(info);
}

void lc_vk_graphics_state_init(struct lc_vk_graphics_state *state)
{
    state->render.raster.line_width = 1;
    state->render.multisample.samples = 1;
    state->render.multisample.mask = UINT32_MAX;
    state->render.blend.write_enables = UINT32_MAX;
}

void lc_vk_static_state_add(struct lc_vk_static_state *state, const VkGraphicsPipelineCreateInfo *info)
{
    struct lc_vk_static_state own = {.parts = lc_vk_own_parts(info)};
    struct lc_render_state *render = &own.values.render;
    lc_vk_graphics_state_init(&own.values);
    render->depth.feedback_loop = lc_vk_pipeline_flags(info->pNext, info->flags) &
                                  VK_PIPELINE_CREATE_DEPTH_STENCIL_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT;
    for (uint32_t i = 0; own.parts && info->pDynamicState && i < info->pDynamicState->dynamicStateCount; i++)
        mark_dynamic(&own.dynamic, info->pDynamicState->pDynamicStates[i]);
    read_geometry_parts(&own, info);
    if (!always_discards(own.parts & LC_VK_PART(PRE_RASTERIZATION_SHADERS) ? &own : state))
        read_fragment_parts(&own, info);

    uint8_t *values = (uint8_t *)&own.values;
    const uint8_t *dynamic = (const uint8_t *)&own.dynamic;
    for (size_t i = 0; i < sizeof own.values; i++)
        values[i] &= ~dynamic[i];
    lc_vk_static_state_link(state, &own);
}

#define MEMBER(part, path) {LC_VK_PART(part), PLACE(path)}

/* A fragment shader's library may have the multisample state too, but must then agree with the output's. */
static const struct {
    VkGraphicsPipelineLibraryFlagsEXT part;
    uint16_t offset_B, size_B;
} part_members[] = {
    MEMBER(VERTEX_INPUT_INTERFACE, vertex_input),
    MEMBER(VERTEX_INPUT_INTERFACE, render.assembly.topology),
    MEMBER(VERTEX_INPUT_INTERFACE, render.assembly.primitive_restart),
    MEMBER(PRE_RASTERIZATION_SHADERS, render.assembly.provoking_last),
    MEMBER(PRE_RASTERIZATION_SHADERS, render.assembly.patch_control_points),
    MEMBER(PRE_RASTERIZATION_SHADERS, render.assembly.domain_origin_lower_left),
    MEMBER(PRE_RASTERIZATION_SHADERS, render.raster),
    MEMBER(PRE_RASTERIZATION_SHADERS, viewports),
    MEMBER(PRE_RASTERIZATION_SHADERS, explicit_depth_clip),
    MEMBER(FRAGMENT_SHADER, render.depth),
    MEMBER(FRAGMENT_SHADER, render.stencil),
    MEMBER(FRAGMENT_OUTPUT_INTERFACE, render.multisample),
    MEMBER(FRAGMENT_OUTPUT_INTERFACE, render.blend),
    MEMBER(FRAGMENT_OUTPUT_INTERFACE, render.unused_targets),
};

/* Any part may allow a feedback loop, or leave that to commands. In a mask it is no valid bool. */
static uint8_t *feedback_loop_of(const struct lc_vk_graphics_state *state)
{
    return (uint8_t *)&state->render.depth.feedback_loop;
}

void lc_vk_static_state_link(struct lc_vk_static_state *state, const struct lc_vk_static_state *library)
{
    uint8_t has_loop = *feedback_loop_of(&state->values) | *feedback_loop_of(&library->values);
    uint8_t loop_mask = *feedback_loop_of(&state->dynamic) | *feedback_loop_of(&library->dynamic);
    for (size_t i = 0; i < LC_COUNT(part_members); i++) {
        size_t offset_B = part_members[i].offset_B, size_B = part_members[i].size_B;
        if (library->parts & part_members[i].part) {
            memcpy((char *)&state->values + offset_B, (const char *)&library->values + offset_B, size_B);
            memcpy((char *)&state->dynamic + offset_B, (const char *)&library->dynamic + offset_B, size_B);
        }
    }
    *feedback_loop_of(&state->values) = has_loop;
    *feedback_loop_of(&state->dynamic) = loop_mask;
    state->parts |= library->parts;
}

static inline void merge_bytes(void *restrict merged, const struct lc_vk_static_state *state, const void *commanded,
                               size_t offset_B, size_t size_B)
{
    typedef uint32_t __attribute__((may_alias)) word;
    if (!state) {
        memcpy((char *)merged + offset_B, (const char *)commanded + offset_B, size_B);
        return;
    }
    const word *values = (const word *)&state->values, *dynamic = (const word *)&state->dynamic;
    for (size_t i = offset_B / sizeof(word); i < (offset_B + size_B) / sizeof(word); i++)
        ((word *)merged)[i] = (((const word *)commanded)[i] & dynamic[i]) | values[i];
}

void lc_vk_graphics_state_merge(struct lc_vk_graphics_state *merged, const struct lc_vk_static_state *state,
                                const struct lc_vk_graphics_state *commanded, uint32_t pieces)
{
    if (pieces & LC_VK_VIEWPORTS)
        merge_bytes(merged, state, commanded, PLACE(viewports));
    if (pieces & LC_VK_VERTEX_INPUT)
        merge_bytes(merged, state, commanded, PLACE(vertex_input));
    if (pieces & LC_VK_RENDER_STATE) {
        merge_bytes(merged, state, commanded, PLACE(render));
        merge_bytes(merged, state, commanded, PLACE(explicit_depth_clip));
        /* A pipeline may have these too, but must then agree with the commands. */
        merged->render.output_locations = commanded->render.output_locations;
        if (!merged->explicit_depth_clip)
            merged->render.raster.depth_clip = !merged->render.raster.depth_clamp;
    }
}
