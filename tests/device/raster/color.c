/* Colour attachments: formats, blending, several at once, layers, render passes. */
#include "tests/support/rectangle.h"

#include <math.h>

#define ATTACHMENT_USAGE (VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT)

static const VkExtent2D target_px = {270, 140};
static const VkRect2D whole_target = {{0, 0}, {270, 140}};

static struct test_image *random_target(VkFormat format, VkImageCreateFlags flags, uint32_t phase,
                                        struct test_random *random)
{
    struct test_image *image = test_create_image(
        &(struct vkx_image_info){format, {target_px.width, target_px.height}, ATTACHMENT_USAGE, flags});
    test_bind_with_holes(image, phase);
    test_fill_image(image, random);
    return image;
}

static const char *constant_color_glsl(const struct test_format *format)
{
    const char *prefix = test_format_prefix(format);
    return test_text("%slayout(location = 0) out %svec4 color; void main() { color = %svec4(%s(color_bits)); }",
                     TEST_RECTANGLE_GLSL, prefix, prefix, test_format_is_integer(format) ? "" : "uintBitsToFloat");
}

static void paint(struct test_image *image, VkRect2D area, const double color[4])
{
    uint8_t element[TEST_MAX_ELEMENT_B];
    test_encode(image->format, color, element);
    TEST_FOREACH_PIXEL (at, area)
        test_set_element(image, at, element);
}

/* ---- Blending ---- */

struct blend_inputs {
    double source[4], destination[4], constant[4];
};

static double factor(VkBlendFactor kind, const struct blend_inputs *in, uint32_t c)
{
    if (kind == VK_BLEND_FACTOR_SRC_ALPHA_SATURATE)
        return c == 3 ? 1 : fmin(in->source[3], 1 - in->destination[3]);
    /* The others come in pairs: a value, then one minus it. */
    const double values[] = {
        0, in->source[c], in->destination[c], in->source[3], in->destination[3], in->constant[c], in->constant[3]};
    return kind % 2 ? 1 - values[kind / 2] : values[kind / 2];
}

static double blend(const VkPipelineColorBlendAttachmentState *state, const struct blend_inputs *in, uint32_t c)
{
    if (!(state->colorWriteMask >> c & 1))
        return in->destination[c];
    double source = in->source[c] * factor(c == 3 ? state->srcAlphaBlendFactor : state->srcColorBlendFactor, in, c);
    double destination =
        in->destination[c] * factor(c == 3 ? state->dstAlphaBlendFactor : state->dstColorBlendFactor, in, c);
    switch (c == 3 ? state->alphaBlendOp : state->colorBlendOp) {
    case VK_BLEND_OP_ADD: return source + destination;
    case VK_BLEND_OP_SUBTRACT: return source - destination;
    case VK_BLEND_OP_REVERSE_SUBTRACT: return destination - source;
    case VK_BLEND_OP_MIN: return fmin(in->source[c], in->destination[c]);
    default: return fmax(in->source[c], in->destination[c]);
    }
}

/* Over successive `number`s, each factor comes up in each place. */
static VkPipelineColorBlendAttachmentState blend_state(uint32_t number, struct test_random *random)
{
    enum { FACTORS = VK_BLEND_FACTOR_SRC_ALPHA_SATURATE + 1 };
    VkColorComponentFlags mask = test_random_one_in(random, 3) ? test_random_between(random, 1, 15) : 15;
    VkBlendOp color_op = test_random_below(random, number < FACTORS ? VK_BLEND_OP_MIN : VK_BLEND_OP_MAX + 1);
    return (VkPipelineColorBlendAttachmentState){VK_TRUE,
                                                 number % FACTORS,
                                                 (number * 2 + 7) % FACTORS,
                                                 color_op,
                                                 (number * 4 + 1) % FACTORS,
                                                 (number * 7 + 3) % FACTORS,
                                                 test_random_below(random, VK_BLEND_OP_MAX + 1),
                                                 mask};
}

