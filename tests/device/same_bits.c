/* One scene gives the same bytes for any number of threads, any CPU level, with the fast paths off, with or without
 * the cache, and from one version to the next. */
#include "base/cpu.h"
#include "base/directory.h"
#include "tests/support/image_model.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define XXH_INLINE_ALL
#define XXH_NO_INLINE_HINTS 1
#include <xxhash.h>

enum { WIDTH = 200, HEIGHT = 150, PIXELS = WIDTH * HEIGHT, TRIANGLES = 1500, VALUES = 2048 };

struct output {
    uint8_t color[PIXELS][4];
    float lit[PIXELS][4];
    float depth[PIXELS];
    float computed[VALUES][12];
    const void *tessellated, *extruded; /* as `lit` */
};

static struct vkx_binding random_texture(VkFormat format, VkImageCreateFlags flags, struct test_random *random)
{
    VkSamplerCreateInfo trilinear = {.magFilter = VK_FILTER_LINEAR,
                                     .minFilter = VK_FILTER_LINEAR,
                                     .mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR,
                                     .maxLod = VK_LOD_CLAMP_NONE};
    struct vkx_image_info info = {format, {256, 256}, VK_IMAGE_USAGE_SAMPLED_BIT, flags, .levels = 9};
    return (struct vkx_binding)VKX_TEXTURE(test_random_image(&info, random)->image.view,
                                           vkx_create_sampler(vk, &trilinear));
}

/* Position and texture coordinates of blended triangles of all sizes, some of them clipped. */
static VkBuffer random_vertices(struct test_random *random)
{
    struct vkx_buffer buffer = test_buffer(NULL, sizeof(float[3 * TRIANGLES][6]));
    float(*vertex)[6] = buffer.data;
    for (uint32_t i = 0; i < TRIANGLES; i++) {
        float x = test_random_float(random, -1, 1), y = test_random_float(random, -1, 1),
              z = test_random_float(random, 0, 1);
        float reach = i % 50 ? 0.08F : 1.5F, zoom = test_random_float(random, 0.05F, 2);
        for (uint32_t corner = 0; corner < 3; corner++, vertex++) {
            float dx = test_random_float(random, -reach, reach), dy = test_random_float(random, -reach, reach);
            float w = test_random_float(random, 1, 1.5F);
            memcpy(vertex, (float[]){(x + dx) * w, (y + dy) * w, (z + dx) * w, w, x + dx * zoom, y + dy * zoom},
                   sizeof(*vertex));
        }
    }
    return buffer.handle;
}

static struct vkx_image create_target(VkFormat format, VkImageUsageFlags usage)
{
    return vkx_create_image(vk, &(struct vkx_image_info){format, {WIDTH, HEIGHT}, usage});
}

