/* The optional state of the operations on fragments. */
#include "tests/support/rectangle.h"

static const VkExtent2D target_px = {140, 70};
static const VkRect2D whole_target = {{0, 0}, {140, 70}};

static struct test_image *random_target(VkFormat format, VkImageCreateFlags flags)
{
    VkImageUsageFlags usage = test_format_is_color(test_format(format, 0))
                                  ? VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT
                                  : VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    return test_random_image(&(struct vkx_image_info){format, {target_px.width, 2 * target_px.height}, usage, flags},
                             &(struct test_random){format});
}

static void draw_with_logic_op(VkCommandBuffer commands, const void *op)
{
    TEST_FUNCTION(vkCmdSetLogicOpEnableEXT)(commands, VK_TRUE);
    TEST_FUNCTION(vkCmdSetLogicOpEXT)(commands, *(const VkLogicOp *)op);
    TEST_FUNCTION(vkCmdSetColorWriteEnableEXT)(commands, 2, (VkBool32[]){VK_TRUE, VK_FALSE});
    vkCmdDraw(commands, 3, 1, 0, 0);
}

/* The number of an operation is its truth table. */
static uint32_t apply_logic(VkLogicOp op, uint32_t source, uint32_t stored)
{
    const uint32_t terms[] = {source & stored, source & ~stored, ~source & stored, ~source & ~stored};
    uint32_t result = 0;
    for (uint32_t i = 0; i < LC_COUNT(terms); i++)
        result |= op >> i & 1 ? terms[i] : 0;
    return result;
}

DriverTest(fragment_options, logic_ops_combine_bits_where_writes_are_enabled,
           .extensions = VKX_NAMES("VK_EXT_extended_dynamic_state2", "VK_EXT_extended_dynamic_state3",
                                   "VK_EXT_color_write_enable"))
{
    struct test_image *target = random_target(VK_FORMAT_R8G8B8A8_UNORM, TEST_SPARSE_IMAGE);
    struct test_image *disabled = random_target(VK_FORMAT_R8G8B8A8_UNORM, 0);
    struct test_random random = {1};
    for (VkLogicOp op = VK_LOGIC_OP_CLEAR; op <= VK_LOGIC_OP_SET; op++) {
        uint32_t source = test_random_u32(&random);
        test_fill_image(target, &random);
        const char *fragment = GLSL(
            layout(push_constant) uniform Push { uint source; };
            layout(location = 0) out vec4 colors[2];
            void main() { colors[0] = colors[1] = unpackUnorm4x8(source); });
        test_draw(&(struct test_draw_info){
            .fragment = fragment,
            .state = {.colors = {target->image.format, disabled->image.format},
                      TEST_DYNAMIC(VK_DYNAMIC_STATE_LOGIC_OP_ENABLE_EXT, VK_DYNAMIC_STATE_LOGIC_OP_EXT,
                                   VK_DYNAMIC_STATE_COLOR_WRITE_ENABLE_EXT)},
            .targets = {target_px, .colors = {{target->image.view}, {disabled->image.view}}},
            .push = &source,
            .push_B = sizeof(source),
            .record = draw_with_logic_op,
            .data = &op,
        });
        TEST_FOREACH_PIXEL (at, whole_target)
            test_set_element(target, at,
                             &(uint32_t){apply_logic(op, source, *(const uint32_t *)test_element(target, at))});
        test_check_image(target, test_text("operation %d", op));
    }
    test_check_image(disabled, "the attachment without writes");
}

DriverTest(fragment_options, the_second_source_gives_blend_factors)
{
    static const VkFormat formats[] = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R16G16B16A16_UNORM};
    static const double first[] = {0.2, 0.4, 0.6, 0.8}, second[] = {0.8, 0.2, 0.4, 0.6};
    for (size_t i = 0; i < LC_COUNT(formats); i++) {
        struct test_image *target = random_target(formats[i], 0);
        const char *fragment = GLSL(
            layout(location = 0, index = 0) out vec4 first;
            layout(location = 0, index = 1) out vec4 second;
            void main() { first = vec4(0.2, 0.4, 0.6, 0.8); second = first.wxyz; });
        test_draw(&(struct test_draw_info){
            .fragment = fragment,
            .state = {.colors = {formats[i]},
                      .blend = {{VK_TRUE, VK_BLEND_FACTOR_SRC1_ALPHA, VK_BLEND_FACTOR_ONE_MINUS_SRC1_COLOR,
                                 VK_BLEND_OP_ADD, VK_BLEND_FACTOR_ONE_MINUS_SRC1_ALPHA, VK_BLEND_FACTOR_SRC1_COLOR}}},
            .targets = {target_px, .colors = {{target->image.view}}},
        });
        TEST_FOREACH_PIXEL (at, whole_target) {
            double color[4];
            test_load(target, at, color);
            for (uint32_t c = 0; c < 3; c++)
                color[c] = first[c] * second[3] + color[c] * (1 - second[c]);
            color[3] = first[3] * (1 - second[3]) + color[3] * second[3];
            test_store(target, at, color);
        }
        test_check_image_near(target, 1, 0, "after the draw");
    }
}

