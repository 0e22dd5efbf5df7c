/* Filters, address modes, levels and view types, on ordinary images and on images with holes. */
#include "tests/support/sampling_check.h"

#define FILTERS(mag, min, mip)                                                                              \
    .magFilter = VK_FILTER_##mag, .minFilter = VK_FILTER_##min, .mipmapMode = VK_SAMPLER_MIPMAP_MODE_##mip, \
    .maxLod = VK_LOD_CLAMP_NONE
#define ADDRESS_MODES(u, v) .addressModeU = VK_SAMPLER_ADDRESS_MODE_##u, .addressModeV = VK_SAMPLER_ADDRESS_MODE_##v

static const VkSamplerCreateInfo nearest = {FILTERS(NEAREST, NEAREST, NEAREST)};
static const VkSamplerCreateInfo trilinear = {FILTERS(LINEAR, LINEAR, LINEAR)};

/* With all its levels. */
static struct test_image *random_texture(VkFormat format, VkExtent3D extent_px, uint32_t layers,
                                         VkImageCreateFlags flags, struct test_random *random)
{
    return test_random_image(&(struct vkx_image_info){format, extent_px, VK_IMAGE_USAGE_SAMPLED_BIT, flags,
                                                      test_level_count(extent_px), layers},
                             random);
}

static void check_address_modes(const struct test_image *image, struct test_random *random)
{
    enum { MODES = VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE + 1 };
    for (uint32_t i = 0; i < 2 * MODES; i++) {
        struct test_texture texture = {image, VK_IMAGE_VIEW_TYPE_2D, i < MODES ? nearest : trilinear};
        texture.sampler.addressModeU = i % MODES;
        texture.sampler.addressModeV = (i + i / MODES) % MODES;
        texture.sampler.borderColor = i % 3 * 2;
        test_check_sampling(&texture, TEST_EXPLICIT_LOD | (i < MODES ? 0 : TEST_GATHERS), random);
    }
}

DriverTest(filters, address_modes_wrap_sizes_that_are_powers_of_two)
{
    struct test_random random = {1};
    check_address_modes(random_texture(VK_FORMAT_R8G8B8A8_UNORM, (VkExtent3D){256, 128}, 1, 0, &random), &random);
}

DriverTest(filters, address_modes_wrap_other_sizes)
{
    struct test_random random = {2};
    check_address_modes(random_texture(VK_FORMAT_R16G16_SFLOAT, (VkExtent3D){37, 11}, 1, 0, &random), &random);
}

DriverTest(filters, the_sampler_biases_and_clamps_the_level_and_picks_the_filter)
{
    static const VkSamplerCreateInfo samplers[] = {
        {FILTERS(LINEAR, NEAREST, NEAREST), .mipLodBias = 1.5F},
        {FILTERS(NEAREST, LINEAR, LINEAR), .mipLodBias = -1},
        {FILTERS(LINEAR, LINEAR, NEAREST), .minLod = 1.75F},
        {VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR, .minLod = 0.25F,
         .maxLod = 2.25F},
        {.magFilter = VK_FILTER_LINEAR,
         .minFilter = VK_FILTER_LINEAR,
         ADDRESS_MODES(CLAMP_TO_EDGE, CLAMP_TO_BORDER),
         .unnormalizedCoordinates = VK_TRUE},
    };
    struct test_random random = {3};
    struct test_image *image = random_texture(VK_FORMAT_B8G8R8A8_UNORM, (VkExtent3D){64, 40}, 1, 0, &random);
    struct test_image *one_level = test_random_image(
        &(struct vkx_image_info){
            VK_FORMAT_R8G8_UNORM, {50, 30}, VK_IMAGE_USAGE_SAMPLED_BIT, .tiling = VK_IMAGE_TILING_LINEAR},
        &random);
    for (size_t i = 0; i < LC_COUNT(samplers); i++) {
        struct test_texture texture = {samplers[i].unnormalizedCoordinates ? one_level : image, VK_IMAGE_VIEW_TYPE_2D,
                                       samplers[i]};
        test_check_sampling(&texture, TEST_EXPLICIT_LOD, &random);
    }
}

struct shape {
    VkImageViewType type;
    VkFormat format;
    VkExtent3D extent_px;
    uint32_t layers;
};

