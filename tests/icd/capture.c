/* --capture. The expected shades follow from the table in docs/comparing.md. */
#include "tests/support/harness.h"
#include "tests/support/shell.h"

#include <png.h>
#include <stdlib.h>

static void set_up(void)
{
    scratch_enter();
    setenv("LACUNA_FRAMES", "out", 1);
    setenv("LACUNA_CAPTURE", "*", 1);
}

TestSuite(capture, .init = set_up, .fini = scratch_leave);

enum { WHITE = 65535, BYTE = 257 };

struct picture {
    uint32_t width_px, height_px;
    uint16_t (*pixels)[4];
};

static struct picture read_capture(const char *name)
{
    FILE *file = fopen(test_text("out/%s.png", name), "rb");
    cr_assert(file, "there is no %s, but:\n%s", name, shell("ls out")->output);
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, NULL, NULL, NULL);
    png_infop info = png_create_info_struct(png);
    png_init_io(png, file);
    png_read_info(png, info);
    png_set_expand_16(png);
    png_set_add_alpha(png, WHITE, PNG_FILLER_AFTER);
    png_set_swap(png);
    struct picture picture = {png_get_image_width(png, info), png_get_image_height(png, info)};
    picture.pixels = test_alloc(sizeof *picture.pixels * picture.width_px * picture.height_px);
    for (size_t y = 0; y < picture.height_px; y++)
        png_read_row(png, (png_bytep)picture.pixels[y * picture.width_px], NULL);
    png_destroy_read_struct(&png, &info, NULL);
    fclose(file);
    return picture;
}

static void expect_pixel(struct picture picture, uint32_t x, uint32_t y, const uint16_t expected[4], const char *what)
{
    const uint16_t *pixel = picture.pixels[y * picture.width_px + x];
    cr_expect_arr_eq(pixel, expected, sizeof *picture.pixels, "%s: (%u, %u) is %u %u %u %u", what, x, y, pixel[0],
                     pixel[1], pixel[2], pixel[3]);
}

#define OPAQUE(...) ((const uint16_t[4]){__VA_ARGS__, WHITE})

static struct vkx_image create_named(const char *name, const struct vkx_image_info *info)
{
    struct vkx_image image = vkx_create_image(vk, info);
    const VkDebugUtilsObjectNameInfoEXT naming = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL,
                                                  VK_OBJECT_TYPE_IMAGE, (uintptr_t)image.handle, name};
    if (name)
        VKX_CHECK(TEST_FUNCTION(vkSetDebugUtilsObjectNameEXT)(vk->device, &naming));
    return image;
}

static void clear_to_red(const struct vkx_image *image)
{
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdClearColorImage(commands, image->handle, VK_IMAGE_LAYOUT_GENERAL, &(VkClearColorValue){{1, 0, 0, 1}}, 1,
                         &(VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, image->layers});
    vkx_finish(vk, commands);
}

static const struct vkx_image_info small = {VK_FORMAT_R8G8B8A8_UNORM, {4, 4}};

static void expect_files(const char *names)
{
    const char *found = shell("LC_ALL=C ls -A out | paste -s -d ' '")->output;
    cr_expect_str_eq(found, test_text("%s\n", names), "%s", found);
}

#define GREY(shade) {shade, shade, shade, WHITE}

