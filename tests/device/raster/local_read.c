/* Dynamic rendering that reads its own attachments, or whose pipelines see other attachments than it has. */
#include "tests/support/rectangle.h"

#include <stdlib.h>
#include <string.h>

#define LOCAL_READ "VK_KHR_dynamic_rendering_local_read"

enum { WIDTH = 264, HEIGHT = 136 };
static const VkRect2D whole_target = {{0, 0}, {WIDTH, HEIGHT}};
static const VkImageUsageFlags color_usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;

static void local_barrier(VkCommandBuffer commands)
{
    const VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL,
                                     VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT |
                                         VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT,
                                     VK_ACCESS_INPUT_ATTACHMENT_READ_BIT};
    vkCmdPipelineBarrier(commands,
                         VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT | VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT |
                             VK_PIPELINE_STAGE_EARLY_FRAGMENT_TESTS_BIT,
                         VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT, VK_DEPENDENCY_BY_REGION_BIT, 1, &barrier, 0, NULL, 0,
                         NULL);
}

/* ---- Each rectangle mixes its number into what the earlier ones have left ---- */

enum { RECTANGLES = 300, CLEARED = 5 };

static void draw_with_barriers(VkCommandBuffer commands, const void *data)
{
    for (uint32_t i = 0; i < RECTANGLES; i++) {
        vkCmdDraw(commands, 6, 1, 0, i);
        local_barrier(commands);
    }
}

/* Most are tiny, and lie on one another at a corner of tiles and blocks. */
static VkRect2D mixed_area(uint32_t index, struct test_random *random)
{
    if (index % 20 == 0)
        return test_random_area(whole_target.extent, random);
    VkRect2D area = test_random_area((VkExtent2D){6, 6}, random);
    return (VkRect2D){{area.offset.x + 125, area.offset.y + 125}, area.extent};
}

static void model_mixing(struct test_image *image, const VkRect2D *areas)
{
    TEST_FOREACH_PIXEL (at, whole_target)
        test_set_element(image, at, &(uint32_t){CLEARED});
    for (uint32_t i = 0; i < RECTANGLES; i++) {
        TEST_FOREACH_PIXEL (at, areas[i]) {
            uint32_t value;
            memcpy(&value, test_element(image, at), sizeof value);
            test_set_element(image, at, &(uint32_t){3 * value + i});
        }
    }
}

static void check_mixing(VkImageCreateFlags flags, VkImageTiling tiling, bool has_barriers)
{
    struct test_random random = {1};
    struct test_image *image = test_random_image(
        &(struct vkx_image_info){VK_FORMAT_R32_UINT, {WIDTH, HEIGHT}, color_usage, flags, .tiling = tiling}, &random);
    VkRect2D areas[RECTANGLES];
    for (uint32_t i = 0; i < RECTANGLES; i++)
        areas[i] = mixed_area(i, &random);
    test_draw(&(struct test_draw_info) {
        .vertex = GLSL(
            layout(binding = 1) readonly buffer Areas { ivec4 areas[]; };
            layout(location = 0) out flat uint number;
            void main() {
                int corner = int[](0, 2, 1, 1, 2, 3)[gl_VertexIndex];
                ivec4 area = areas[number = gl_InstanceIndex];
                gl_Position = vec4((area.xy + area.zw * ivec2(corner % 2, corner / 2)) / vec2(132, 68) - 1, 0, 1);
            }),
        .fragment = GLSL(
            layout(binding = 0, input_attachment_index = 0) uniform usubpassInput before;
            layout(location = 0) in flat uint number;
            layout(location = 0) out uint after;
            void main() { after = 3 * subpassLoad(before).r + number; }),
        .bindings = {{VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, .view = image->image.view},
                     VKX_STORAGE_BUFFER(test_buffer(areas, sizeof areas).handle)},
        .state = {.colors = {image->image.format},
                  .blend_flags =
                      has_barriers ? 0 : VK_PIPELINE_COLOR_BLEND_STATE_CREATE_RASTERIZATION_ORDER_ATTACHMENT_ACCESS_BIT_EXT},
        .targets = {whole_target.extent,
                    .colors = {{image->image.view, VK_ATTACHMENT_LOAD_OP_CLEAR, {.color.uint32 = {CLEARED}}}}},
        .vertex_count = 6,
        .instance_count = RECTANGLES,
        .record = has_barriers ? draw_with_barriers : NULL,
    });
    model_mixing(image, areas);
    test_check_image(image, test_text("flags %#x, tiling %d", flags, tiling));
}

static void check_all_kinds(bool has_barriers)
{
    check_mixing(0, VK_IMAGE_TILING_OPTIMAL, has_barriers);
    check_mixing(0, VK_IMAGE_TILING_LINEAR, has_barriers);
    check_mixing(TEST_SPARSE_IMAGE, VK_IMAGE_TILING_OPTIMAL, has_barriers);
}

DriverTest(local_read, sees_the_clear_and_the_draws_before_a_barrier, .extensions = VKX_NAMES(LOCAL_READ),
           .is_recent = true)
{
    check_all_kinds(true);
}