static void check_blend(struct test_image *target, uint32_t number, struct test_random *random)
{
    struct test_rectangle rectangle = {.area = test_random_area(target_px, random), .target_px = target_px};
    struct test_draw_info draw = {
        .vertex = TEST_RECTANGLE_VERTEX_GLSL,
        .fragment = constant_color_glsl(target->format),
        .state = {.colors = {target->image.format}, .blend = {blend_state(number, random)}},
        .targets = {target_px, .colors = {{target->image.view}}},
        .push = &rectangle,
        .push_B = sizeof(rectangle),
        .vertex_count = 6,
    };
    /* Fixed-point attachments clamp the source first. */
    bool clamps = target->format->numeric != TEST_SFLOAT;
    struct blend_inputs in;
    for (uint32_t c = 0; c < 4; c++) {
        in.source[c] = rectangle.color.float32[c] = test_random_float(random, -0.1F, 1.1F);
        in.source[c] = clamps ? LC_CLAMP(in.source[c], 0, 1) : in.source[c];
        in.constant[c] = draw.state.blend_constants[c] = test_random_float(random, 0, 1);
    }
    test_draw(&draw);

    TEST_FOREACH_PIXEL (at, rectangle.area) {
        double result[4];
        test_load(target, at, in.destination);
        for (uint32_t c = 0; c < 4; c++)
            result[c] = blend(draw.state.blend, &in, c);
        test_store(target, at, result);
    }
    /* Blending may round its inputs to the attachment's precision. */
    test_check_image_near(target, 2, clamps ? 1e-4 : 2 * test_format_step(target->format, 0, 1),
                          test_text("state %u", number));
}

ImageTest(color, blending_follows_its_equation)
{
    static const struct {
        VkFormat format;
        uint32_t states;
    } cases[] = {
        {VK_FORMAT_R8G8B8A8_UNORM, 20},     {VK_FORMAT_R16G16B16A16_SFLOAT, 15}, {VK_FORMAT_B8G8R8A8_SRGB, 4},
        {VK_FORMAT_R5G6B5_UNORM_PACK16, 4}, {VK_FORMAT_R16G16_UNORM, 4},         {VK_FORMAT_R32_SFLOAT, 4},
    };
    struct test_random random = {1 + flags};
    uint32_t number = 0;
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        struct test_image *target = random_target(cases[i].format, flags, 0, &random);
        for (uint32_t n = 0; n < cases[i].states; n += flags ? 4 : 1)
            check_blend(target, number++, &random);
    }
}

/* ---- Formats ---- */

/* A clear by the load operation in a part of the image, a draw, and a clear by command. */
static void check_format(struct test_image *target, struct test_random *random)
{
    const struct test_format *format = target->format;
    double colors[3][4];
    for (uint32_t i = 0; i < LC_COUNT(colors); i++)
        test_random_color(format, random, colors[i]);
    const VkRect2D area = {{3, 2}, {target_px.width - 5, target_px.height - 9}};
    struct test_rectangle rectangle = {test_color_to_shader(format, colors[1]), {{50, 30}, {215, 100}}, target_px};
    VkClearAttachment clear = {VK_IMAGE_ASPECT_COLOR_BIT, 0, {test_color_to_shader(format, colors[2])}};
    VkClearRect cleared = {{{21, 61}, {240, 69}}, 0, 1};
    paint(target, area, colors[0]);
    paint(target, rectangle.area, colors[1]);
    paint(target, cleared.rect, colors[2]);

    struct vkx_pipeline pipeline = test_draw_pipeline(&(struct test_draw_info){
        TEST_RECTANGLE_VERTEX_GLSL, constant_color_glsl(format), .state.colors = {format->format}});
    VkRenderingAttachmentInfo attachment = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                            NULL,
                                            target->image.view,
                                            VK_IMAGE_LAYOUT_GENERAL,
                                            .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                            .clearValue = {test_color_to_shader(format, colors[0])}};
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdBeginRendering(commands,
                        &(VkRenderingInfo){VK_STRUCTURE_TYPE_RENDERING_INFO, NULL, 0, area, 1, 0, 1, &attachment});
    vkCmdSetViewport(commands, 0, 1, &(VkViewport){0, 0, (float)target_px.width, (float)target_px.height, 0, 1});
    vkCmdSetScissor(commands, 0, 1, &area);
    test_draw_rectangle(commands, &pipeline, &rectangle);
    vkCmdClearAttachments(commands, 1, &clear, 1, &cleared);
    vkCmdEndRendering(commands);
    vkx_finish(vk, commands);
    test_check_image_near(target, format->numeric == TEST_SRGB, 0, "after the pass");
}