DriverTest(capture, each_kind_of_channel_has_its_shades)
{
    /* The first words of the image, and its second pixel. */
    static const struct {
        VkFormat format;
        uint32_t words[8];
        uint16_t shades[4];
    } cases[] = {
        {VK_FORMAT_B8G8R8A8_SRGB, {0, 0x04030201}, {3 * BYTE, 2 * BYTE, BYTE, 4 * BYTE}},
        {VK_FORMAT_R8G8B8_UNORM, {0x05000000, 0x0706}, {5 * BYTE, 6 * BYTE, 7 * BYTE, WHITE}},
        {VK_FORMAT_R16G16_SNORM, {0, 0x7fff8001}, {0, WHITE, 0, WHITE}},
        {VK_FORMAT_A2B10G10R10_UNORM_PACK32, {0, 1U << 30 | 341}, {WHITE / 3, 0, 0, WHITE / 3}},
        {VK_FORMAT_R8_SINT, {0xfe00}, GREY(0xfe * BYTE)},
        {VK_FORMAT_R16_USCALED, {0x01010000}, GREY(0x0201)},
        {VK_FORMAT_R32_UINT, {0, 0x00030001}, GREY(2 * BYTE)},
        {VK_FORMAT_R64_UINT, {0, 0, 1, 4}, GREY(5 * BYTE)},
        {VK_FORMAT_R16G16B16A16_SFLOAT, {0, 0, 0x4400bc00, 0x3c003400}, {0, WHITE, 16384, WHITE}},
        {VK_FORMAT_R32_SFLOAT, {0, 0x7fc00000}, {0, WHITE, WHITE, WHITE}},
        {VK_FORMAT_D32_SFLOAT, {0, 0x3e800000}, GREY(16384)},
        {VK_FORMAT_G8B8G8R8_422_UNORM, {0x04030201}, {4 * BYTE, 3 * BYTE, 2 * BYTE, WHITE}},
        {VK_FORMAT_BC1_RGB_UNORM_BLOCK, {0x001ff800, 1 << 2}, {0, 0, WHITE, WHITE}},
        {VK_FORMAT_ETC2_R8G8B8_UNORM_BLOCK, {0x88}, {0x8a * BYTE, 2 * BYTE, 2 * BYTE, WHITE}},
    };
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        struct vkx_image image = vkx_create_image(vk, &(struct vkx_image_info){cases[i].format, {4, 4}});
        uint32_t words[4 * 4 * 4] = {0};
        memcpy(words, cases[i].words, sizeof cases[i].words);
        vkx_write_image(vk, &image, &(struct vkx_texels){words, sizeof words});
        const char *name = test_text("image-%zu-000001", i + 1);
        expect_pixel(read_capture(name), 1, 0, cases[i].shades, name);
    }
}

static void fill_aspect(const struct vkx_image *image, VkImageAspectFlags aspect, uint32_t side_px, uint32_t word)
{
    uint32_t words[16];
    for (size_t i = 0; i < LC_COUNT(words); i++)
        words[i] = word;
    vkx_write_image(vk, image, &(struct vkx_texels){words, sizeof words, aspect, .extent_px = {side_px, side_px, 1}});
}

DriverTest(capture, planes_share_one_picture)
{
    struct vkx_image depths = create_named("depths", &(struct vkx_image_info){VK_FORMAT_D32_SFLOAT_S8_UINT, {4, 4}});
    fill_aspect(&depths, VK_IMAGE_ASPECT_DEPTH_BIT, 4, 0x3f800000);
    fill_aspect(&depths, VK_IMAGE_ASPECT_STENCIL_BIT, 4, 0x07070707);
    expect_pixel(read_capture("depths-000002"), 3, 3, OPAQUE(WHITE, WHITE, 7 * BYTE), "depths");

    struct vkx_image video =
        create_named("video", &(struct vkx_image_info){VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, {4, 4}});
    fill_aspect(&video, VK_IMAGE_ASPECT_PLANE_0_BIT, 4, 0x04030201);
    fill_aspect(&video, VK_IMAGE_ASPECT_PLANE_1_BIT, 2, 0x08070605);
    expect_pixel(read_capture("video-000002"), 2, 3, OPAQUE(8 * BYTE, 3 * BYTE, 7 * BYTE), "video");
}

DriverTest(capture, layers_are_stacked_and_every_texel_is_kept)
{
    enum { WIDTH_PX = 141, HEIGHT_PX = 131, LAYER_PX = WIDTH_PX * HEIGHT_PX };
    static uint8_t texels[2 * LAYER_PX][4];
    for (size_t i = 0; i < sizeof texels; i++)
        texels[i / 4][i % 4] = (uint8_t)(i * 2654435761U >> 13);
    struct vkx_image image =
        create_named("a", &(struct vkx_image_info){VK_FORMAT_R8G8B8A8_UNORM, {WIDTH_PX, HEIGHT_PX}, .layers = 2});
    for (size_t layer = 0; layer < 2; layer++)
        vkx_write_image(vk, &image, &(struct vkx_texels){texels[layer * LAYER_PX], sizeof texels / 2, .layer = layer});
    const struct picture picture = read_capture("a-000002");
    cr_assert(picture.width_px == WIDTH_PX && picture.height_px == 2 * HEIGHT_PX);
    for (size_t i = 0; i < sizeof texels; i++)
        TEST_CHECK(picture.pixels[i / 4][i % 4] == texels[i / 4][i % 4] * BYTE, "texel %zu", i / 4);
}

