/* Neighbouring lanes that sample neighbouring texels take a patch or a window, which must not change a bit. */
#include "base/cpu.h"
#include "tests/support/image_model.h"

enum { STAMPS = 512, STAMP_LANES = 16, LANES = STAMPS * STAMP_LANES };

struct lane {
    float position[4]; /* s, t, the layer or r, and the LOD */
    uint32_t texel[4];
    uint32_t resident, unused[3];
};

struct scene {
    VkFormat format;
    VkExtent3D extent_px;
    uint32_t levels;
    VkSamplerAddressMode mode;
    VkImageCreateFlags flags;
    uint32_t columns; /* of lanes; 4 */
    enum { FILTERS, TAKES_NEAREST, FETCHES } operation;
    VkImageTiling tiling;
};

static uint32_t columns_of(const struct scene *scene)
{
    return scene->columns ? scene->columns : 4;
}

/* Each stamp is a grid of points. Half of them are turned and scaled, and half are upright, about a texel apart. */
static void place_stamps(const struct scene *scene, struct lane *lanes)
{
    struct test_random random = {1};
    for (uint32_t stamp = 0; stamp < STAMPS; stamp++) {
        float lod = test_random_float(&random, -1, (float)scene->levels);
        float reach_px = lod < 1 ? 2 : (float)(2 << (int)lod);
        float steps_px[4], origin[3];
        for (uint32_t i = 0; i < 4; i++)
            steps_px[i] = test_random_float(&random, -reach_px, reach_px);
        if (stamp % 2) {
            steps_px[0] = steps_px[3] = test_random_float(&random, 0.25F, 0.6F) * reach_px;
            steps_px[1] = steps_px[2] = 0;
        }
        for (uint32_t i = 0; i < 3; i++)
            origin[i] = test_random_float(&random, -0.2F, 1.2F);
        for (uint32_t i = 0; i < STAMP_LANES; i++) {
            uint32_t column = i % columns_of(scene), row = i / columns_of(scene);
            float x = (float)column, y = (float)row;
            lanes[stamp * STAMP_LANES + i] = (struct lane){{
                origin[0] + (x * steps_px[0] + y * steps_px[1]) / (float)scene->extent_px.width,
                origin[1] + (x * steps_px[2] + y * steps_px[3]) / (float)scene->extent_px.height,
                origin[2] + x / 512,
                lod + y / 32,
            }};
        }
    }
}

static struct lane *sample_stamps(const struct scene *scene)
{
    bool is_3d = scene->extent_px.depth > 0;
    struct vkx_image_info info = {
        scene->format, scene->extent_px, VK_IMAGE_USAGE_SAMPLED_BIT, scene->flags,
        scene->levels, is_3d ? 1 : 2,    .tiling = scene->tiling,
    };
    struct test_image *image = test_random_image(&info, &(struct test_random){2});
    VkFilter filter = scene->operation == FILTERS ? VK_FILTER_LINEAR : VK_FILTER_NEAREST;
    VkSamplerCreateInfo sampler = {
        .magFilter = filter,
        .minFilter = filter,
        .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
        .addressModeU = scene->mode,
        .addressModeV = scene->mode,
        .addressModeW = scene->mode,
        .maxLod = VK_LOD_CLAMP_NONE,
        .borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE,
    };
    struct lane *lanes = test_alloc(LANES * sizeof *lanes);
    place_stamps(scene, lanes);
    struct vkx_buffer buffer = test_buffer(lanes, LANES * sizeof *lanes);
    const char *body = GLSL(
        layout(local_size_x = COLUMNS, local_size_y = 16 / COLUMNS) in;
        struct Lane { vec4 position, texel; uint resident; };
        layout(binding = 1) buffer Lanes { Lane lanes[]; };
        void main() {
            uint i = gl_WorkGroupID.x * 16 + gl_LocalInvocationIndex;
            vec4 at = lanes[i].position, texel;
            int level = clamp(int(at.w), 0, textureQueryLevels(image) - 1), code;
            if (FETCHES)
                code = sparseTexelFetchARB(image, ivec3(floor(at.xyz * textureSize(image, level))), level, texel);
            else
                code = sparseTextureLodARB(image, at.xyz, at.w, texel);
            lanes[i].texel = texel;
            lanes[i].resident = uint(sparseTexelsResidentARB(code));
        });
    test_compute(&(struct test_compute_info){
        .glsl = test_text("#define COLUMNS %u\n#define FETCHES %s\nlayout(binding = 0) uniform sampler%s image;\n%s",
                          columns_of(scene), scene->operation == FETCHES ? "true" : "false", is_3d ? "3D" : "2DArray",
                          body),
        .bindings = {VKX_TEXTURE(image->image.view, vkx_create_sampler(vk, &sampler)),
                     VKX_STORAGE_BUFFER(buffer.handle)},
        .groups = {STAMPS},
    });
    return memcpy(lanes, buffer.data, LANES * sizeof *lanes);
}