Test(local_read, of_a_hole_is_found_by_the_checker)
{
    setenv("LACUNA_CHECK", "on", true);
    test_open(&(struct test_info){.extensions = VKX_NAMES(LOCAL_READ), .is_recent = true});
    test_mute_log();
    check_mixing(TEST_SPARSE_IMAGE, VK_IMAGE_TILING_OPTIMAL, true);
    vkx_close(vk);
    const char *finding = strstr(test_take_log(), "unbound-read");
    cr_assert(finding && strstr(finding, "read by: vkCmdDraw"));
}

DriverTest(local_read, in_rasterization_order_sees_earlier_fragments_of_its_draw, .is_recent = true,
           .extensions = VKX_NAMES(LOCAL_READ, "VK_EXT_rasterization_order_attachment_access"))
{
    check_all_kinds(false);
}

/* ---- Depth ---- */

DriverTest(local_read, sees_each_sample_of_depth, .extensions = VKX_NAMES(LOCAL_READ), .is_recent = true)
{
    enum { SAMPLES = 4 };
    struct test_image *depth = test_create_image(&(struct vkx_image_info){
        VK_FORMAT_D32_SFLOAT,
        {WIDTH, HEIGHT},
        VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT,
        TEST_SPARSE_IMAGE,
        .samples = VK_SAMPLE_COUNT_4_BIT,
    });
    test_bind_with_holes(depth, 0);
    struct vkx_buffer out = test_buffer(NULL, sizeof(float[HEIGHT][WIDTH][SAMPLES]));
    const VkRenderingInputAttachmentIndexInfo indices = {VK_STRUCTURE_TYPE_RENDERING_INPUT_ATTACHMENT_INDEX_INFO,
                                                         .pDepthInputAttachmentIndex = &(uint32_t){3}};
    struct vkx_graphics_info state = {.multisample.rasterizationSamples = VK_SAMPLE_COUNT_4_BIT,
                                      .depth = depth->image.format};
    state.rendering_next = &indices;
    const struct vkx_pipeline reader = test_draw_pipeline(&(struct test_draw_info) {
        .fragment = GLSL(
            layout(binding = 0, input_attachment_index = 3) uniform subpassInputMS depth;
            layout(binding = 1) buffer Out { float seen[136][264][4]; };
            void main() { seen[int(gl_FragCoord.y)][int(gl_FragCoord.x)][gl_SampleID] = subpassLoad(depth, gl_SampleID).r; }),
        .bindings = {{VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, .view = depth->image.view}, VKX_STORAGE_BUFFER(out.handle)},
        .state = state,
    });
    state.rendering_next = NULL;
    state.depth_stencil = (VkPipelineDepthStencilStateCreateInfo)VKX_DEPTH_LESS;
    const struct vkx_pipeline writer = test_draw_pipeline(&(struct test_draw_info){
        .fragment = GLSL(void main() { gl_FragDepth = (gl_SampleID + 1) / 4.0; }), .state = state});

    VkCommandBuffer commands = vkx_begin(vk);
    vkx_begin_rendering(commands,
                        &(struct vkx_rendering_info){
                            whole_target.extent,
                            .depth = {depth->image.view, VK_ATTACHMENT_LOAD_OP_CLEAR, {.depthStencil = {0.625F}}}});
    vkx_bind(commands, &writer);
    vkCmdDraw(commands, 3, 1, 0, 0);
    local_barrier(commands);
    TEST_FUNCTION(vkCmdSetRenderingInputAttachmentIndicesKHR)(commands, &indices);
    vkx_bind(commands, &reader);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);

    static const float nearest[SAMPLES] = {0.25F, 0.5F, 0.625F, 0.625F};
    const float *seen = out.data;
    TEST_FOREACH_PIXEL (at, whole_target)
        for (uint32_t i = 0; i < SAMPLES; i++, seen++)
            TEST_CHECK(*seen == (test_is_resident(depth, at) ? nearest[i] : 0), "sample %u at (%d, %d) is %g", i, at.x,
                       at.y, *seen);
}

/* ---- Which output goes where ---- */

enum { COLORS = 3, UNTOUCHED = 99 };

struct colors {
    struct vkx_image images[COLORS];
    struct vkx_rendering_info targets;
    struct test_draw_info draw; /* whose output n is 10 + n */
};

static struct colors create_colors(void)
{
    struct colors colors = {.targets.extent_px = {1, 1}};
    colors.draw.fragment = GLSL(layout(location = 0) out uint colors[3]; void main() { colors = uint[](10, 11, 12); });
    for (uint32_t i = 0; i < COLORS; i++) {
        colors.images[i] = vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_R32_UINT, {1, 1}, color_usage});
        colors.targets.colors[i] =
            (struct vkx_attachment){colors.images[i].view, VK_ATTACHMENT_LOAD_OP_CLEAR, {.color.uint32 = {UNTOUCHED}}};
        colors.draw.state.colors[i] = VK_FORMAT_R32_UINT;
    }
    return colors;
}