DriverTest(capture, holes_are_a_chequerboard)
{
    const struct vkx_image_info info = {VK_FORMAT_R8G8B8A8_UNORM,
                                        {256, 128},
                                        .flags =
                                            VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT};
    struct vkx_image image = create_named("sparse", &info);
    VkSparseImageMemoryBind bind = vkx_block_bind(&image, (VkExtent3D){128, 128, 1}, 0, (VkOffset3D){1, 0});
    bind.memory = vkx_allocate(vk, &(struct vkx_memory_info){65536}).handle;
    vkx_bind_sparse(vk, &(struct vkx_binds){.image = {image.handle, 1, &bind}}, NULL);
    clear_to_red(&image);
    const struct picture picture = read_capture("sparse-000001");
    expect_pixel(picture, 0, 0, OPAQUE(WHITE, 0, WHITE), "a hole");
    expect_pixel(picture, 127, 0, OPAQUE(128 * BYTE, 0, 128 * BYTE), "a hole");
    expect_pixel(picture, 128, 0, OPAQUE(WHITE, 0, 0), "the block");
}

DriverTest(capture, a_vast_image_is_thinned_out)
{
    const struct vkx_image_info info = {VK_FORMAT_R8_UNORM,
                                        {1, 16384},
                                        .layers = 64,
                                        .flags =
                                            VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT};
    struct vkx_image image = create_named("vast", &info);
    clear_to_red(&image);
    cr_expect_eq(read_capture("vast-000001").height_px, 64 * 16384 / 2);
}

DriverTest(capture, follows_draws_resolves_and_stores_but_not_reads)
{
    struct vkx_image_info info = small;
    info.usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_STORAGE_BIT;
    struct vkx_image resolved = create_named("resolved", &info), stored = create_named("stored", &info);
    info.usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    info.samples = VK_SAMPLE_COUNT_4_BIT;
    struct vkx_image drawn = create_named("drawn", &info);
    test_draw(&(struct test_draw_info) {
        .fragment = GLSL(layout(location = 0) out vec4 color; void main() { color = vec4(gl_SampleID * 8 / 255.0, 0, 0, 1); }),
            .state = {.colors = {info.format}, .multisample.rasterizationSamples = info.samples},
            .targets = {{4, 4}, .colors = {{drawn.view, VK_ATTACHMENT_LOAD_OP_DONT_CARE, .resolve = resolved.view}}},
    });
    test_compute(&(struct test_compute_info) {
        GLSL(layout(binding = 0, rgba8) uniform image2D from; layout(binding = 1, rgba8) uniform image2D to;
             void main() { imageStore(to, ivec2(2), imageLoad(from, ivec2(0))); }),
             .bindings = {VKX_STORAGE_IMAGE(resolved.view), VKX_STORAGE_IMAGE(stored.view)},
    });
    expect_files("drawn-000001.png resolved-000001.png stored-000001.png");
    for (const char *const *name = VKX_NAMES("drawn-000001", "resolved-000001", "stored-000001"); *name; name++)
        expect_pixel(read_capture(*name), 2, 2, OPAQUE(12 * BYTE, 0, 0), *name);
}

static void write_images(const char *const *names)
{
    for (; *names; names++) {
        struct vkx_image image = create_named(**names ? *names : NULL, &small);
        clear_to_red(&image);
        vkx_destroy(vk, image.handle);
    }
}

DriverTest(capture, takes_the_names_that_match)
{
    test_reopen(VKX_NAMES("LACUNA_CAPTURE= g-* , image-[13],"));
    write_images(VKX_NAMES("", "", "named", "G-Buffer 1", "big-one", "G-Buffer 1"));
    expect_files("G-Buffer 1-000001.png G-Buffer 1-000002.png image-1-000001.png");
}

DriverTest(capture, no_name_leaves_the_folder_or_takes_another_file, .breaks_rules = true,
           .instance_extensions = VKX_NAMES("VK_EXT_debug_utils"))
{
    write_images(VKX_NAMES("../up", "/tmp/x", "..", "a\\b\n\xff", "a/b??", "frame", "frame-p0002", "gr\u00fcn"));
    expect_files("_.-000001.png _._up-000001.png _tmp_x-000001.png a_b__-000001.png a_b__-000002.png "
                 "frame_-000001.png frame_p0002-000001.png gr\u00fcn-000001.png");
    write_images(VKX_NAMES(test_text("%04000d", 0)));
    expect_status(shell("ls out/0000*-000001.png"), 0);

    write_file("out/mine-000001.png", "mine");
    write_images(VKX_NAMES("mine"));
    test_expect_log("mine-000001.png: it holds something else");
    cr_expect_str_eq(shell("cat out/mine*")->output, "mine");
}
