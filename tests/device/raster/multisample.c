/* Images with 2 to 16 samples: coverage, shading by sample, depth, storage and resolves, with and without holes. */
#include "tests/support/rectangle.h"

enum { WIDTH = 144, HEIGHT = 136, MAX_SAMPLES = 16 };
static const VkExtent2D target_px = {WIDTH, HEIGHT};

#define FOREACH_SAMPLE_COUNT(samples) for (uint32_t samples = 2; (samples) <= MAX_SAMPLES; (samples) *= 2)

static struct test_image *create_target(VkFormat format, VkImageUsageFlags usage, VkSampleCountFlagBits samples,
                                        VkImageCreateFlags flags, uint32_t phase)
{
    struct test_image *image = test_create_image(&(struct vkx_image_info){
        format, {WIDTH, HEIGHT}, usage | VK_IMAGE_USAGE_SAMPLED_BIT, flags, .samples = samples});
    test_bind_with_holes(image, phase);
    return image;
}

/* The first channel of a sample that is not in a hole. */
typedef float sample_model(struct test_at at, uint32_t sample, uint32_t samples);

static void check_samples(const struct test_image *image, uint32_t samples, sample_model *model)
{
    static const char source[] = GLSL(
        layout(local_size_x = 16) in;
        layout(binding = 0) uniform sampler2DMS image;
        layout(binding = 1) buffer Out { vec2 results[]; };
        void main() {
            ivec2 at = ivec2(gl_GlobalInvocationID.xy);
            int samples = textureSamples(image);
            for (int i = 0; i < samples; i++) {
                vec4 texel;
                bool resident = sparseTexelsResidentARB(sparseTexelFetchARB(image, at, i, texel));
                results[(at.y * 144 + at.x) * samples + i] = vec2(texel.r, resident);
            }
        });
    struct vkx_buffer out = test_buffer(NULL, sizeof(float[WIDTH * HEIGHT][2]) * samples);
    test_compute(&(struct test_compute_info){
        .glsl = source,
        .bindings = {VKX_TEXTURE(image->image.view, vkx_create_sampler(vk, &(VkSamplerCreateInfo){0})),
                     VKX_STORAGE_BUFFER(out.handle)},
        .groups = {WIDTH / 16, HEIGHT},
    });

    const float *result = out.data;
    TEST_FOREACH_ELEMENT (at, image, 0) {
        bool resident = test_is_resident(image, at);
        for (uint32_t i = 0; i < samples; i++, result += 2) {
            float expected = resident ? model(at, i, samples) : 0;
            TEST_CHECK(result[0] == expected && result[1] == resident,
                       "%s: sample %u of %u at (%d, %d) is %g with residency %g, not %g with %d", image->format->name,
                       i, samples, at.x, at.y, result[0], result[1], expected, resident);
        }
    }
    vkx_destroy_buffer(vk, &out);
}

static float numbered(struct test_at at, uint32_t sample, uint32_t samples)
{
    return (float)((at.y * WIDTH + at.x) * MAX_SAMPLES + sample);
}

static void check_resolved(struct test_image *resolved, const struct test_image *source, uint32_t samples,
                           const char *what)
{
    TEST_FOREACH_ELEMENT (at, resolved, 0)
        test_store(resolved, at,
                   (double[4]){test_is_resident(source, at) ? numbered(at, 0, samples) + (samples - 1) / 2.0 : 0});
    test_check_image(resolved, test_text("%s, %u samples", what, samples));
}

