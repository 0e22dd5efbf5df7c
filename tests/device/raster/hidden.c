/* Work that is left out because nobody can see it: shading of hidden surfaces, and stores of discarded attachments. */
#include "tests/support/harness.h"

enum { WIDTH = 203, HEIGHT = 141, PIXELS = WIDTH * HEIGHT, BACKGROUND = 7, UNTOUCHED = 9 };

/* An opaque one replaces the colour and the depth where it passes the test; any other adds to the colour. */
struct rectangle {
    float low[2], high[2];
    float depth, value;
    uint32_t steps; /* of a loop that makes the shader costly, and changes nothing */
    uint32_t opaque;
};

struct scenario {
    uint32_t count, blended_one_in;
    VkSampleCountFlagBits samples;
    VkCompareOp compare;
    VkAttachmentStoreOp store; /* of all but the picture */
    VkImageTiling tiling;      /* of the picture */
    VkRect2D area;
};

static struct rectangle *random_rectangles(const struct scenario *scenario, struct test_random *random)
{
    struct rectangle *rectangles = test_alloc(scenario->count * sizeof *rectangles);
    for (struct rectangle *r = rectangles; r < rectangles + scenario->count; r++) {
        uint32_t reach = test_random_one_in(random, 3) ? 150 : 12;
        for (uint32_t axis = 0; axis < 2; axis++) {
            r->low[axis] = (float)test_random_between(random, -20, axis ? HEIGHT - 40 : WIDTH);
            r->high[axis] = r->low[axis] + 1 + (float)test_random_below(random, axis ? LC_MIN(reach, 40U) : reach);
        }
        /* Mostly from far to near, and with many ties. */
        uint32_t progress = 64 * (uint32_t)(r - rectangles) / scenario->count;
        r->depth = (float)(64 - progress + test_random_below(random, 16)) / 128;
        r->value = (float)test_random_below(random, 1000);
        r->opaque = !scenario->blended_one_in || !test_random_one_in(random, scenario->blended_one_in);
    }
    return rectangles;
}

/* Returns how many samples pass. */
static uint64_t model_pixel(const struct scenario *scenario, const struct rectangle *rectangles, float x, float y,
                            float *color)
{
    float depth = 1;
    uint64_t passed = 0;
    *color = BACKGROUND;
    for (const struct rectangle *r = rectangles; r < rectangles + scenario->count; r++) {
        bool passes = scenario->compare == VK_COMPARE_OP_LESS ? r->depth < depth : r->depth <= depth;
        if (!passes || x < r->low[0] || x >= r->high[0] || y < r->low[1] || y >= r->high[1])
            continue;
        passed += scenario->samples;
        *color = r->opaque ? r->value : *color + r->value;
        depth = r->opaque ? r->depth : depth;
    }
    return passed;
}

static struct vkx_pipeline create_pipeline(const struct scenario *scenario, bool opaque)
{
    const char *vertex = GLSL(
        layout(push_constant) uniform Push { vec2 low, high; float depth; };
        void main() {
            vec2 corner = mix(low, high, vec2(gl_VertexIndex & 1, gl_VertexIndex >> 1));
            gl_Position = vec4(corner / 128 - 1, depth, 1);
        });
    const char *fragment = GLSL(
        layout(push_constant) uniform Push { layout(offset = 20) float value; uint steps; };
        layout(location = 0) out float color;
        void main() {
            color = value;
            for (uint i = 0; i < steps; i++)
                color = sin(color);
        });
    return test_draw_pipeline(&(struct test_draw_info){
        .vertex = vertex,
        .fragment = fragment,
        .state =
            {
                TEST_TOPOLOGY(TRIANGLE_STRIP),
                .multisample.rasterizationSamples = scenario->samples,
                .depth_stencil = {.depthTestEnable = VK_TRUE,
                                  .depthWriteEnable = opaque,
                                  .depthCompareOp = scenario->compare},
                .colors = {VK_FORMAT_R32_SFLOAT},
                .depth = VK_FORMAT_D32_SFLOAT,
                .blend = {{!opaque, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE}},
            },
    });
}

static VkRenderingAttachmentInfo create_attachment(const struct scenario *scenario, VkFormat format,
                                                   VkImageUsageFlags usage, float clear)
{
    struct vkx_image_info info = {format, {WIDTH, HEIGHT}, usage, .samples = scenario->samples};
    return (VkRenderingAttachmentInfo){
        VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, .imageView = vkx_create_image(vk, &info).view,
        .imageLayout = VK_IMAGE_LAYOUT_GENERAL,      .resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL,
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,       .storeOp = scenario->store,
        .clearValue.color.float32 = {clear},
    };
}

static void record_rendering(VkCommandBuffer commands, const struct scenario *scenario,
                             const struct rectangle *rectangles, VkImageView picture)
{
    VkRenderingAttachmentInfo color =
        create_attachment(scenario, VK_FORMAT_R32_SFLOAT, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, BACKGROUND);
    VkRenderingAttachmentInfo depth =
        create_attachment(scenario, VK_FORMAT_D32_SFLOAT, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, 1);
    if (scenario->samples == VK_SAMPLE_COUNT_1_BIT) {
        color.imageView = picture;
        color.storeOp = VK_ATTACHMENT_STORE_OP_STORE;
    } else {
        color.resolveImageView = picture;
        color.resolveMode = VK_RESOLVE_MODE_AVERAGE_BIT;
    }
    struct vkx_pipeline pipelines[] = {create_pipeline(scenario, false), create_pipeline(scenario, true)};
    vkCmdBeginRendering(commands, &(VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO, .renderArea = scenario->area,
                                                     .layerCount = 1, .colorAttachmentCount = 1, &color, &depth});
    vkCmdSetViewport(commands, 0, 1, &(VkViewport){0, 0, 256, 256, 0, 1});
    vkCmdSetScissor(commands, 0, 1, &scenario->area);
    for (const struct rectangle *r = rectangles; r < rectangles + scenario->count; r++) {
        vkx_bind(commands, &pipelines[r->opaque]);
        vkx_push(commands, &pipelines[r->opaque], r, sizeof *r);
        vkCmdDraw(commands, 4, 1, 0, 0);
    }
    vkCmdEndRendering(commands);
}

