/* Conditional rendering, secondary command buffers, queries and the modes of attachment resolves. */
#include "tests/support/image_model.h"

static const char count_groups[] = GLSL(
    layout(local_size_x = 5) in;
    layout(binding = 0) buffer Out { uint count; };
    void main() { if (gl_LocalInvocationIndex == 0) atomicAdd(count, 1); });

static struct vkx_pipeline counting_pipeline(const struct vkx_buffer *out)
{
    return test_compute_pipeline(
        &(struct test_compute_info){count_groups, .bindings = {VKX_STORAGE_BUFFER(out->handle)}});
}

DriverTest(commands, a_condition_skips_dispatches_until_it_ends,
           .extensions = VKX_NAMES("VK_EXT_conditional_rendering"))
{
    static const uint32_t values[] = {0, 256};
    struct vkx_buffer predicates = vkx_create_buffer(
        vk, &(struct vkx_buffer_info){sizeof(values), VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT, .data = values});
    struct vkx_buffer out = test_buffer(NULL, sizeof(uint32_t));
    struct vkx_pipeline pipeline = counting_pipeline(&out);

    /* Dispatch i has 2^i groups, so the count says which ran. */
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_bind(commands, &pipeline);
    for (uint32_t i = 0; i < 4; i++) {
        VkConditionalRenderingBeginInfoEXT info = {VK_STRUCTURE_TYPE_CONDITIONAL_RENDERING_BEGIN_INFO_EXT, NULL,
                                                   predicates.handle, i % 2 * sizeof(uint32_t),
                                                   i / 2 ? VK_CONDITIONAL_RENDERING_INVERTED_BIT_EXT : 0};
        TEST_FUNCTION(vkCmdBeginConditionalRenderingEXT)(commands, &info);
        vkCmdDispatch(commands, 1U << i, 1, 1);
        TEST_FUNCTION(vkCmdEndConditionalRenderingEXT)(commands);
        vkx_barrier(commands);
    }
    vkCmdDispatch(commands, 16, 1, 1);
    vkx_finish(vk, commands);
    cr_assert_eq(*(uint32_t *)out.data, 2 + 4 + 16);
}

DriverTest(commands, a_query_counts_between_its_ends_and_an_unused_one_is_not_ready)
{
    VkQueryPool pool = test_query_pool(VK_QUERY_TYPE_PIPELINE_STATISTICS, 2,
                                       VK_QUERY_PIPELINE_STATISTIC_VERTEX_SHADER_INVOCATIONS_BIT |
                                           VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT);
    struct vkx_buffer out = test_buffer(NULL, sizeof(uint32_t));
    struct vkx_pipeline pipeline = counting_pipeline(&out);

    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdResetQueryPool(commands, pool, 0, 2);
    vkx_bind(commands, &pipeline);
    vkCmdDispatch(commands, 7, 1, 1);
    vkx_barrier(commands);
    vkCmdBeginQuery(commands, pool, 0, 0);
    vkCmdDispatch(commands, 2, 3, 4);
    vkCmdEndQuery(commands, pool, 0);
    vkx_finish(vk, commands);

    uint32_t results[6] = {9, 9, 9, 9, 9, 9};
    cr_assert_eq(vkGetQueryPoolResults(vk->device, pool, 0, 2, sizeof(results), results, sizeof(results) / 2,
                                       VK_QUERY_RESULT_WITH_AVAILABILITY_BIT),
                 VK_NOT_READY);
    test_check_words(results, (uint32_t[]){0, 2 * 3 * 4 * 5, 1, 9, 9, 0}, 6, "two values and availability, twice");
}

DriverTest(commands, an_empty_dispatch_runs_nothing)
{
    struct vkx_buffer out = test_buffer(NULL, sizeof(uint32_t));
    struct vkx_pipeline pipeline = counting_pipeline(&out);
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_bind(commands, &pipeline);
    for (uint32_t empty_axis = 0; empty_axis <= 3; empty_axis++)
        vkCmdDispatch(commands, empty_axis == 0 ? 0 : 2, empty_axis == 1 ? 0 : 3, empty_axis == 2 ? 0 : 4);
    vkx_finish(vk, commands);
    cr_assert_eq(*(uint32_t *)out.data, 2 * 3 * 4);
}

