/* Random depth and stencil state against a model. In a hole, depth and stencil are zero whatever was written. */
#include "tests/support/rectangle.h"

enum { PASSES = 4, DRAWS = 8 };
static const VkExtent2D target_px = {290, 270};

/* Each fragment that passes adds its draw's bit to `passed`. */
struct targets {
    struct test_image *passed, *depth, *stencil;
};

static uint32_t apply_op(VkStencilOp op, uint32_t stored, uint32_t reference)
{
    const uint32_t results[] = {
        [VK_STENCIL_OP_KEEP] = stored,
        [VK_STENCIL_OP_ZERO] = 0,
        [VK_STENCIL_OP_REPLACE] = reference,
        [VK_STENCIL_OP_INCREMENT_AND_CLAMP] = LC_MIN(stored + 1, UINT8_MAX),
        [VK_STENCIL_OP_DECREMENT_AND_CLAMP] = stored - (stored > 0),
        [VK_STENCIL_OP_INVERT] = ~stored,
        [VK_STENCIL_OP_INCREMENT_AND_WRAP] = stored + 1,
        [VK_STENCIL_OP_DECREMENT_AND_WRAP] = stored - 1,
    };
    return results[op];
}

static bool test_stencil(struct test_image *stencil, struct test_at at, const VkStencilOpState *face, bool depth_passes)
{
    uint32_t stored = *test_element(stencil, at);
    bool passes = test_compare(face->compareOp, face->reference & face->compareMask, stored & face->compareMask);
    VkStencilOp op = depth_passes ? face->passOp : face->depthFailOp;
    uint32_t result = apply_op(passes ? op : face->failOp, stored, face->reference);
    test_set_element(stencil, at, &(uint8_t){(result & face->writeMask) | (stored & ~face->writeMask)});
    return passes;
}

static void model_draw(const struct targets *targets, const VkPipelineDepthStencilStateCreateInfo *state,
                       const struct test_rectangle *rectangle, bool discards)
{
    uint8_t element[TEST_MAX_ELEMENT_B];
    double depth[4] = {rectangle->depth};
    test_encode(targets->depth->format, depth, element);
    test_decode(targets->depth->format, element, depth);

    TEST_FOREACH_PIXEL (at, rectangle->area) {
        if (discards && (at.x + at.y) % 3 == 0)
            continue;
        double stored[4];
        test_load(targets->depth, at, stored);
        bool passes = !state->depthTestEnable || test_compare(state->depthCompareOp, depth[0], stored[0]);
        if (targets->stencil && state->stencilTestEnable)
            passes &= test_stencil(targets->stencil, at, rectangle->back_facing ? &state->back : &state->front, passes);
        if (!passes)
            continue;
        if (state->depthTestEnable && state->depthWriteEnable)
            test_set_element(targets->depth, at, element);
        test_set_element(targets->passed, at,
                         &(uint8_t){*test_element(targets->passed, at) | rectangle->color.uint32[0]});
    }
}

static VkStencilOpState random_face(struct test_random *random)
{
    return (VkStencilOpState){
        .failOp = test_random_below(random, 8),
        .passOp = test_random_below(random, 8),
        .depthFailOp = test_random_below(random, 8),
        .compareOp = test_random_below(random, 8),
        .compareMask = test_random_one_in(random, 2) ? UINT8_MAX : test_random_below(random, 256),
        .writeMask = test_random_one_in(random, 2) ? UINT8_MAX : test_random_below(random, 256),
        .reference = test_random_below(random, 256),
    };
}

static VkPipelineDepthStencilStateCreateInfo random_state(struct test_random *random)
{
    return (VkPipelineDepthStencilStateCreateInfo){
        .depthTestEnable = !test_random_one_in(random, 6),
        .depthWriteEnable = !test_random_one_in(random, 4),
        .depthCompareOp = test_random_one_in(random, 3) ? VK_COMPARE_OP_LESS : test_random_below(random, 8),
        .stencilTestEnable = test_random_one_in(random, 2),
        .front = random_face(random),
        .back = random_face(random),
    };
}

/* These values are far from where rounding to 16 or 24 bits has a choice, and few, so that they often are equal. */
static float random_depth(struct test_random *random)
{
    return (float)test_random_below(random, 4) / 15 / 17;
}

