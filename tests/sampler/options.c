/* What extensions add to samplers and views. */
#include "tests/support/image_model.h"

#include <math.h>
#include <string.h>

#define CLAMPED(mode)                                                                                                 \
    .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_##mode, .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_##mode, \
    .addressModeW = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_##mode

static const VkSamplerCreateInfo nearest = {CLAMPED(EDGE), .maxLod = VK_LOD_CLAMP_NONE};

static struct test_image *random_image(struct vkx_image_info info)
{
    info.format = VK_FORMAT_R8G8B8A8_UNORM;
    info.usage |= VK_IMAGE_USAGE_SAMPLED_BIT;
    return test_random_image(&info, &(struct test_random){1});
}

static VkImageView create_view(VkImage image, VkImageViewCreateInfo create)
{
    create.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO;
    create.image = image;
    create.format = create.format ? create.format : VK_FORMAT_R8G8B8A8_UNORM;
    create.subresourceRange.aspectMask = VK_IMAGE_ASPECT_COLOR_BIT;
    VkImageView view;
    VKX_CHECK(vkCreateImageView(vk->device, &create, NULL, &view));
    VKX_OWN(vk, IMAGE_VIEW, view);
    return view;
}

static void check_color(const float actual[4], const double expected[4], const char *what)
{
    for (uint32_t c = 0; c < 4; c++)
        TEST_CHECK(fabs(actual[c] - expected[c]) < 1.0 / 255, "%s: channel %u is %g, not %g", what, c, actual[c],
                   expected[c]);
}

/* `expression` reads `image`, which is of the GLSL type `type`. */
static void check_lookup(struct vkx_binding image, const char *type, const char *expression, const double expected[4])
{
    struct vkx_buffer out = test_buffer(NULL, sizeof(float[4]));
    test_compute(&(struct test_compute_info){
        .glsl = test_text("layout(binding = 0) buffer Out { vec4 result; }; layout(binding = 1%s) uniform %s image; "
                          "void main() { result = %s; }",
                          image.sampler ? "" : ", rgba8", type, expression),
        .bindings = {VKX_STORAGE_BUFFER(out.handle), image},
    });
    check_color(out.data, expected, expression);
}

static struct vkx_binding texture_of(VkImageView view, VkSamplerCreateInfo sampler)
{
    return (struct vkx_binding)VKX_TEXTURE(view, vkx_create_sampler(vk, &sampler));
}

static const double *texel(const struct test_image *image, struct test_at at)
{
    double *color = test_alloc(sizeof(double[4]));
    test_load(image, at, color);
    return color;
}

DriverTest(options, a_custom_border_is_swizzled_and_filtered_as_a_texel_is,
           .extensions = VKX_NAMES("VK_EXT_custom_border_color", "VK_EXT_border_color_swizzle"))
{
    struct test_image *image = random_image((struct vkx_image_info){.extent_px = {4, 4}});
    VkSamplerCustomBorderColorCreateInfoEXT border = {
        VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT, NULL, {{0.2F, 0.4F, 0.6F, 0.8F}}};
    VkComponentMapping swizzle = {VK_COMPONENT_SWIZZLE_A, VK_COMPONENT_SWIZZLE_R, VK_COMPONENT_SWIZZLE_ONE,
                                  VK_COMPONENT_SWIZZLE_B};
    struct vkx_binding texture =
        texture_of(vkx_create_view(vk, &image->image, &(struct vkx_view_info){.swizzle = swizzle}),
                   (VkSamplerCreateInfo){.pNext = &border,
                                         .magFilter = VK_FILTER_LINEAR,
                                         CLAMPED(BORDER),
                                         .borderColor = VK_BORDER_COLOR_FLOAT_CUSTOM_EXT});
    check_lookup(texture, "sampler2D", "textureLod(image, vec2(-1, 0.5), 0)", (double[]){0.8, 0.2, 1, 0.6});
    const double *edge = texel(image, (struct test_at){3, 1});
    check_lookup(texture, "sampler2D", "textureLod(image, vec2(4, 1.5) / 4, 0)",
                 (double[]){(edge[3] + 0.8) / 2, (edge[0] + 0.2) / 2, 1, (edge[2] + 0.6) / 2});
}