ImageTest(multisample, shaded_samples_resolve_to_their_average)
{
    const VkFormat format = VK_FORMAT_R32_SFLOAT;
    const VkImageUsageFlags usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    FOREACH_SAMPLE_COUNT (samples) {
        struct test_image *image = create_target(format, usage, samples, flags, 0);
        struct test_image *by_pass = create_target(format, usage, 1, flags, 1);
        struct test_image *by_command = create_target(format, usage, 1, flags, 2);
        const char *fragment =
            GLSL(
            layout(location = 0) out float color;
            void main() { color = (int(gl_FragCoord.y) * 144 + int(gl_FragCoord.x)) * 16 + gl_SampleID; });
        test_draw(&(struct test_draw_info){
            .fragment = fragment,
            .state = {.multisample.rasterizationSamples = samples, .colors = {format}},
            .targets = {target_px, .colors = {{image->image.view, .resolve = by_pass->image.view}}},
        });
        check_samples(image, samples, numbered);
        check_resolved(by_pass, image, samples, "resolve attachment");

        const VkImageSubresourceLayers layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
        VkCommandBuffer commands = vkx_begin(vk);
        vkCmdResolveImage(commands, image->image.handle, VK_IMAGE_LAYOUT_GENERAL, by_command->image.handle,
                          VK_IMAGE_LAYOUT_GENERAL, 1,
                          &(VkImageResolve){layer, {0}, layer, {0}, image->image.extent_px});
        vkx_finish(vk, commands);
        check_resolved(by_command, image, samples, "resolve command");
    }
}