/* Returns how many samples pass. */
static uint64_t draw(const struct scenario *scenario, const struct rectangle *rectangles, float pixels[PIXELS])
{
    struct vkx_image picture = vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_R32_SFLOAT,
                                                                             {WIDTH, HEIGHT},
                                                                             VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                                                             .tiling = scenario->tiling});
    for (uint32_t i = 0; i < PIXELS; i++)
        pixels[i] = UNTOUCHED;
    vkx_write_image(vk, &picture, &(struct vkx_texels){pixels, sizeof(float[PIXELS])});
    VkQueryPoolCreateInfo info = {VK_STRUCTURE_TYPE_QUERY_POOL_CREATE_INFO, .queryType = VK_QUERY_TYPE_OCCLUSION, 1};
    VkQueryPool pool;
    VKX_CHECK(vkCreateQueryPool(vk->device, &info, NULL, &pool));
    VKX_OWN(vk, QUERY_POOL, pool);

    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdResetQueryPool(commands, pool, 0, 1);
    vkCmdBeginQuery(commands, pool, 0, VK_QUERY_CONTROL_PRECISE_BIT);
    record_rendering(commands, scenario, rectangles, picture.view);
    vkCmdEndQuery(commands, pool, 0);
    vkx_finish(vk, commands);

    uint64_t passed;
    VKX_CHECK(vkGetQueryPoolResults(vk->device, pool, 0, 1, sizeof passed, &passed, 0, VK_QUERY_RESULT_64_BIT));
    vkx_read_image(vk, &picture, &(struct vkx_texels){pixels, sizeof(float[PIXELS])});
    return passed;
}

static void check(struct scenario scenario)
{
    if (!scenario.area.extent.width)
        scenario.area.extent = (VkExtent2D){WIDTH, HEIGHT};
    struct test_random random = {scenario.count};
    const struct rectangle *rectangles = random_rectangles(&scenario, &random);
    float *pixels = test_alloc(sizeof(float[PIXELS]));
    uint64_t passed = draw(&scenario, rectangles, pixels), expected_passed = 0;
    for (uint32_t y = 0; y < HEIGHT; y++) {
        for (uint32_t x = 0; x < WIDTH; x++) {
            float expected = UNTOUCHED;
            if (x - (uint32_t)scenario.area.offset.x < scenario.area.extent.width &&
                y - (uint32_t)scenario.area.offset.y < scenario.area.extent.height)
                expected_passed += model_pixel(&scenario, rectangles, (float)x, (float)y, &expected);
            TEST_CHECK(pixels[y * WIDTH + x] == expected, "(%u, %u) is %g, not %g", x, y, pixels[y * WIDTH + x],
                       expected);
        }
    }
    cr_expect_eq(passed, expected_passed);
}

DriverTest(hidden, the_nearest_surface_shows_and_ties_follow_the_test)
{
    check((struct scenario){300, 0, VK_SAMPLE_COUNT_1_BIT, VK_COMPARE_OP_LESS});
    check((struct scenario){301, 0, VK_SAMPLE_COUNT_1_BIT, VK_COMPARE_OP_LESS_OR_EQUAL});
    check((struct scenario){302, 0, VK_SAMPLE_COUNT_4_BIT, VK_COMPARE_OP_LESS});
}

DriverTest(hidden, blending_sees_the_surfaces_that_came_before)
{
    check((struct scenario){400, 8, VK_SAMPLE_COUNT_1_BIT, VK_COMPARE_OP_LESS});
    check((struct scenario){401, 8, VK_SAMPLE_COUNT_4_BIT, VK_COMPARE_OP_LESS_OR_EQUAL});
}

DriverTest(hidden, discarded_attachments_serve_until_the_rendering_ends)
{
    const VkRect2D area = {{3, 66}, {190, 70}};
    const VkAttachmentStoreOp discard = VK_ATTACHMENT_STORE_OP_DONT_CARE;
    for (VkImageTiling tiling = VK_IMAGE_TILING_OPTIMAL; tiling <= VK_IMAGE_TILING_LINEAR; tiling++) {
        check((struct scenario){200, 8, VK_SAMPLE_COUNT_1_BIT, VK_COMPARE_OP_LESS, discard, tiling, area});
        check((struct scenario){201, 8, VK_SAMPLE_COUNT_4_BIT, VK_COMPARE_OP_LESS, discard, tiling, area});
        check((struct scenario){2, 0, VK_SAMPLE_COUNT_4_BIT, VK_COMPARE_OP_LESS, discard, tiling});
    }
}

DriverTest(hidden, more_draws_than_a_batch_holds_keep_their_depths)
{
    check((struct scenario){17000, 0, VK_SAMPLE_COUNT_4_BIT, VK_COMPARE_OP_LESS_OR_EQUAL,
                            VK_ATTACHMENT_STORE_OP_DONT_CARE, .area = {{40, 40}, {50, 30}}});
}