static void check_shape(struct shape shape, VkImageCreateFlags flags)
{
    struct test_random random = {shape.type};
    flags |= test_view_is_cube(shape.type) ? VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT : 0;
    struct test_texture texture = {random_texture(shape.format, shape.extent_px, shape.layers, flags, &random),
                                   shape.type, trilinear};
    test_check_sampling(&texture, TEST_ALL_INSTRUCTIONS, &random);
    texture.sampler =
        (VkSamplerCreateInfo){FILTERS(NEAREST, NEAREST, NEAREST), ADDRESS_MODES(MIRRORED_REPEAT, CLAMP_TO_BORDER)};
    test_check_sampling(&texture, TEST_ALL_INSTRUCTIONS, &random);
}

#define SHAPE_TEST(suite, name, flags, type, format, ...)                                               \
    DriverTest(suite, name)                                                                             \
    {                                                                                                   \
        check_shape((struct shape){VK_IMAGE_VIEW_TYPE_##type, VK_FORMAT_##format, __VA_ARGS__}, flags); \
    }

SHAPE_TEST(filters, every_instruction_reads_1d, 0, 1D, R8G8B8A8_UNORM, {100})
SHAPE_TEST(filters, every_instruction_reads_1d_arrays, 0, 1D_ARRAY, R16_UNORM, {64}, 3)
SHAPE_TEST(filters, every_instruction_reads_2d, 0, 2D, R8G8B8A8_UNORM, {200, 136})
SHAPE_TEST(filters, every_instruction_reads_2d_arrays, 0, 2D_ARRAY, R16G16B16A16_SFLOAT, {32, 24}, 3)
SHAPE_TEST(filters, every_instruction_reads_3d, 0, 3D, R8G8B8A8_UNORM, {20, 16, 9})
SHAPE_TEST(filters, every_instruction_reads_cubes, 0, CUBE, R8G8B8A8_UNORM, {32, 32}, 6)
SHAPE_TEST(filters, every_instruction_reads_cube_arrays, 0, CUBE_ARRAY, R32_SFLOAT, {20, 20}, 12)

/* Each of these has whole blocks, blocks cut by its edge, and a mip tail. */
SHAPE_TEST(holes, every_instruction_reads_2d, TEST_SPARSE_IMAGE, 2D, R8G8B8A8_UNORM, {520, 300})
SHAPE_TEST(holes, every_instruction_reads_2d_arrays, TEST_SPARSE_IMAGE, 2D_ARRAY, R32G32B32A32_SFLOAT, {140, 128}, 3)
SHAPE_TEST(holes, every_instruction_reads_3d, TEST_SPARSE_IMAGE, 3D, R8G8B8A8_UNORM, {72, 64, 36})
SHAPE_TEST(holes, every_instruction_reads_cubes, TEST_SPARSE_IMAGE, CUBE, R8G8B8A8_UNORM, {200, 200}, 6)
SHAPE_TEST(holes, every_instruction_reads_cube_arrays, TEST_SPARSE_IMAGE, CUBE_ARRAY, R16G16B16A16_UNORM, {136, 136},
           12)

DriverTest(holes, residency_follows_the_footprint_through_every_address_mode)
{
    struct test_random random = {4};
    check_address_modes(random_texture(VK_FORMAT_R8G8B8A8_UNORM, (VkExtent3D){256, 256}, 1, TEST_SPARSE_IMAGE, &random),
                        &random);
}

static void check_comparison(VkImageCreateFlags flags, VkExtent3D extent_px)
{
    struct test_random random = {5};
    struct test_texture texture = {random_texture(VK_FORMAT_D16_UNORM, extent_px, 1, flags, &random),
                                   VK_IMAGE_VIEW_TYPE_2D, trilinear};
    texture.sampler.compareEnable = VK_TRUE;
    texture.sampler.compareOp = VK_COMPARE_OP_GREATER;
    test_check_sampling(&texture, TEST_ALL_INSTRUCTIONS, &random);
    texture.image = random_texture(VK_FORMAT_D32_SFLOAT_S8_UINT, extent_px, 1, flags, &random);
    texture.sampler.compareOp = VK_COMPARE_OP_LESS_OR_EQUAL;
    test_check_sampling(&texture, TEST_EXPLICIT_LOD | TEST_GATHERS, &random);

    struct test_image *stencil = test_stencil_of(texture.image);
    test_bind_with_holes(stencil, 2);
    test_fill_image(stencil, &random);
    test_check_sampling(&(struct test_texture){stencil, VK_IMAGE_VIEW_TYPE_2D, nearest},
                        TEST_EXPLICIT_LOD | TEST_FETCHES, &random);
}

DriverTest(filters, depth_is_compared_before_it_is_filtered)
{
    check_comparison(0, (VkExtent3D){40, 32});
}

DriverTest(holes, depth_is_compared_with_zero)
{
    check_comparison(TEST_SPARSE_IMAGE, (VkExtent3D){520, 264});
}

DriverTest(holes, depth_in_cubes_is_compared_with_zero)
{
    struct test_random random = {8};
    const VkImageCreateFlags flags = TEST_SPARSE_IMAGE | VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
    struct test_texture texture = {random_texture(VK_FORMAT_D32_SFLOAT, (VkExtent3D){140, 140}, 6, flags, &random),
                                   VK_IMAGE_VIEW_TYPE_CUBE, trilinear};
    texture.sampler.compareEnable = VK_TRUE;
    texture.sampler.compareOp = VK_COMPARE_OP_GREATER;
    test_check_sampling(&texture, TEST_ALL_INSTRUCTIONS, &random);
}

static void check_reductions(VkImageCreateFlags flags, VkExtent3D extent_px)
{
    struct test_random random = {6};
    struct test_texture texture = {random_texture(VK_FORMAT_R32_SFLOAT, extent_px, 1, flags, &random),
                                   extent_px.depth ? VK_IMAGE_VIEW_TYPE_3D : VK_IMAGE_VIEW_TYPE_2D, trilinear};
    for (texture.reduction = VK_SAMPLER_REDUCTION_MODE_MIN; texture.reduction <= VK_SAMPLER_REDUCTION_MODE_MAX;
         texture.reduction++)
        test_check_sampling(&texture, TEST_EXPLICIT_LOD, &random);
}

DriverTest(filters, min_and_max_take_the_whole_footprint)
{
    check_reductions(0, (VkExtent3D){30, 20});
}

DriverTest(holes, count_as_zero_for_min_and_max)
{
    check_reductions(TEST_SPARSE_IMAGE, (VkExtent3D){300, 256});
    check_reductions(TEST_SPARSE_IMAGE, (VkExtent3D){64, 40, 32});
}

/* In a cube of one texel a face, every footprint holds a corner. */
DriverTest(filters, the_texel_off_a_corner_of_a_cube_is_the_mean_of_three)
{
    static const struct {
        VkFormat format;
        uint32_t side_px;
        VkSamplerReductionMode reduction;
    } cases[] = {
        {VK_FORMAT_R8G8B8A8_UNORM, 1},
        {VK_FORMAT_R8_UNORM, 3},
        {VK_FORMAT_R8G8B8A8_SRGB, 2},
        {VK_FORMAT_R16G16_SFLOAT, 1},
        {VK_FORMAT_R32_SFLOAT, 1, VK_SAMPLER_REDUCTION_MODE_MAX},
        {VK_FORMAT_D16_UNORM, 2},
    };
    struct test_random random = {9};
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        const VkExtent3D extent_px = {cases[i].side_px, cases[i].side_px};
        struct test_texture texture = {
            random_texture(cases[i].format, extent_px, i % 2 ? 6 : 12, VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT, &random),
            i % 2 ? VK_IMAGE_VIEW_TYPE_CUBE : VK_IMAGE_VIEW_TYPE_CUBE_ARRAY, trilinear, cases[i].reduction};
        texture.sampler.compareEnable = cases[i].format == VK_FORMAT_D16_UNORM;
        texture.sampler.compareOp = VK_COMPARE_OP_LESS;
        test_check_sampling(&texture, TEST_EXPLICIT_LOD | TEST_GATHERS, &random);
    }
}

/* A hole's zeros come before format conversion, so alpha is 1 where the format has none. */
DriverTest(holes, read_as_zeros_in_each_size_and_kind_of_format)
{
    static const VkFormat formats[] = {
        VK_FORMAT_R8_UNORM,      VK_FORMAT_R5G6B5_UNORM_PACK16,     VK_FORMAT_R16_SINT,
        VK_FORMAT_R8G8B8A8_SRGB, VK_FORMAT_B10G11R11_UFLOAT_PACK32, VK_FORMAT_R32G32_UINT};
    struct test_random random = {7};
    for (size_t i = 0; i < LC_COUNT(formats); i++) {
        struct test_image *image = random_texture(formats[i], (VkExtent3D){300, 260}, 1, TEST_SPARSE_IMAGE, &random);
        struct test_texture texture = {image, VK_IMAGE_VIEW_TYPE_2D,
                                       test_format_is_integer(image->format) ? nearest : trilinear};
        test_check_sampling(&texture, TEST_EXPLICIT_LOD | TEST_FETCHES | TEST_GATHERS, &random);
    }
}

DriverTest(filters, every_sampled_format_decodes_and_filters)
{
    struct test_random random = {9};
    uint32_t checked = 0;
    for (const struct test_format *format = test_formats; format->name; format++) {
        if (format->numeric == TEST_BLOCKS || format->bits[0] == 64 ||
            !test_format_has(format->format, VK_FORMAT_FEATURE_SAMPLED_IMAGE_BIT))
            continue;
        bool filters = !test_format_is_integer(format) &&
                       test_format_has(format->format, VK_FORMAT_FEATURE_SAMPLED_IMAGE_FILTER_LINEAR_BIT);
        struct test_texture texture = {random_texture(format->format, (VkExtent3D){19, 12}, 1, 0, &random),
                                       VK_IMAGE_VIEW_TYPE_2D, filters ? trilinear : nearest};
        test_check_sampling(&texture, TEST_EXPLICIT_LOD | TEST_FETCHES, &random);
        checked++;
    }
    cr_assert_geq(checked, 45);
}

DriverTest(filters, a_view_picks_levels_and_layers_and_swizzles_holes_too)
{
    enum { LEVEL = 1, LAYER = 2, SIDE = 256, COUNT = SIDE * SIDE };
    struct test_random random = {10};
    struct test_image *image = random_texture(VK_FORMAT_R8G8B8A8_UNORM, (VkExtent3D){2 * SIDE, 2 * SIDE}, 4,
                                              TEST_SPARSE_IMAGE | VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT, &random);
    VkImageView view = vkx_create_view(
        vk, &image->image,
        &(struct vkx_view_info){
            .format = VK_FORMAT_R16G16_UINT,
            .swizzle = {VK_COMPONENT_SWIZZLE_G, VK_COMPONENT_SWIZZLE_A, VK_COMPONENT_SWIZZLE_ZERO,
                        VK_COMPONENT_SWIZZLE_R},
            .range = {.baseMipLevel = LEVEL, .levelCount = 3, .baseArrayLayer = LAYER - 1, .layerCount = 2},
        });
    struct vkx_buffer out = test_buffer(NULL, (1 + COUNT) * sizeof(uint32_t[4]));
    const char *shader = GLSL(
        layout(local_size_x = 8, local_size_y = 8) in;
        layout(binding = 0) uniform utexture2DArray image;
        layout(binding = 1) buffer Out { uvec4 size, texels[256][256]; };
        void main() {
            uvec2 at = gl_GlobalInvocationID.xy;
            texels[at.y][at.x] = texelFetch(image, ivec3(at, 1), 0);
            size = uvec4(textureSize(image, 1), textureQueryLevels(image));
        });
    test_compute(&(struct test_compute_info){
        shader, .bindings = {{VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, .view = view}, VKX_STORAGE_BUFFER(out.handle)},
        .groups = {SIDE / 8, SIDE / 8}});

    test_check_words(out.data, (uint32_t[]){SIDE / 2, SIDE / 2, 2, 3}, 4, "size");
    for (int32_t i = 0; i < COUNT; i++) {
        const uint8_t *bytes = test_element(image, (struct test_at){i % SIDE, i / SIDE, LAYER, LEVEL});
        uint32_t expected[] = {bytes[2] | bytes[3] << 8, 1, 0, bytes[0] | bytes[1] << 8};
        test_check_words((uint32_t *)out.data + 4 * (1 + i), expected, 4, "texel");
    }
}