ImageTest(color, every_format_is_cleared_and_drawn)
{
    struct test_random random = {2};
    uint32_t checked = 0;
    for (const struct test_format *format = test_formats; format->name; format++) {
        if (!test_format_has(format->format, VK_FORMAT_FEATURE_COLOR_ATTACHMENT_BIT) || format->bits[0] == 64 ||
            !lc_is_pow2(format->element_B))
            continue;
        if (checked++ % 4 == 0 || !flags)
            check_format(random_target(format->format, flags, 0, &random), &random);
    }
    cr_assert_geq(checked, 40);
}

ImageTest(color, several_attachments_have_their_own_formats_blending_and_holes)
{
    struct test_random random = {3};
    struct test_image *targets[] = {
        random_target(VK_FORMAT_R8G8B8A8_UNORM, flags, 0, &random),
        random_target(VK_FORMAT_R32G32B32A32_SFLOAT, flags, 1, &random),
        random_target(VK_FORMAT_R16G16_SINT, flags, 2, &random),
        random_target(VK_FORMAT_R8_UINT, 0, 0, &random),
    };
    const char *fragment = GLSL(
        layout(location = 0) out vec4 masked;
        layout(location = 1) out vec4 added;
        layout(location = 2) out ivec2 position;
        layout(location = 3) out uint sum;
        void main() {
            position = -ivec2(gl_FragCoord.xy);
            masked = vec4(1);
            added = gl_FragCoord.xyxy;
            sum = uint(-position.x - position.y) % 256;
        });
    struct test_draw_info draw = {
        .fragment = fragment,
        .state.blend = {{.colorWriteMask = VK_COLOR_COMPONENT_G_BIT},
                        {VK_TRUE, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE,
                         .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE}},
        .targets.extent_px = target_px,
    };
    for (uint32_t i = 0; i < LC_COUNT(targets); i++) {
        draw.state.colors[i] = targets[i]->image.format;
        draw.targets.colors[i].view = targets[i]->image.view;
    }
    test_draw(&draw);

    TEST_FOREACH_PIXEL (at, whole_target) {
        double old[4];
        test_load(targets[0], at, old);
        test_store(targets[0], at, (double[]){old[0], 1, old[2], old[3]});
        test_load(targets[1], at, old);
        test_store(targets[1], at,
                   (double[]){old[0] + at.x + 0.5, old[1] + at.y + 0.5, old[2] + at.x + 0.5, at.y + 0.5});
        test_store(targets[2], at, (double[4]){-at.x, -at.y});
        test_store(targets[3], at, (double[4]){(at.x + at.y) % 256});
    }
    for (uint32_t i = 0; i < LC_COUNT(targets); i++)
        test_check_image(targets[i], "after the draw");
}

/* Level 1 is made of blocks and level 3 lies in the mip tail. */
ImageTest(color, draws_reach_the_layers_and_the_level_of_their_view)
{
    enum { FIRST_LAYER = 1, LAYERS = 3 };
    struct test_image *image = test_random_image(
        &(struct vkx_image_info){VK_FORMAT_R32G32_UINT, {300, 140}, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, flags, 4, 5},
        &(struct test_random){4});
    for (uint32_t level = 1; level < image->image.levels; level += 2) {
        VkExtent3D extent_px = vkx_level_extent(&image->image, level);
        VkImageView view =
            vkx_create_view(vk, &image->image, &(struct vkx_view_info){.range = {0, level, 1, FIRST_LAYER, LAYERS}});
        const char *vertex = "#extension GL_ARB_shader_viewport_layer_array : enable\n" GLSL(
            layout(location = 0) flat out int layer;
            void main() {
                gl_Position = vec4(gl_VertexIndex % 2 * 4 - 1, gl_VertexIndex / 2 * 4 - 1, 0, 1);
                gl_Layer = layer = 2 * gl_InstanceIndex;
            });
        const char *fragment = GLSL(
            layout(location = 0) flat in int layer;
            layout(location = 0) out uvec2 color;
            void main() { color = uvec2(gl_FragCoord.xy) + 1000 * layer; });
        test_draw(&(struct test_draw_info){
            .vertex = vertex,
            .fragment = fragment,
            .state.colors = {image->image.format},
            .targets = {{extent_px.width, extent_px.height},
                        LAYERS,
                        {{view, VK_ATTACHMENT_LOAD_OP_CLEAR, {{.uint32 = {5, 6}}}}}},
            .instance_count = 2,
        });
        TEST_FOREACH_ELEMENT (at, image, level) {
            int32_t layer = at.z - FIRST_LAYER;
            if (layer >= 0 && layer < LAYERS)
                test_store(image, at,
                           layer % 2 ? (double[4]){5, 6} : (double[4]){at.x + 1000 * layer, at.y + 1000 * layer});
        }
    }
    test_check_image(image, "after the draws");
}