static void record_draw(VkCommandBuffer commands, const struct targets *targets, uint32_t number,
                        struct test_random *random)
{
    enum { EARLY, DISCARDING, REPLACING };
    static const char *const endings[] = {
        [EARLY] = "",
        [DISCARDING] = "if (int(gl_FragCoord.x + gl_FragCoord.y - 0.5) % 3 == 0) discard;",
        [REPLACING] = "gl_FragDepth = uintBitsToFloat(color_bits.y);",
    };
    uint32_t kind = number % 2 ? EARLY : test_random_below(random, LC_COUNT(endings));
    VkFormat format = targets->depth->image.format;
    struct test_draw_info draw = {
        .vertex = TEST_RECTANGLE_VERTEX_GLSL,
        .fragment =
            test_text("%slayout(location = 0) out vec4 color; void main() { color = vec4(color_bits.x / 255.0); %s }",
                      TEST_RECTANGLE_GLSL, endings[kind]),
        .state = {.depth_stencil = random_state(random),
                  .colors = {VK_FORMAT_R8_UNORM},
                  .depth = format,
                  .stencil = targets->stencil ? format : VK_FORMAT_UNDEFINED,
                  .blend = {{VK_TRUE, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE}}},
    };
    struct vkx_pipeline pipeline = test_draw_pipeline(&draw);
    struct test_rectangle rectangle = {{.uint32 = {1 << number}},
                                       test_random_area(target_px, random),
                                       target_px,
                                       random_depth(random),
                                       test_random_one_in(random, 2)};
    model_draw(targets, &draw.state.depth_stencil, &rectangle, kind == DISCARDING);
    if (kind == REPLACING) {
        rectangle.color.float32[1] = rectangle.depth;
        rectangle.depth = 1;
    }
    test_draw_rectangle(commands, &pipeline, &rectangle);
}

/* The model of an attachment that is loaded or cleared. */
static struct vkx_attachment begin_attachment(struct test_image *image, bool clears, VkClearValue clear, double value)
{
    if (!image)
        return (struct vkx_attachment){0};
    TEST_FOREACH_ELEMENT (at, image, 0) {
        if (clears)
            test_store(image, at, (double[4]){value});
    }
    return (struct vkx_attachment){image->image.view, clears ? VK_ATTACHMENT_LOAD_OP_CLEAR : VK_ATTACHMENT_LOAD_OP_LOAD,
                                   clear};
}

static void check_pass(const struct targets *targets, uint32_t pass, struct test_random *random)
{
    VkClearValue clear = {.depthStencil = {random_depth(random) + 1.0F / 255, pass % 2 ? UINT8_MAX : 1}};
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_begin_rendering(commands,
                        &(struct vkx_rendering_info){
                            .extent_px = target_px,
                            .colors = {begin_attachment(targets->passed, true, (VkClearValue){.color.uint32 = {0}}, 0)},
                            .depth = begin_attachment(targets->depth, pass & 1, clear, clear.depthStencil.depth),
                            .stencil = begin_attachment(targets->stencil, pass & 2, clear, clear.depthStencil.stencil),
                        });
    for (uint32_t i = 0; i < DRAWS; i++)
        record_draw(commands, targets, i, random);
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);

    const char *what = test_text("pass %u", pass);
    test_check_image(targets->passed, what);
    test_check_image(targets->depth, what);
    if (targets->stencil)
        test_check_image(targets->stencil, what);
}

static void check_format(VkFormat format, VkImageCreateFlags flags)
{
    struct test_random random = {format + flags};
    VkExtent3D extent_px = {target_px.width, target_px.height};
    struct targets targets = {
        .passed = test_create_image(
            &(struct vkx_image_info){VK_FORMAT_R8_UNORM, extent_px, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT}),
        .depth = test_random_image(
            &(struct vkx_image_info){format, extent_px, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, flags}, &random),
    };
    if (targets.depth->image.aspects & VK_IMAGE_ASPECT_STENCIL_BIT) {
        targets.stencil = test_stencil_of(targets.depth);
        test_bind_with_holes(targets.stencil, 2);
        test_fill_image(targets.stencil, &random);
    }
    for (uint32_t pass = 0; pass < PASSES; pass++)
        check_pass(&targets, pass, &random);
}

ImageTest(depth_stencil, d16_follows_random_state)
{
    check_format(VK_FORMAT_D16_UNORM, flags);
}

ImageTest(depth_stencil, d24_with_stencil_follows_random_state)
{
    check_format(VK_FORMAT_D24_UNORM_S8_UINT, flags);
}

ImageTest(depth_stencil, d32_with_stencil_follows_random_state)
{
    check_format(VK_FORMAT_D32_SFLOAT_S8_UINT, flags);
}
