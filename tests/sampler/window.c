/* Neighbouring lanes that sample neighbouring texels take the window, which must not change a bit of the result. */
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
};

/* Each stamp is a turned and scaled grid of 4x4 points, in a fragment shader's order of lanes. */
static void place_stamps(const struct scene *scene, struct lane *lanes)
{
    struct test_random random = {1};
    for (uint32_t stamp = 0; stamp < STAMPS; stamp++) {
        float lod = test_random_float(&random, -1, (float)scene->levels);
        float reach_px = lod < 1 ? 2 : (float)(2 << (int)lod);
        float steps_px[4], origin[3];
        for (uint32_t i = 0; i < 4; i++)
            steps_px[i] = test_random_float(&random, -reach_px, reach_px);
        for (uint32_t i = 0; i < 3; i++)
            origin[i] = test_random_float(&random, -0.2F, 1.2F);
        for (uint32_t i = 0; i < STAMP_LANES; i++) {
            float x = (float)((i & 1) | (i >> 1 & 2)), y = (float)((i >> 1 & 1) | (i >> 2 & 2));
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
        scene->format, scene->extent_px, VK_IMAGE_USAGE_SAMPLED_BIT, scene->flags, scene->levels, is_3d ? 1 : 2,
    };
    struct test_image *image = test_random_image(&info, &(struct test_random){2});
    VkSamplerCreateInfo sampler = {
        .magFilter = VK_FILTER_LINEAR,
        .minFilter = VK_FILTER_LINEAR,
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
        layout(local_size_x = 16) in;
        struct Lane { vec4 position, texel; uint resident; };
        layout(binding = 1) buffer Lanes { Lane lanes[]; };
        void main() {
            uint i = gl_GlobalInvocationID.x;
            vec4 texel;
            int code = sparseTextureLodARB(image, lanes[i].position.xyz, lanes[i].position.w, texel);
            lanes[i].texel = texel;
            lanes[i].resident = uint(sparseTexelsResidentARB(code));
        });
    test_compute(&(struct test_compute_info){
        .glsl = test_text("layout(binding = 0) uniform sampler%s image;\n%s", is_3d ? "3D" : "2DArray", body),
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