DriverTest(options, a_slice_of_a_volume_is_a_2d_image, .extensions = VKX_NAMES("VK_EXT_image_2d_view_of_3d"))
{
    struct test_image *image = random_image((struct vkx_image_info){
        .extent_px = {16, 16, 72}, VK_IMAGE_USAGE_STORAGE_BIT, VK_IMAGE_CREATE_2D_VIEW_COMPATIBLE_BIT_EXT, 2});
    VkImageView view = create_view(image->image.handle, (VkImageViewCreateInfo){.viewType = VK_IMAGE_VIEW_TYPE_2D,
                                                                                .subresourceRange = {0, 1, 1, 21, 1}});
    const double *expected = texel(image, (struct test_at){5, 6, 21, 1});
    check_lookup(texture_of(view, nearest), "sampler2D", "textureLod(image, vec2(5.5, 6.5) / 8, 0)", expected);
    check_lookup((struct vkx_binding)VKX_STORAGE_IMAGE(view), "image2D", "imageLoad(image, ivec2(5, 6))", expected);
}

/* Each invocation notes the texel that it finds, with the view's depth for alpha, and writes its own place there. The
 * dispatch is one slice deeper than the view, which starts and ends inside blocks. */
static void rewrite_slices(VkImageCreateFlags flags, uint32_t level, int32_t first, uint32_t count)
{
    struct test_image *image =
        random_image((struct vkx_image_info){.extent_px = {40, 40, 80}, VK_IMAGE_USAGE_STORAGE_BIT, flags, 2});
    VkImageViewSlicedCreateInfoEXT sliced = {VK_STRUCTURE_TYPE_IMAGE_VIEW_SLICED_CREATE_INFO_EXT, NULL, (uint32_t)first,
                                             count};
    VkImageView view =
        create_view(image->image.handle, (VkImageViewCreateInfo){.pNext = &sliced,
                                                                 .viewType = VK_IMAGE_VIEW_TYPE_3D,
                                                                 .subresourceRange = {0, level, 1, 0, 1}});
    const VkExtent3D extent_px = image->levels[level].extent_el;
    const int32_t depth_px = (int32_t)LC_MIN(count, extent_px.depth - (uint32_t)first);
    check_lookup(texture_of(view, nearest), "sampler3D", "texelFetch(image, ivec3(5, 6, 1), 0)",
                 texel(image, (struct test_at){5, 6, 1, level}));
    check_lookup(texture_of(view, nearest), "sampler3D", "vec4(textureSize(image, 0).z)",
                 (double[]){extent_px.depth, extent_px.depth, extent_px.depth, extent_px.depth});

    struct vkx_buffer found =
        test_buffer(NULL, sizeof(uint8_t[4]) * extent_px.width * extent_px.height * (size_t)(depth_px + 1));
    const char *source = GLSL(
        layout(local_size_x = 4, local_size_y = 4) in;
        layout(binding = 0) buffer Found { uint found[]; };
        layout(binding = 1, rgba8) uniform image3D image;
        void main() {
            ivec3 at = ivec3(gl_GlobalInvocationID), size = imageSize(image);
            found[(at.z * size.y + at.y) * size.x + at.x] = packUnorm4x8(vec4(imageLoad(image, at).rgb, size.z / 255.0));
            imageStore(image, at, vec4(at, 7) / 255);
        });
    test_compute(
        &(struct test_compute_info){.glsl = source,
                                    .bindings = {VKX_STORAGE_BUFFER(found.handle), VKX_STORAGE_IMAGE(view)},
                                    .groups = {extent_px.width / 4, extent_px.height / 4, (uint32_t)depth_px + 1}});
    const uint8_t *next = found.data;
    TEST_FOREACH_ELEMENT (at, image, level) {
        if (at.z < first || at.z >= first + depth_px)
            continue;
        TEST_CHECK(memcmp(next, test_element(image, at), 3) == 0 && next[3] == depth_px, "read at %d, %d, %d", at.x,
                   at.y, at.z);
        next += 4;
        test_set_element(image, at, (uint8_t[]){(uint8_t)at.x, (uint8_t)at.y, (uint8_t)(at.z - first), 7});
    }
    test_check_image(image, "the sliced image");
}

