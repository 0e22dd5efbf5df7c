/* Dispatches and draws in one call. */
#include "tests/support/harness.h"

#include <string.h>

enum { MAX_TEXEL_B = 16, MAX_QUERY_B = 64 };

struct vkx_buffer test_buffer(const void *data, size_t size_B)
{
    return vkx_create_buffer(vk, &(struct vkx_buffer_info){size_B, TEST_BUFFER_USAGE, .data = data});
}

VkQueryPool test_query_pool(VkQueryType type, uint32_t count, VkQueryPipelineStatisticFlags statistics)
{
    VkQueryPoolCreateInfo create = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, NULL, 0, type, count, statistics};
    VkQueryPool pool;
    VKX_CHECK(vkCreateQueryPool(vk->device, &create, NULL, &pool));
    VKX_OWN(vk, QUERY_POOL, pool);
    vkResetQueryPool(vk->device, pool, 0, count);
    return pool;
}

const uint32_t *test_query_result(VkQueryPool pool, uint32_t query)
{
    uint32_t *values = test_alloc(MAX_QUERY_B);
    VKX_CHECK(
        vkGetQueryPoolResults(vk->device, pool, query, 1, MAX_QUERY_B, values, MAX_QUERY_B, VK_QUERY_RESULT_WAIT_BIT));
    return values;
}

struct vkx_set test_create_set(const VkDescriptorSetLayoutBinding *bindings, uint32_t count,
                               VkDescriptorSetLayoutCreateFlags flags)
{
    bool after_bind = flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT;
    VkDescriptorBindingFlags each[VKX_MAX_BINDINGS];
    VkDescriptorPoolSize sizes[VKX_MAX_BINDINGS];
    for (uint32_t i = 0; i < count; i++) {
        each[i] = VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT | VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT;
        sizes[i] = (VkDescriptorPoolSize){bindings[i].descriptorType, bindings[i].descriptorCount};
    }
    VkDescriptorSetLayoutBindingFlagsCreateInfo binding_flags = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, NULL, after_bind ? count : 0, each};
    VkDescriptorSetLayoutCreateInfo layout = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, &binding_flags,
                                              flags, count, bindings};
    struct vkx_set set = {0};
    VKX_CHECK(vkCreateDescriptorSetLayout(vk->device, &layout, NULL, &set.layout));
    VKX_OWN(vk, DESCRIPTOR_SET_LAYOUT, set.layout);
    if (flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT_KHR)
        return set;

    VkDescriptorPoolInlineUniformBlockCreateInfo blocks = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_INLINE_UNIFORM_BLOCK_CREATE_INFO, NULL, count};
    VkDescriptorPoolCreateInfo pool = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
                                       &blocks,
                                       after_bind ? VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT : 0,
                                       1,
                                       count,
                                       sizes};
    VkDescriptorSetAllocateInfo allocate = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, VK_NULL_HANDLE, 1,
                                            &set.layout};
    VKX_CHECK(vkCreateDescriptorPool(vk->device, &pool, NULL, &allocate.descriptorPool));
    VKX_OWN(vk, DESCRIPTOR_POOL, allocate.descriptorPool);
    VKX_CHECK(vkAllocateDescriptorSets(vk->device, &allocate, &set.handle));
    return set;
}

void test_dispatch(const struct vkx_pipeline *pipeline)
{
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_bind(commands, pipeline);
    vkCmdDispatch(commands, 1, 1, 1);
    vkx_finish(vk, commands);
}

static struct vkx_set create_set(const struct vkx_binding *bindings)
{
    if (!bindings->buffer && !bindings->view && !bindings->sampler && !bindings->buffer_view)
        return (struct vkx_set){0};
    struct vkx_set_info info;
    memcpy(info.bindings, bindings, sizeof(info.bindings));
    return vkx_create_set(vk, &info);
}

/* Gives `shader` the code of `source`, if there is any, and keeps its constants. */
static void compile_into(struct vkx_shader *shader, const char *stage, const char *source)
{
    if (!source)
        return;
    struct vkx_shader compiled = test_glsl(stage, source);
    shader->code = compiled.code;
    shader->size_B = compiled.size_B;
}