/* ---- Render passes ---- */

/* Subpass 0 clears and draws attachment 0. Subpass 1 reads that, and draws attachment 1. */
static VkRenderPass create_two_subpasses(VkFormat format)
{
    const VkAttachmentDescription attachments[] = {
        {0, format, VK_SAMPLE_COUNT_1_BIT, VK_ATTACHMENT_LOAD_OP_CLEAR, .finalLayout = VK_IMAGE_LAYOUT_GENERAL},
        {0, format, VK_SAMPLE_COUNT_1_BIT, .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
         .finalLayout = VK_IMAGE_LAYOUT_GENERAL},
    };
    const VkAttachmentReference references[] = {{0, VK_IMAGE_LAYOUT_GENERAL}, {1, VK_IMAGE_LAYOUT_GENERAL}};
    const VkSubpassDescription subpasses[] = {
        {.colorAttachmentCount = 1, .pColorAttachments = &references[0]},
        {.inputAttachmentCount = 1,
         .pInputAttachments = &references[0],
         .colorAttachmentCount = 1,
         .pColorAttachments = &references[1]},
    };
    const VkSubpassDependency dependency = {0,
                                            1,
                                            VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                                            VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                                            VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                            VK_ACCESS_INPUT_ATTACHMENT_READ_BIT,
                                            VK_DEPENDENCY_BY_REGION_BIT};
    VkRenderPassCreateInfo create = {
        VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, NULL, 0, 2, attachments, 2, subpasses, 1, &dependency};
    VkRenderPass pass;
    VKX_CHECK(vkCreateRenderPass(vk->device, &create, NULL, &pass));
    VKX_OWN(vk, RENDER_PASS, pass);
    return pass;
}

ImageTest(color, a_subpass_reads_what_the_one_before_it_left)
{
    const VkFormat format = VK_FORMAT_R16G16B16A16_UINT;
    struct test_random random = {5};
    struct test_image *first = random_target(format, flags, 0, &random);
    struct test_image *second = random_target(format, flags, 1, &random);
    VkRenderPass pass = create_two_subpasses(format);
    struct vkx_pipeline writer =
        test_draw_pipeline(&(struct test_draw_info){TEST_RECTANGLE_VERTEX_GLSL, constant_color_glsl(first->format),
                                                    .state = {.colors = {format}, .render_pass = pass}});
    const char *fragment = GLSL(
        layout(binding = 0, input_attachment_index = 0) uniform usubpassInput source;
        layout(location = 0) out uvec4 color;
        void main() { color = subpassLoad(source).wzyx + 100; });
    struct vkx_pipeline reader =
        test_draw_pipeline(&(struct test_draw_info){TEST_RECTANGLE_VERTEX_GLSL,
                                                    fragment,
                                                    {{VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, .view = first->image.view}},
                                                    {.colors = {format}, .render_pass = pass, .subpass = 1}});
    const struct test_rectangle written = {{.uint32 = {1, 2, 3, 4}}, {{100, 20}, {165, 115}}, target_px};
    const struct test_rectangle read = {.area = {{7, 9}, {260, 130}}, .target_px = target_px};

    VkCommandBuffer commands = vkx_begin(vk);
    test_begin_render_pass(commands, pass, target_px,
                           (VkImageView[]){first->image.view, second->image.view, VK_NULL_HANDLE},
                           &(VkClearValue){{.uint32 = {5, 6, 7, 8}}});
    test_draw_rectangle(commands, &writer, &written);
    vkCmdNextSubpass(commands, VK_SUBPASS_CONTENTS_INLINE);
    test_draw_rectangle(commands, &reader, &read);
    vkCmdEndRenderPass(commands);
    vkx_finish(vk, commands);

    paint(first, whole_target, (double[]){5, 6, 7, 8});
    paint(first, written.area, (double[]){1, 2, 3, 4});
    TEST_FOREACH_PIXEL (at, read.area) {
        double color[4];
        test_load(first, at, color);
        test_store(second, at, (double[]){color[3] + 100, color[2] + 100, color[1] + 100, color[0] + 100});
    }
    test_check_image(first, "input attachment");
    test_check_image(second, "colour attachment");
}