static void draw_in_query(VkCommandBuffer commands, const void *pool)
{
    vkCmdBeginQuery(commands, *(const VkQueryPool *)pool, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndQuery(commands, *(const VkQueryPool *)pool, 0);
}

static uint32_t count_passing_samples(struct test_draw_info draw)
{
    VkQueryPool pool = test_query_pool(VK_QUERY_TYPE_OCCLUSION, 1, 0);
    draw.targets.extent_px = target_px;
    draw.record = draw_in_query;
    draw.data = &pool;
    test_draw(&draw);
    return *test_query_result(pool, 0);
}

ImageTest(fragment_options, depth_bounds_test_the_stored_depth)
{
    struct test_image *depth = random_target(VK_FORMAT_D32_SFLOAT, flags);
    for (uint32_t i = 0; i < 2; i++) {
        const float low = 0.25F * (float)i, high = low + 0.125F;
        const char *fragment = GLSL(void main() { gl_FragDepth = 1; });
        uint32_t passed = count_passing_samples((struct test_draw_info){
            .fragment = fragment,
            .state = {.depth = depth->image.format,
                      .depth_stencil = {.depthTestEnable = VK_TRUE,
                                        .depthWriteEnable = VK_TRUE,
                                        .depthCompareOp = VK_COMPARE_OP_ALWAYS,
                                        .depthBoundsTestEnable = VK_TRUE,
                                        .minDepthBounds = low,
                                        .maxDepthBounds = high}},
            .targets.depth = {depth->image.view},
        });
        uint32_t expected = 0;
        TEST_FOREACH_PIXEL (at, whole_target) {
            double stored[4];
            test_load(depth, at, stored);
            if (stored[0] >= low && stored[0] <= high) {
                test_store(depth, at, (double[4]){1});
                expected++;
            }
        }
        cr_assert_eq(passed, expected);
        test_check_image(depth, "after the draw");
    }
}

DriverTest(fragment_options, masks_and_alpha_pick_the_samples_and_sample_shading_runs_for_each)
{
    static const struct {
        const char *body;
        VkSampleMask mask;
        VkBool32 alpha_to_coverage, sample_shading;
        uint32_t samples, invocations; /* of a pixel */
    } cases[] = {
        {"", 0xff, 0, 0, 8, 1},
        {"", 0xff, 0, 1, 8, 8},
        {"", 0x31, 0, 1, 3, 3},
        {"gl_SampleMask[0] = 0x0f;", 0x3c, 0, 0, 2, 1},
        {"color.a = 0;", 0xff, 1, 0, 0, 1},
        {"color.a = 0.5;", 0xff, 1, 0, 4, 1},
        {"color.a = 7;", 0x7f, 1, 0, 7, 1},
    };
    static const char source[] = GLSL(
        layout(binding = 0) buffer Out { uint invocations; };
        layout(location = 0) out vec4 color;
        void main() { atomicAdd(invocations, 1); color = vec4(1); %s });
    struct vkx_image target = vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_R8G8B8A8_UNORM,
                                                                            {target_px.width, target_px.height},
                                                                            VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                                                            .samples = 8});
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        struct vkx_buffer out = test_buffer(NULL, sizeof(uint32_t));
        uint32_t passed = count_passing_samples((struct test_draw_info){
            .fragment = test_text(source, cases[i].body),
            .bindings = {VKX_STORAGE_BUFFER(out.handle)},
            .state = {.colors = {target.format},
                      .multisample = {.rasterizationSamples = 8,
                                      .sampleShadingEnable = cases[i].sample_shading,
                                      .minSampleShading = 1,
                                      .pSampleMask = &cases[i].mask,
                                      .alphaToCoverageEnable = cases[i].alpha_to_coverage}},
            .targets.colors = {{target.view}},
        });
        uint32_t pixels = target_px.width * target_px.height;
        test_check_words((uint32_t[]){passed, *(uint32_t *)out.data},
                         (uint32_t[]){pixels * cases[i].samples, pixels * cases[i].invocations}, 2,
                         test_text("case %zu", i));
    }
}

ImageTest(fragment_options, depth_and_stencil_clear_apart_within_a_pass)
{
    struct test_image *aspects[] = {random_target(VK_FORMAT_D32_SFLOAT_S8_UINT, flags), NULL};
    aspects[1] = test_stencil_of(aspects[0]);
    test_bind_with_holes(aspects[1], 0);
    struct test_random random = {2};
    test_fill_image(aspects[1], &random);
    VkCommandBuffer commands = vkx_begin(vk);
    const struct vkx_attachment attachment = {aspects[0]->image.view};
    vkx_begin_rendering(commands, &(struct vkx_rendering_info){target_px, .depth = attachment, .stencil = attachment});
    for (uint32_t i = 0; i < 8; i++) {
        VkClearAttachment clear = {aspects[i % 2]->aspect, 0, {.depthStencil = {(float)i / 8, i}}};
        VkClearRect cleared = {test_random_area(target_px, &random), 0, 1};
        vkCmdClearAttachments(commands, 1, &clear, 1, &cleared);
        TEST_FOREACH_PIXEL (at, cleared.rect)
            test_store(aspects[i % 2], at, (double[4]){i % 2 ? i : i / 8.0});
    }
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);
    test_check_image(aspects[0], "depth");
    test_check_image(aspects[1], "stencil");
}

DriverTest(fragment_options, an_attachment_that_is_neither_loaded_nor_stored_keeps_its_contents,
           .extensions = VKX_NAMES("VK_EXT_load_store_op_none"))
{
    struct test_image *target = random_target(VK_FORMAT_R8G8B8A8_UNORM, 0);
    VkRenderingAttachmentInfo attachment = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                            NULL,
                                            target->image.view,
                                            VK_IMAGE_LAYOUT_GENERAL,
                                            .loadOp = VK_ATTACHMENT_LOAD_OP_NONE_EXT,
                                            .storeOp = VK_ATTACHMENT_STORE_OP_NONE};
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdBeginRendering(
        commands, &(VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO, NULL, 0, whole_target, 1, 0, 1, &attachment});
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);
    test_check_image(target, "after the pass");
}