static void draw_scene(struct output *output, struct test_random *random)
{
    struct vkx_image color = create_target(VK_FORMAT_R8G8B8A8_UNORM, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    struct vkx_image lit = create_target(VK_FORMAT_R32G32B32A32_SFLOAT, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    struct vkx_image depth = create_target(VK_FORMAT_D32_SFLOAT, VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT);
    const VkPipelineColorBlendAttachmentState over = {VK_TRUE, VK_BLEND_FACTOR_SRC_ALPHA,
                                                      VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
                                                      .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE};
    struct vkx_binding sparse = random_texture(VK_FORMAT_R8G8B8A8_UNORM, TEST_SPARSE_IMAGE, random);
    struct vkx_binding dense = random_texture(VK_FORMAT_R16G16B16A16_SFLOAT, 0, random);
    const char *vertex = GLSL(
        layout(location = 0) in vec4 position;
        layout(location = 1) in vec2 in_uv;
        layout(location = 0) out vec2 uv;
        void main() { gl_Position = position * 1.1 + vec4(0.01); uv = in_uv; });
    const char *fragment = GLSL(
        layout(binding = 0) uniform sampler2D sparse;
        layout(binding = 1) uniform sampler2D dense;
        layout(location = 0) in vec2 uv;
        layout(location = 0) out vec4 color;
        layout(location = 1) out vec4 lit;
        void main() {
            bool resident = sparseTexelsResidentARB(sparseTextureARB(sparse, uv, color));
            vec3 normal = normalize(texture(dense, uv).xyz + vec3(fwidth(uv), 2));
            lit = vec4(pow(normal.z, 7.3), normal.x * uv.x + uv.y, subgroupAdd(uv.x), resident ? 0.7 : 0.3);
        });
    test_draw(&(struct test_draw_info){
        .vertex = vertex,
        .fragment = fragment,
        .bindings = {sparse, dense},
        .state =
            {
                .attributes = {{0, 0, VK_FORMAT_R32G32B32A32_SFLOAT},
                               {1, 0, VK_FORMAT_R32G32_SFLOAT, sizeof(float[4])}},
                .vertex_buffers = {{0, sizeof(float[6])}},
                .depth_stencil = {.depthTestEnable = VK_TRUE,
                                  .depthWriteEnable = VK_TRUE,
                                  .depthCompareOp = VK_COMPARE_OP_LESS},
                .colors = {color.format, lit.format},
                .depth = depth.format,
                .blend = {over, over},
            },
        .targets = {{WIDTH, HEIGHT},
                    .colors = {{color.view, VK_ATTACHMENT_LOAD_OP_CLEAR}, {lit.view, VK_ATTACHMENT_LOAD_OP_CLEAR}},
                    .depth = {depth.view, VK_ATTACHMENT_LOAD_OP_CLEAR, {.depthStencil = {1}}}},
        .vertices = random_vertices(random),
        .vertex_count = 3 * TRIANGLES,
    });
    vkx_read_image(vk, &color, &(struct vkx_texels){output->color, sizeof(output->color)});
    vkx_read_image(vk, &lit, &(struct vkx_texels){output->lit, sizeof(output->lit)});
    vkx_read_image(vk, &depth, &(struct vkx_texels){output->depth, sizeof(output->depth)});
}

/* Blends the vertices of the last stage, which give their colour at location 0. */
static const void *draw_amplified(struct test_draw_info draw, struct test_random *random)
{
    draw.vertex = GLSL(layout(location = 0) in vec4 position; void main() { gl_Position = position; });
    draw.fragment = GLSL(layout(location = 0) in vec4 tint; layout(location = 0) out vec4 color; void main() { color = tint; });
    draw.state.attributes[0].format = VK_FORMAT_R32G32B32A32_SFLOAT;
    draw.state.vertex_buffers[0].stride = sizeof(float[6]);
    draw.state.blend[0] = (VkPipelineColorBlendAttachmentState)VKX_BLEND_OVER;
    draw.vertices = random_vertices(random);
    const float(*pixels)[4] = test_render(VK_FORMAT_R32G32B32A32_SFLOAT, (VkExtent2D){WIDTH, HEIGHT}, &draw);
    uint32_t drawn = 0;
    for (uint32_t i = 0; i < PIXELS; i++)
        drawn += pixels[i][3] > 0;
    cr_assert_gt(drawn, PIXELS / 4);
    return pixels;
}

static const void *draw_tessellated(struct test_random *random)
{
    const char *control = GLSL(
        layout(vertices = 3) out;
        void main() {
            int i = gl_InvocationID;
            gl_out[gl_InvocationID].gl_Position = gl_in[i].gl_Position;
            gl_TessLevelOuter[i] = 30 * distance(gl_in[(i + 1) % 3].gl_Position, gl_in[(i + 2) % 3].gl_Position);
            gl_TessLevelInner[0] = 1.3 + gl_PrimitiveID % 7;
        });
    const char *evaluation = GLSL(
        layout(triangles, fractional_odd_spacing) in;
        layout(location = 0) out vec4 tint;
        void main() {
            gl_Position = mat3x4(gl_in[0].gl_Position, gl_in[1].gl_Position, gl_in[2].gl_Position) * gl_TessCoord;
            gl_Position.xy += 0.02 * sin(9 * gl_TessCoord.yz);
            tint = vec4(gl_TessCoord * gl_TessCoord, 0.6);
        });
    struct test_draw_info draw = {
        .control = control,
        .evaluation = evaluation,
        .state.patch_size = 3,
        .vertex_count = TRIANGLES,
    };
    return draw_amplified(draw, random);
}

static const void *draw_extruded(struct test_random *random)
{
    const char *geometry = GLSL(
        layout(triangles, invocations = 2) in;
        layout(triangle_strip, max_vertices = 8) out;
        layout(location = 0) out vec4 tint;
        void main() {
            vec3 normal = normalize(cross(gl_in[1].gl_Position.xyw, gl_in[2].gl_Position.xyw));
            for (int i = 0; i < 4 + gl_PrimitiveIDIn % 5; i++) {
                gl_Position = gl_in[(i / 2 + gl_InvocationID) % 3].gl_Position + vec4(i % 2 * 0.03 * normal, 0);
                tint = vec4(normal * i, 0.6);
                EmitVertex();
            }
        });
    struct test_draw_info draw = {
        .geometry = geometry,
        .vertex_count = TRIANGLES,
    };
    return draw_amplified(draw, random);
}

/* Half of the inputs are any bits at all: huge, denormal, infinite. Results that Vulkan leaves undefined must agree
 * too. */
static void compute_values(struct output *output, struct test_random *random)
{
    struct vkx_buffer data = test_buffer(NULL, sizeof(output->computed));
    float *values = data.data;
    test_random_fill(random, values, data.size_B);
    for (size_t i = 0; i < data.size_B / sizeof(float) / 2; i++)
        values[i] = test_random_float(random, -10, 10);
    const char *source = GLSL(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Data { vec4 values[][3]; };
        vec4 without_nans(vec4 v) { return mix(v, vec4(-7), isnan(v)); }
        void main() {
            uint i = gl_GlobalInvocationID.x;
            vec4 v = values[i][0];
            uvec4 u = floatBitsToUint(v);
            values[i][0] = without_nans(vec4(v.x * v.y + v.z, inversesqrt(v.x) / v.y, sin(v.z) + exp(v.w), pow(v.x, v.y)));
            values[i][1] = without_nans(vec4(min(v.x, v.y), atan(v.z, v.w), round(v.x), mod(v.y, v.z)));
            values[i][2] = uintBitsToFloat(uvec4(int(v.x) ^ uint(v.y), u.x << u.y % 64, u.z / (u.w % 3), packHalf2x16(without_nans(v).zw)));
        });
    test_compute(
        &(struct test_compute_info){source, .bindings = {VKX_STORAGE_BUFFER(data.handle)}, .groups = {VALUES / 64}});
    memcpy(output->computed, data.data, data.size_B);
}

static const struct output *run_scene(const char *const *settings)
{
    test_reopen(settings);
    struct output *output = test_alloc(sizeof(*output));
    struct test_random random = {1};
    draw_scene(output, &random);
    compute_values(output, &random);
    output->tessellated = draw_tessellated(&random);
    output->extruded = draw_extruded(&random);
    return output;
}

static void check_same(const char *setting, const struct output *expected)
{
    const struct output *actual = run_scene(VKX_NAMES(setting));
    test_check_bytes(actual->depth, expected->depth, sizeof(actual->depth), test_text("depth with %s", setting));
    test_check_bytes(actual->color, expected->color, sizeof(actual->color), test_text("colour with %s", setting));
    test_check_bytes(actual->lit, expected->lit, sizeof(actual->lit), test_text("lighting with %s", setting));
    test_check_bytes(actual->computed, expected->computed, sizeof(actual->computed),
                     test_text("values with %s", setting));
    test_check_bytes(actual->tessellated, expected->tessellated, sizeof(actual->lit),
                     test_text("tessellation with %s", setting));
    test_check_bytes(actual->extruded, expected->extruded, sizeof(actual->lit),
                     test_text("extrusion with %s", setting));
}

static const struct output *reference_scene(void)
{
    const struct output *output = run_scene(VKX_NAMES("LACUNA_THREADS=1"));
    uint32_t drawn = 0;
    for (uint32_t i = 0; i < PIXELS; i++)
        drawn += output->depth[i] < 1;
    cr_assert_gt(drawn, PIXELS / 2);
    return output;
}

DriverTest(same_bits, for_any_number_of_threads)
{
    const struct output *expected = reference_scene();
    check_same("LACUNA_THREADS=2", expected);
    check_same("LACUNA_THREADS=13", expected);
}

DriverTest(same_bits, for_any_cpu_level)
{
    const struct output *expected = reference_scene();
    for (uint32_t level = LC_CPU_FIRST; level < lc_cpu_host_level(); level++)
        check_same(test_text("LACUNA_CPU=%s", lc_cpu_level_name(level)), expected);
}

DriverTest(same_bits, without_fast_paths)
{
    check_same("LACUNA_DEBUG=no-fast-paths", reference_scene());
}

DriverTest(same_bits, with_ordinary_resources_in_pages)
{
    check_same("LACUNA_TRANSLATE=all", reference_scene());
}

DriverTest(same_bits, with_a_cold_and_a_warm_cache)
{
    const struct output *expected = reference_scene();
    char directory[] = "/tmp/lacuna-cache-XXXXXX";
    cr_assert_not_null(mkdtemp(directory));
    const char *setting = test_text("LACUNA_CACHE=%s", directory);
    check_same(setting, expected);
    cr_expect_neq(rmdir(directory), 0, "nothing was cached");
    check_same(setting, expected);
    lc_directory_remove(directory);
}

static void check_hash(const char *what, const void *data, size_t size_B, uint64_t pinned)
{
    uint64_t hash = XXH64(data, size_B, 0);
    cr_expect_eq(hash, pinned, "the hash of %s is now 0x%016" PRIx64, what, hash);
}

/* The hashes are of Lacuna's own output, so they show drift, not correctness. Users keep frames to compare with: change
 * a hash only on purpose, together with docs/arithmetic.md. */
DriverTest(same_bits, as_in_earlier_versions)
{
    const struct output *output = reference_scene();
    check_hash("depth", output->depth, sizeof(output->depth), 0x8671c25a36e247a6);
    check_hash("colour", output->color, sizeof(output->color), 0x0533e1113e624d58);
    check_hash("lighting", output->lit, sizeof(output->lit), 0x0ba13bf1a08b2323);
    check_hash("values", output->computed, sizeof(output->computed), 0x37a683f90bf1a008);
    check_hash("tessellation", output->tessellated, sizeof(output->lit), 0x9125ab3bac1162ea);
    check_hash("extrusion", output->extruded, sizeof(output->lit), 0x93d6918b6979d588);
}