DriverTest(commands, a_secondary_buffer_runs_each_time_within_the_query_that_it_inherits)
{
    const VkQueryPipelineStatisticFlags counted = VK_QUERY_PIPELINE_STATISTIC_COMPUTE_SHADER_INVOCATIONS_BIT;
    struct vkx_buffer out = test_buffer(NULL, sizeof(uint32_t));
    struct vkx_pipeline pipeline = counting_pipeline(&out);
    VkCommandBuffer secondary;
    VKX_CHECK(
        vkAllocateCommandBuffers(vk->device,
                                 &(VkCommandBufferAllocateInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL,
                                                                vk->queue->pool, VK_COMMAND_BUFFER_LEVEL_SECONDARY, 1},
                                 &secondary));
    VkCommandBufferInheritanceInfo inherited = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO,
                                                .pipelineStatistics = counted};
    VKX_CHECK(vkBeginCommandBuffer(
        secondary, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL,
                                               VK_COMMAND_BUFFER_USAGE_SIMULTANEOUS_USE_BIT, &inherited}));
    vkx_bind(secondary, &pipeline);
    vkCmdDispatch(secondary, 7, 1, 1);
    VKX_CHECK(vkEndCommandBuffer(secondary));

    VkQueryPool pool = test_query_pool(VK_QUERY_TYPE_PIPELINE_STATISTICS, 1, counted);
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdBeginQuery(commands, pool, 0, 0);
    vkCmdExecuteCommands(commands, 2, (VkCommandBuffer[]){secondary, secondary});
    vkCmdEndQuery(commands, pool, 0);
    vkx_finish(vk, commands);
    cr_assert_eq(*(uint32_t *)out.data, 2 * 7);
    cr_assert_eq(*test_query_result(pool, 0), 2 * 7 * 5);
}

static uint64_t device_time(void)
{
    VkCalibratedTimestampInfoEXT domain = {VK_STRUCTURE_TYPE_CALIBRATED_TIMESTAMP_INFO_EXT, NULL,
                                           VK_TIME_DOMAIN_DEVICE_EXT};
    uint64_t time = 0, deviation = 0;
    VKX_CHECK(TEST_FUNCTION(vkGetCalibratedTimestampsEXT)(vk->device, 1, &domain, &time, &deviation));
    return time;
}

DriverTest(commands, timestamps_lie_in_order_between_two_readings_of_the_clock,
           .extensions = VKX_NAMES("VK_EXT_calibrated_timestamps"))
{
    VkQueryPool pool = test_query_pool(VK_QUERY_TYPE_TIMESTAMP, 2, 0);
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, pool, 0);
    vkCmdWriteTimestamp(commands, VK_PIPELINE_STAGE_BOTTOM_OF_PIPE_BIT, pool, 1);
    uint64_t before = device_time(), stamps[2];
    vkx_finish(vk, commands);
    VKX_CHECK(
        vkGetQueryPoolResults(vk->device, pool, 0, 2, sizeof(stamps), stamps, sizeof(*stamps), VK_QUERY_RESULT_64_BIT));
    cr_assert(before <= stamps[0] && stamps[0] <= stamps[1] && stamps[1] <= device_time());
}

static void render_depth(const struct vkx_image *samples, const struct vkx_image *resolved, VkResolveModeFlagBits mode,
                         VkRect2D area)
{
    const char *fragment = GLSL(void main() { gl_FragDepth = vec4(0.25, 0.75, 0.125, 0.5)[gl_SampleID]; });
    struct vkx_pipeline pipeline = test_draw_pipeline(&(struct test_draw_info){
        .fragment = fragment,
        .state = {.depth = samples->format,
                  .depth_stencil = VKX_DEPTH_LESS,
                  .multisample.rasterizationSamples = VK_SAMPLE_COUNT_4_BIT},
    });
    VkRenderingAttachmentInfo depth = {
        VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, .imageView = samples->view,
        .imageLayout = VK_IMAGE_LAYOUT_GENERAL,      .resolveMode = mode,
        .resolveImageView = resolved->view,          .resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL,
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,       .clearValue.depthStencil.depth = 1,
    };
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdBeginRendering(commands, &(VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO, .renderArea = area,
                                                     .layerCount = 1, .pDepthAttachment = &depth});
    vkCmdSetViewport(commands, 0, 1,
                     &(VkViewport){0, 0, (float)samples->extent_px.width, (float)samples->extent_px.height, 0, 1});
    vkCmdSetScissor(commands, 0, 1, &area);
    vkx_bind(commands, &pipeline);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);
}

ImageTest(commands, depth_resolves_by_every_mode_within_the_render_area)
{
    static const struct {
        VkResolveModeFlagBits mode;
        double depth;
    } modes[] = {
        {VK_RESOLVE_MODE_SAMPLE_ZERO_BIT, 0.25},
        {VK_RESOLVE_MODE_AVERAGE_BIT, 0.40625},
        {VK_RESOLVE_MODE_MIN_BIT, 0.125},
        {VK_RESOLVE_MODE_MAX_BIT, 0.75},
    };
    struct test_random random = {1};
    struct vkx_image_info info = {
        VK_FORMAT_D32_SFLOAT, {270, 140}, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, .samples = 4};
    struct vkx_image samples = vkx_create_image(vk, &info);
    info.samples = 1;
    info.flags = flags;
    struct test_image *resolved = test_random_image(&info, &random);
    for (uint32_t i = 0; i < LC_COUNT(modes); i++) {
        const int32_t margin = (int32_t)i;
        render_depth(&samples, &resolved->image, modes[i].mode,
                     (VkRect2D){{margin, margin}, {270 - 2 * i, 140 - 2 * i}});
        TEST_FOREACH_ELEMENT (at, resolved, 0) {
            if (at.x >= margin && at.x < 270 - margin && at.y >= margin && at.y < 140 - margin)
                test_store(resolved, at, (double[4]){modes[i].depth});
        }
        test_check_image(resolved, test_text("mode %d", modes[i].mode));
    }
}