struct vkx_pipeline test_compute_pipeline(const struct test_compute_info *info)
{
    struct vkx_compute_info create = {info->shader, {create_set(info->bindings)}};
    compile_into(&create.shader, "comp", info->glsl);
    return vkx_create_compute(vk, &create);
}

void test_compute(const struct test_compute_info *info)
{
    struct vkx_pipeline pipeline = test_compute_pipeline(info);
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_bind(commands, &pipeline);
    if (info->push)
        vkx_push(commands, &pipeline, info->push, info->push_B);
    vkCmdDispatch(commands, LC_MAX(info->groups[0], 1), LC_MAX(info->groups[1], 1), LC_MAX(info->groups[2], 1));
    vkx_finish(vk, commands);
}

struct vkx_pipeline test_draw_pipeline(const struct test_draw_info *info)
{
    static const char cover[] =
        GLSL(void main() { gl_Position = vec4(gl_VertexIndex % 2 * 4 - 1, gl_VertexIndex / 2 * 4 - 1, 0, 1); });

    struct vkx_graphics_info state = info->state;
    compile_into(&state.vertex, "vert", info->vertex || state.vertex.code ? info->vertex : cover);
    compile_into(&state.control, "tesc", info->control);
    compile_into(&state.evaluation, "tese", info->evaluation);
    compile_into(&state.geometry, "geom", info->geometry);
    compile_into(&state.fragment, "frag", info->fragment);
    if (!state.sets[0].layout)
        state.sets[0] = create_set(info->bindings);
    return vkx_create_graphics(vk, &state);
}

void test_draw(const struct test_draw_info *info)
{
    struct vkx_pipeline pipeline = test_draw_pipeline(info);
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_begin_rendering(commands, &info->targets);
    vkx_bind(commands, &pipeline);
    if (info->push)
        vkx_push(commands, &pipeline, info->push, info->push_B);
    if (info->vertices)
        vkCmdBindVertexBuffers(commands, 0, 1, &info->vertices, &(VkDeviceSize){0});
    if (info->record)
        info->record(commands, info->data);
    else
        vkCmdDraw(commands, info->vertex_count ? info->vertex_count : 3, LC_MAX(info->instance_count, 1), 0, 0);
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);
}

void test_begin_render_pass(VkCommandBuffer commands, VkRenderPass pass, VkExtent2D extent_px, const VkImageView *views,
                            const VkClearValue *clear)
{
    VkFramebufferCreateInfo create = {
        VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO, NULL, 0, pass, 0, views, extent_px.width, extent_px.height, 1};
    while (views[create.attachmentCount])
        create.attachmentCount++;
    VkRenderPassBeginInfo begin = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                   NULL,
                                   pass,
                                   VK_NULL_HANDLE,
                                   {.extent = extent_px},
                                   clear != NULL,
                                   clear};
    VKX_CHECK(vkCreateFramebuffer(vk->device, &create, NULL, &begin.framebuffer));
    VKX_OWN(vk, FRAMEBUFFER, begin.framebuffer);
    vkCmdBeginRenderPass(commands, &begin, VK_SUBPASS_CONTENTS_INLINE);
    vkCmdSetViewport(commands, 0, 1, &(VkViewport){0, 0, (float)extent_px.width, (float)extent_px.height, 0, 1});
    vkCmdSetScissor(commands, 0, 1, &begin.renderArea);
}

void *test_render(VkFormat format, VkExtent2D extent_px, const struct test_draw_info *info)
{
    struct vkx_image target = vkx_create_image(
        vk, &(struct vkx_image_info){format, {extent_px.width, extent_px.height}, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
    struct test_draw_info draw = *info;
    draw.state.colors[0] = format;
    draw.targets.extent_px = extent_px;
    draw.targets.colors[0].view = target.view;
    draw.targets.colors[0].load = VK_ATTACHMENT_LOAD_OP_CLEAR;
    test_draw(&draw);

    size_t size_B = (size_t)extent_px.width * extent_px.height * MAX_TEXEL_B;
    struct vkx_texels texels = {test_alloc(size_B), size_B};
    vkx_read_image(vk, &target, &texels);
    return texels.data;
}