DriverTest(options, only_storage_descriptors_see_the_slices_of_a_view, .robust = true, .is_recent = true,
           .extensions = VKX_NAMES("VK_EXT_image_sliced_view_of_3d"))
{
    rewrite_slices(0, 0, 13, 22);
    rewrite_slices(TEST_SPARSE_IMAGE, 0, 13, 22);
    rewrite_slices(TEST_SPARSE_IMAGE, 1, 31, VK_REMAINING_3D_SLICES_EXT);
}

/* The view starts at level 1, and its least level counts from the image's first. */
DriverTest(options, a_view_hides_the_levels_below_its_minimum, .robust = true,
           .extensions = VKX_NAMES("VK_EXT_image_view_min_lod", "VK_EXT_robustness2"))
{
    struct test_image *image = random_image((struct vkx_image_info){.extent_px = {16, 16}, .levels = 4});
    VkImageViewMinLodCreateInfoEXT least = {VK_STRUCTURE_TYPE_IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT, NULL, 2};
    struct vkx_binding texture =
        texture_of(create_view(image->image.handle, (VkImageViewCreateInfo){.pNext = &least,
                                                                            .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                                                            .subresourceRange = {0, 1, 3, 0, 1}}),
                   nearest);
    check_lookup(texture, "sampler2D", "textureLod(image, vec2(0.4), 0)", texel(image, (struct test_at){1, 1, 0, 2}));
    check_lookup(texture, "sampler2D", "textureLod(image, vec2(0.4), 2)", texel(image, (struct test_at){0, 0, 0, 3}));
    check_lookup(texture, "sampler2D", "texelFetch(image, ivec2(1), 0)", (double[4]){0});
}

DriverTest(options, a_cube_with_seams_wraps_within_its_face, .extensions = VKX_NAMES("VK_EXT_non_seamless_cube_map"))
{
    struct test_image *image = random_image(
        (struct vkx_image_info){.extent_px = {4, 4}, .flags = VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT, .layers = 6});
    struct vkx_binding texture = texture_of(
        vkx_create_view(vk, &image->image, &(struct vkx_view_info){VK_IMAGE_VIEW_TYPE_CUBE}),
        (VkSamplerCreateInfo){.flags = VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT, .magFilter = VK_FILTER_LINEAR});
    /* On the face of +z, a quarter of a texel beyond the centre of the last one in row 1. */
    const double *last = texel(image, (struct test_at){3, 1, 4}), *first = texel(image, (struct test_at){0, 1, 4});
    double expected[4];
    for (uint32_t c = 0; c < 4; c++)
        expected[c] = 0.75 * last[c] + 0.25 * first[c];
    check_lookup(texture, "samplerCube", "textureLod(image, vec3(0.875, 0.25, 1), 0)", expected);
}

DriverTest(options, reads_beyond_an_image_or_without_one_give_zeros, .robust = true,
           .extensions = VKX_NAMES("VK_EXT_robustness2"))
{
    static const double zeros[4];
    struct test_image *image =
        random_image((struct vkx_image_info){.extent_px = {6, 6}, VK_IMAGE_USAGE_STORAGE_BIT, .layers = 2});
    struct vkx_binding storage = VKX_STORAGE_IMAGE(image->image.view);
    check_lookup(texture_of(image->image.view, nearest), "sampler2DArray",
                 "texelFetch(image, ivec3(6, 0, 0), 0) + texelFetch(image, ivec3(0, -1, 0), 0) + texelFetch(image, "
                 "ivec3(0, 0, 2), 0) + texelFetch(image, ivec3(0), 1) + texelFetch(image, ivec3(1 << 30), 0)",
                 zeros);
    check_lookup(storage, "image2DArray",
                 "(imageStore(image, ivec3(7, 0, 0), vec4(1)), imageStore(image, ivec3(0, 1 << 28, 0), vec4(1)), "
                 "imageLoad(image, ivec3(7, 0, 0)) + imageLoad(image, ivec3(0, 0, -1)))",
                 zeros);
    test_check_image(image, "after stores beyond it");
    check_lookup(texture_of(VK_NULL_HANDLE, nearest), "sampler2D",
                 "vec4(textureLod(image, vec2(0.5), 0).rg, textureSize(image, 0))", zeros);
}

/* ---- Y'CbCr ---- */

enum { VIDEO_PX = 8 };