static void check_colors(const struct colors *colors, const uint32_t *expected, const char *what)
{
    uint32_t values[COLORS];
    for (uint32_t i = 0; i < COLORS; i++)
        vkx_read_image(vk, &colors->images[i], &(struct vkx_texels){&values[i], sizeof values[i]});
    test_check_words(values, expected, COLORS, what);
}

static const VkRenderingAttachmentLocationInfo shuffled = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_LOCATION_INFO, NULL,
                                                           COLORS, (const uint32_t[]){2, VK_ATTACHMENT_UNUSED, 0}};
static const uint32_t shuffled_values[COLORS] = {12, UNTOUCHED, 10};

static void draw_pixel(VkCommandBuffer commands, const struct vkx_pipeline *pipeline)
{
    vkCmdSetViewport(commands, 0, 1, &(VkViewport){0, 0, 1, 1, 0, 1});
    vkCmdSetScissor(commands, 0, 1, &(VkRect2D){.extent = {1, 1}});
    vkx_bind(commands, pipeline);
    vkCmdDraw(commands, 3, 1, 0, 0);
}

DriverTest(attachment_locations, last_until_the_next_rendering, .extensions = VKX_NAMES(LOCAL_READ), .is_recent = true)
{
    struct colors first = create_colors(), second = create_colors();
    first.draw.state.rendering_next = &shuffled;
    const struct vkx_pipeline pipelines[] = {test_draw_pipeline(&first.draw), test_draw_pipeline(&second.draw)};
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_begin_rendering(commands, &first.targets);
    TEST_FUNCTION(vkCmdSetRenderingAttachmentLocationsKHR)(commands, &shuffled);
    draw_pixel(commands, &pipelines[0]);
    vkCmdEndRendering(commands);
    vkx_begin_rendering(commands, &second.targets);
    draw_pixel(commands, &pipelines[1]);
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);
    check_colors(&first, shuffled_values, "the first rendering");
    check_colors(&second, (uint32_t[]){10, 11, 12}, "the second rendering");
}

static VkCommandBuffer record_secondary(const struct colors *colors)
{
    const VkCommandBufferAllocateInfo allocate = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL, vk->queue->pool,
                                                  VK_COMMAND_BUFFER_LEVEL_SECONDARY, 1};
    const VkCommandBufferInheritanceRenderingInfo rendering = {
        VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
        &shuffled,
        .colorAttachmentCount = COLORS,
        .pColorAttachmentFormats = colors->draw.state.colors,
        .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT,
    };
    const VkCommandBufferInheritanceInfo inherited = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, &rendering};
    const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL,
                                            VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT, &inherited};
    const struct vkx_pipeline pipeline = test_draw_pipeline(&colors->draw);
    VkCommandBuffer secondary;
    VKX_CHECK(vkAllocateCommandBuffers(vk->device, &allocate, &secondary));
    VKX_CHECK(vkBeginCommandBuffer(secondary, &begin));
    draw_pixel(secondary, &pipeline);
    VKX_CHECK(vkEndCommandBuffer(secondary));
    return secondary;
}

DriverTest(attachment_locations, are_inherited, .extensions = VKX_NAMES(LOCAL_READ), .is_recent = true)
{
    struct colors colors = create_colors();
    colors.draw.state.rendering_next = &shuffled;
    colors.targets.flags = VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT;
    VkCommandBuffer secondary = record_secondary(&colors), commands = vkx_begin(vk);
    vkx_begin_rendering(commands, &colors.targets);
    TEST_FUNCTION(vkCmdSetRenderingAttachmentLocationsKHR)(commands, &shuffled);
    vkCmdExecuteCommands(commands, 1, &secondary);
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);
    check_colors(&colors, shuffled_values, "a secondary command buffer");
}

DriverTest(unused_attachments, are_neither_tested_nor_written, .is_recent = true,
           .extensions = VKX_NAMES("VK_EXT_dynamic_rendering_unused_attachments"))
{
    struct colors colors = create_colors();
    const struct vkx_image depth = vkx_create_image(
        vk,
        &(struct vkx_image_info){VK_FORMAT_D32_SFLOAT_S8_UINT, {1, 1}, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT});
    colors.targets.depth = colors.targets.stencil = (struct vkx_attachment){depth.view, VK_ATTACHMENT_LOAD_OP_CLEAR};
    colors.draw.targets = colors.targets;
    colors.draw.state.colors[2] = VK_FORMAT_UNDEFINED;
    colors.draw.state.stencil = depth.format;
    colors.draw.state.depth_stencil = (VkPipelineDepthStencilStateCreateInfo)VKX_DEPTH_LESS;
    test_draw(&colors.draw);
    check_colors(&colors, (uint32_t[]){10, 11, UNTOUCHED}, "a pipeline with fewer attachments");

    colors.draw.state.colors[2] = VK_FORMAT_R32_UINT;
    colors.draw.targets.colors[1].view = colors.draw.targets.stencil.view = VK_NULL_HANDLE;
    test_draw(&colors.draw);
    check_colors(&colors, (uint32_t[]){10, 11, UNTOUCHED}, "a rendering with fewer attachments");
}