static void check_scenes(const struct scene *scenes, size_t count)
{
    const char *settings[] = {"LACUNA_DEBUG=no-fast-paths", "LACUNA_CPU=native", "LACUNA_CPU=avx2"};
    size_t run_count = LC_COUNT(settings) - (lc_cpu_host_level() <= LC_CPU_AVX2);
    struct lane **expected = test_alloc(count * sizeof *expected);
    for (size_t run = 0; run < run_count; run++) {
        test_reopen(VKX_NAMES(settings[run]));
        for (size_t i = 0; i < count; i++) {
            struct lane *lanes = sample_stamps(&scenes[i]);
            if (run == 0)
                expected[i] = lanes;
            else
                test_check_bytes(lanes, expected[i], LANES * sizeof *lanes,
                                 test_text("scene %zu, %s", i, settings[run]));
        }
    }
}

DriverTest(window, gives_the_same_bits_in_every_address_mode)
{
    static const struct scene scenes[] = {
        {VK_FORMAT_R8G8B8A8_UNORM, {256, 64}, 9, VK_SAMPLER_ADDRESS_MODE_REPEAT},
        {VK_FORMAT_R8G8B8A8_UNORM, {150, 37}, 8, VK_SAMPLER_ADDRESS_MODE_REPEAT},
        {VK_FORMAT_R8G8B8A8_UNORM, {150, 37}, 8, VK_SAMPLER_ADDRESS_MODE_MIRRORED_REPEAT},
        {VK_FORMAT_R8G8B8A8_UNORM, {150, 37}, 8, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE},
        {VK_FORMAT_B8G8R8A8_UNORM, {150, 37}, 8, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER},
    };
    check_scenes(scenes, LC_COUNT(scenes));
}

DriverTest(window, gives_the_same_bits_for_every_size_of_element)
{
    static const struct scene scenes[] = {
        {VK_FORMAT_R8_UNORM, {512, 64}, 4},
        {VK_FORMAT_R5G6B5_UNORM_PACK16, {64, 256}, 4},
        {VK_FORMAT_R16G16B16A16_SFLOAT, {256, 128}, 4},
        {VK_FORMAT_R8G8B8A8_SRGB, {64, 64, 20}, 3},
        {VK_FORMAT_BC1_RGB_UNORM_BLOCK, {128, 64}, 8},
        {VK_FORMAT_BC7_UNORM_BLOCK, {150, 37}, 8},
    };
    check_scenes(scenes, LC_COUNT(scenes));
}

DriverTest(window, gives_the_same_bits_and_residency_beside_holes)
{
    static const struct scene scenes[] = {
        {VK_FORMAT_R8G8B8A8_UNORM, {512, 256}, 10, VK_SAMPLER_ADDRESS_MODE_REPEAT, TEST_SPARSE_IMAGE},
        {VK_FORMAT_R8G8B8A8_UNORM, {700, 100}, 3, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER, TEST_SPARSE_IMAGE},
        {VK_FORMAT_R32G32_SFLOAT, {64, 64, 32}, 3, VK_SAMPLER_ADDRESS_MODE_REPEAT, TEST_SPARSE_IMAGE},
        {VK_FORMAT_BC7_UNORM_BLOCK, {512, 512}, 3, VK_SAMPLER_ADDRESS_MODE_REPEAT, TEST_SPARSE_IMAGE},
    };
    check_scenes(scenes, LC_COUNT(scenes));
}