static struct vkx_binding video_texture(VkImage image, VkSamplerYcbcrConversionCreateInfo create)
{
    VkSamplerYcbcrConversionInfo conversion = {VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO};
    create.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO;
    VKX_CHECK(vkCreateSamplerYcbcrConversion(vk->device, &create, NULL, &conversion.conversion));
    VKX_OWN(vk, SAMPLER_YCBCR_CONVERSION, conversion.conversion);
    VkImageView view = create_view(image, (VkImageViewCreateInfo){.pNext = &conversion,
                                                                  .viewType = VK_IMAGE_VIEW_TYPE_2D,
                                                                  .format = create.format,
                                                                  .subresourceRange = {0, 0, 1, 0, 1}});
    struct vkx_binding texture = texture_of(view, (VkSamplerCreateInfo){.pNext = &conversion, CLAMPED(EDGE)});
    texture.immutable = true;
    return texture;
}

static void to_rgb(const VkSamplerYcbcrConversionCreateInfo *conversion, uint8_t luma, const uint8_t chroma[2],
                   double rgb[4])
{
    static const double red_and_blue[][2] = {
        [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709] = {0.2126, 0.0722},
        [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601] = {0.299, 0.114},
        [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_2020] = {0.2627, 0.0593},
    };
    const double *k = red_and_blue[conversion->ycbcrModel];
    bool narrow = conversion->ycbcrRange == VK_SAMPLER_YCBCR_RANGE_ITU_NARROW;
    double y = narrow ? (luma - 16) / 219.0 : luma / 255.0, span = narrow ? 224 : 255;
    rgb[0] = y + 2 * (1 - k[0]) * (chroma[1] - 128) / span;
    rgb[2] = y + 2 * (1 - k[1]) * (chroma[0] - 128) / span;
    rgb[1] = (y - k[0] * rgb[0] - k[1] * rgb[2]) / (1 - k[0] - k[1]);
    rgb[3] = 1;
}

DriverTest(options, video_converts_by_its_model_and_range)
{
    uint8_t luma[VIDEO_PX][VIDEO_PX], chroma[VIDEO_PX / 2][VIDEO_PX / 2][2];
    struct test_random random = {2};
    test_random_fill(&random, luma, sizeof(luma));
    test_random_fill(&random, chroma, sizeof(chroma));
    struct vkx_image image = vkx_create_image(
        vk, &(struct vkx_image_info){
                VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, {VIDEO_PX, VIDEO_PX}, VK_IMAGE_USAGE_SAMPLED_BIT, .no_view = true});
    vkx_write_image(vk, &image, &(struct vkx_texels){luma, sizeof(luma), VK_IMAGE_ASPECT_PLANE_0_BIT});
    vkx_write_image(vk, &image,
                    &(struct vkx_texels){chroma, sizeof(chroma), VK_IMAGE_ASPECT_PLANE_1_BIT,
                                         .extent_px = {VIDEO_PX / 2, VIDEO_PX / 2, 1}});

    for (uint32_t i = 0; i < 3; i++) {
        VkSamplerYcbcrConversionCreateInfo conversion = {.format = image.format,
                                                         .ycbcrModel = VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709 + i,
                                                         .ycbcrRange = i % 2,
                                                         .xChromaOffset = VK_CHROMA_LOCATION_MIDPOINT,
                                                         .yChromaOffset = VK_CHROMA_LOCATION_MIDPOINT};
        struct vkx_buffer out = test_buffer(NULL, sizeof(float[VIDEO_PX][VIDEO_PX][4]));
        const char *shader = GLSL(
            layout(local_size_x = 8, local_size_y = 8) in;
            layout(binding = 0) buffer Out { vec4 colors[]; };
            layout(binding = 1) uniform sampler2D image;
            void main() { colors[gl_LocalInvocationIndex] = textureLod(image, (gl_LocalInvocationID.xy + 0.5) / 8, 0); });
        test_compute(&(struct test_compute_info){
            shader, .bindings = {VKX_STORAGE_BUFFER(out.handle), video_texture(image.handle, conversion)}});
        for (size_t n = 0; n < sizeof(luma); n++) {
            size_t x = n % VIDEO_PX, y = n / VIDEO_PX;
            double expected[4];
            to_rgb(&conversion, luma[y][x], chroma[y / 2][x / 2], expected);
            check_color((float *)out.data + 4 * n, expected,
                        test_text("model %d at (%zu, %zu)", conversion.ycbcrModel, x, y));
        }
    }
}