ImageTest(multisample, stored_samples_survive_a_copy)
{
    FOREACH_SAMPLE_COUNT (samples) {
        struct test_image *image = create_target(VK_FORMAT_R32_SFLOAT, VK_IMAGE_USAGE_STORAGE_BIT, samples, flags, 0);
        struct test_image *copy = create_target(VK_FORMAT_R32_SFLOAT, 0, samples, flags, 0);
        const VkImageSubresourceLayers layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
        const char *source = GLSL(
            layout(local_size_x = 16) in;
            layout(binding = 0, r32f) uniform image2DMS image;
            void main() {
                ivec3 at = ivec3(gl_GlobalInvocationID);
                imageStore(image, at.xy, at.z, imageLoad(image, at.xy, at.z) - 5 + (at.y * 144 + at.x) * 16 + at.z);
            });
        struct vkx_pipeline pipeline = test_compute_pipeline(
            &(struct test_compute_info){source, .bindings = {VKX_STORAGE_IMAGE(image->image.view)}});

        VkCommandBuffer commands = vkx_begin(vk);
        vkCmdClearColorImage(commands, image->image.handle, VK_IMAGE_LAYOUT_GENERAL, &(VkClearColorValue){{5}}, 1,
                             &(VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
        vkx_barrier(commands);
        vkx_bind(commands, &pipeline);
        vkCmdDispatch(commands, WIDTH / 16, HEIGHT, samples);
        vkx_barrier(commands);
        vkCmdCopyImage(commands, image->image.handle, VK_IMAGE_LAYOUT_GENERAL, copy->image.handle,
                       VK_IMAGE_LAYOUT_GENERAL, 1, &(VkImageCopy){layer, {0}, layer, {0}, image->image.extent_px});
        vkx_finish(vk, commands);
        check_samples(image, samples, numbered);
        check_samples(copy, samples, numbered);
    }
}

/* The standard sample locations, in sixteenths of a pixel. Those of n samples start at index n. */
static const uint8_t locations[2 * MAX_SAMPLES][2] = {
    [2] = {12, 12}, {4, 4},  {6, 2},   {14, 6}, {2, 10}, {10, 14}, {9, 5},  {7, 11}, {13, 9},  {5, 3},
    {3, 13},        {1, 7},  {11, 15}, {15, 1}, {9, 9},  {7, 5},   {5, 10}, {12, 7}, {3, 6},   {10, 13},
    {13, 11},       {11, 3}, {6, 14},  {8, 1},  {4, 2},  {2, 12},  {0, 8},  {15, 4}, {14, 15}, {1, 0},
};

/* The triangle below: its long edge meets no sample. */
static bool is_covered(struct test_at at, uint32_t sample, uint32_t samples)
{
    const uint8_t *location = locations[samples + sample];
    return (at.x * 16 + location[0]) * 15 + (at.y * 16 + location[1]) * 16 <= 2048 * 15;
}

static float expected_depth(struct test_at at, uint32_t sample, uint32_t samples)
{
    return is_covered(at, sample, samples) ? 0.25F : 0.5F;
}

static const struct test_image *tested_depth;

/* In a hole of the depth image, the test against zero fails. */
static float expected_color(struct test_at at, uint32_t sample, uint32_t samples)
{
    return is_covered(at, sample, samples) && test_is_resident(tested_depth, at) ? 1 : 0;
}

ImageTest(multisample, coverage_and_depth_are_by_sample)
{
    FOREACH_SAMPLE_COUNT (samples) {
        struct test_image *color =
            create_target(VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT, samples, flags, 0);
        tested_depth =
            create_target(VK_FORMAT_D32_SFLOAT, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT, samples, flags, 2);
        const char *vertex = GLSL(
            void main() {
                vec2 at = vec2[](vec2(-16, -15), vec2(144, -15), vec2(-16, 135))[gl_VertexIndex] + vec2(1.0 / 256, 0);
                gl_Position = vec4(at / vec2(72, 68) - 1, 0.25, 1);
            });
        const char *fragment = GLSL(layout(location = 0) out vec4 color; void main() { color = vec4(1); });
        test_draw(&(struct test_draw_info){
            .vertex = vertex,
            .fragment = fragment,
            .state = {.multisample.rasterizationSamples = samples,
                      .depth_stencil = {.depthTestEnable = VK_TRUE,
                                        .depthWriteEnable = VK_TRUE,
                                        .depthCompareOp = VK_COMPARE_OP_LESS},
                      .colors = {VK_FORMAT_R8G8B8A8_UNORM},
                      .depth = VK_FORMAT_D32_SFLOAT},
            .targets = {target_px, .colors = {{color->image.view, VK_ATTACHMENT_LOAD_OP_CLEAR}},
                        .depth = {tested_depth->image.view, VK_ATTACHMENT_LOAD_OP_CLEAR, {.depthStencil = {0.5F}}}},
        });
        check_samples(color, samples, expected_color);
        check_samples(tested_depth, samples, expected_depth);
    }
}

static struct test_image *with_stencil(const struct test_image *depth, uint32_t phase)
{
    struct test_image *stencil = test_stencil_of(depth);
    test_bind_with_holes(stencil, phase);
    return stencil;
}

ImageTest(multisample, depth_and_stencil_resolve_to_their_first_sample)
{
    const VkFormat format = VK_FORMAT_D32_SFLOAT_S8_UINT;
    const VkImageUsageFlags usage = VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT;
    const VkStencilOpState replace = {
        .passOp = VK_STENCIL_OP_REPLACE, .compareOp = VK_COMPARE_OP_ALWAYS, .writeMask = UINT8_MAX, .reference = 77};
    for (uint32_t samples = 2; samples <= MAX_SAMPLES; samples *= 8) {
        struct test_image *depth = create_target(format, usage, samples, flags, 0), *stencil = with_stencil(depth, 1);
        struct test_image *resolved = create_target(format, usage, 1, flags, 2),
                          *resolved_stencil = with_stencil(resolved, 0);
        struct vkx_attachment attachment = {
            depth->image.view, VK_ATTACHMENT_LOAD_OP_CLEAR, {.depthStencil = {1, 5}}, resolved->image.view};
        const char *fragment = GLSL(
            void main() {
                if (int(gl_FragCoord.x) % 3 == 0)
                    discard;
                gl_FragDepth = (int(gl_FragCoord.y) * 16 + gl_SampleID) / 4096.0;
            });
        test_draw(&(struct test_draw_info){
            .fragment = fragment,
            .state = {.multisample.rasterizationSamples = samples,
                      .depth_stencil = {.depthTestEnable = VK_TRUE,
                                        .depthWriteEnable = VK_TRUE,
                                        .depthCompareOp = VK_COMPARE_OP_ALWAYS,
                                        .stencilTestEnable = VK_TRUE,
                                        .front = replace,
                                        .back = replace},
                      .depth = format,
                      .stencil = format},
            .targets = {target_px, .depth = attachment, .stencil = attachment},
        });
        TEST_FOREACH_ELEMENT (at, resolved, 0) {
            bool drawn = at.x % 3;
            test_store(resolved, at, (double[4]){test_is_resident(depth, at) * (drawn ? at.y / 256.0 : 1)});
            test_store(resolved_stencil, at,
                       (double[4]){test_is_resident(stencil, at) * (drawn ? replace.reference : 5)});
        }
        test_check_image(resolved, test_text("%u samples", samples));
        test_check_image(resolved_stencil, test_text("%u samples", samples));
    }
}