DriverTest(window, gives_the_same_bits_for_lanes_in_rows_and_columns, .robust = true)
{
    static const struct scene scenes[] = {
        {VK_FORMAT_R8G8B8A8_UNORM, {300, 140}, 1, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER},
        {VK_FORMAT_R8G8B8A8_UNORM, {300, 140}, 1, .columns = 16},
        {VK_FORMAT_R8G8B8A8_UNORM, {300, 140}, 8, .columns = 8, .operation = FETCHES},
        {VK_FORMAT_R8_UNORM, {530, 260}, 1, VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE, .columns = 1},
        {VK_FORMAT_R8G8_UNORM, {64, 40, 40}, 2, .columns = 2, .operation = TAKES_NEAREST},
        {VK_FORMAT_R32G32_SFLOAT, {300, 140}, 3, .flags = TEST_SPARSE_IMAGE, .columns = 16, .operation = FETCHES},
        {VK_FORMAT_R8_UNORM, {530, 260}, 4, .flags = TEST_SPARSE_IMAGE, .columns = 16},
        {VK_FORMAT_R8_UNORM, {100, 37}, 2, .columns = 16, .tiling = VK_IMAGE_TILING_LINEAR},
        {VK_FORMAT_R8G8B8A8_UNORM, {100, 37}, 1, .operation = FETCHES, .tiling = VK_IMAGE_TILING_LINEAR},
    };
    check_scenes(scenes, LC_COUNT(scenes));
}

/* Workgroups write rectangles, of which every third is a texel out of line, and read them back. */
static void check_rectangles(VkFormat format, uint32_t columns, VkImageCreateFlags flags, VkImageTiling tiling)
{
    enum { WIDTH_PX = 300, HEIGHT_PX = 270, BAND_PX = 16 };
    struct vkx_image_info info = {format, {WIDTH_PX, HEIGHT_PX}, VK_IMAGE_USAGE_STORAGE_BIT, flags, .tiling = tiling};
    struct test_image *from = test_random_image(&info, &(struct test_random){3});
    struct test_image *to = test_random_image(&info, &(struct test_random){4});
    const char *body = GLSL(
        layout(local_size_x = COLUMNS, local_size_y = 16 / COLUMNS) in;
        layout(binding = 0, FORMAT) readonly uniform image2D source;
        layout(binding = 1, FORMAT) writeonly uniform image2D target;
        void main() {
            ivec2 at = ivec2(gl_GlobalInvocationID.xy);
            at.x += at.y / 16 % 3 == 2 ? 1 : 0;
            if (at.x < imageSize(target).x && at.y < imageSize(target).y)
                imageStore(target, at, imageLoad(source, max(at - ivec2(3, 1), 0)));
        });
    const char *name = format == VK_FORMAT_R8_UNORM             ? "r8"
                       : format == VK_FORMAT_R16G16B16A16_UNORM ? "rgba16"
                                                                : "rgba8";
    test_compute(&(struct test_compute_info){
        .glsl = test_text("#define COLUMNS %u\n#define FORMAT %s\n%s", columns, name, body),
        .bindings = {VKX_STORAGE_IMAGE(from->image.view), VKX_STORAGE_IMAGE(to->image.view)},
        .groups = {WIDTH_PX / columns + 1, HEIGHT_PX * columns / STAMP_LANES + 1},
    });
    TEST_FOREACH_ELEMENT (at, to, 0) {
        if (at.x > 0 || at.y / BAND_PX % 3 != 2)
            test_set_element(to, at, test_element(from, (struct test_at){LC_MAX(at.x - 3, 0), LC_MAX(at.y - 1, 0)}));
    }
    test_check_image(to, test_text("%s in %u columns", name, columns));
}

ImageTest(window, storage_images_are_read_and_written_in_rectangles)
{
    for (uint32_t columns = 2; columns <= STAMP_LANES; columns *= 2)
        check_rectangles(VK_FORMAT_R8G8B8A8_UNORM, columns, flags, VK_IMAGE_TILING_OPTIMAL);
    check_rectangles(VK_FORMAT_R8_UNORM, 16, flags, VK_IMAGE_TILING_OPTIMAL);
    check_rectangles(VK_FORMAT_R16G16B16A16_UNORM, 8, flags, VK_IMAGE_TILING_OPTIMAL);
    if (!flags)
        check_rectangles(VK_FORMAT_R8_UNORM, 16, 0, VK_IMAGE_TILING_LINEAR);
}
