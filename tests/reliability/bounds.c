/* With robustness on, no shader reaches outside its descriptors. Each descriptor is a random part of a larger resource,
 * and the shaders read and write at wild indices. Bytes outside have bits that no byte inside ever has. */
#include "tests/support/harness.h"

#include <string.h>

enum { OUTSIDE = 0xc4, INSIDE = 0x11, WRITTEN = 0x22, EACH_BYTE = 0x01010101 };
enum { INVOCATIONS = 256, PAGE_B = 65536, ARENA_B = 3 * PAGE_B };

struct probes {
    uint32_t seen; /* all that was read, or'ed together */
    uint32_t indices[INVOCATIONS];
};

/* Near 0, near the end, or near either of them plus a multiple of a power of two, which a product may lose. */
static uint32_t wild_index(struct test_random *random, uint32_t end)
{
    uint32_t near = (test_random_one_in(random, 2) ? end >> test_random_below(random, 5) : 0) +
                    (uint32_t)test_random_between(random, -20, 20);
    switch (test_random_below(random, 4)) {
    case 0: return test_random_u32(random) >> test_random_below(random, 32);
    case 1: return near + (test_random_u32(random) << test_random_between(random, 24, 31));
    default: return near;
    }
}

static void aim(struct probes *probes, struct test_random *random, uint32_t end)
{
    for (uint32_t i = 0; i < INVOCATIONS; i++)
        probes->indices[i] = wild_index(random, end);
}

static void check_seen(const struct probes *probes, uint32_t round)
{
    TEST_CHECK(!(probes->seen & (uint32_t)OUTSIDE * EACH_BYTE), "round %u read outside: %#x", round, probes->seen);
}

/* Indices that vary, are the same in all lanes, or count up, since each kind has a path of its own. */
#define PROBING_SHADER(declarations)                                                        \
    GLSL(layout(local_size_x = 64) in;                                                    \
         layout(binding = 0) buffer Probes { uint seen; uint indices[]; };                \
         uint all_of(uvec4 v) { return v.x | v.y | v.z | v.w; }                           \
         const uint mark = 0x22222222u;) \
    declarations GLSL(void main() {                                                       \
        uint own = indices[gl_GlobalInvocationID.x], common_one = indices[gl_WorkGroupID.x]; \
        uint other = indices[gl_GlobalInvocationID.x ^ 1];                                \
        atomicOr(seen, probe(own, other) | probe(common_one, 0) | probe(common_one + gl_LocalInvocationIndex, 1)); \
    })

static const char buffer_shader[] = PROBING_SHADER(GLSL(
    struct Record { uint first; uvec3 rest[3]; };
    layout(binding = 1) buffer Bytes { uint8_t bytes[]; };
    layout(binding = 1) buffer Words { uint words[]; };
    layout(binding = 1) buffer Vectors { uvec4 vectors[]; };
    layout(binding = 1, scalar) buffer Records { Record records[]; };
    layout(binding = 2) uniform Constants { uvec4 constants[4096]; };
    layout(binding = 3, r32ui) uniform uimageBuffer texels;
    shared uint neighbours[16];
    uint probe(uint i, uint j) {
        uint own[4] = uint[](0, 0, 0, 0);
        own[i] = neighbours[i] = mark;
        uint found = uint(bytes[i]) | all_of(vectors[i]) | all_of(records[i].rest[j].xyzz) | all_of(constants[i]);
        found |= atomicOr(words[i], mark) | imageLoad(texels, int(i)).x | own[j] | neighbours[j];
        bytes[i] = uint8_t(mark);
        vectors[i] = uvec4(mark);
        records[i].rest[j] = uvec3(mark);
        imageStore(texels, int(i), uvec4(mark));
        return found | imageAtomicOr(texels, int(j), mark);
    }));

static struct vkx_buffer create_arena(bool sparse)
{
    if (!sparse)
        return test_buffer(NULL, ARENA_B);
    struct vkx_buffer arena = vkx_create_buffer(
        vk, &(struct vkx_buffer_info){ARENA_B, TEST_BUFFER_USAGE, VK_BUFFER_CREATE_SPARSE_BINDING_BIT});
    struct vkx_memory memory = vkx_allocate(vk, &(struct vkx_memory_info){ARENA_B, .properties = VKX_HOST_MEMORY});
    vkx_bind_sparse(
        vk, &(struct vkx_binds){.buffer = {arena.handle, 1, &(VkSparseMemoryBind){0, ARENA_B, memory.handle}}}, NULL);
    arena.data = memory.data;
    return arena;
}

struct range {
    uint32_t offset_B, size_B;
};

/* Some start shortly before a page does. */
static struct range mark_range(const struct vkx_buffer *arena, struct test_random *random)
{
    struct range range = {PAGE_B - 256 * test_random_below(random, 4),
                          4 + 4 * test_random_below(random, PAGE_B / 4 >> test_random_below(random, 14))};
    memset(arena->data, OUTSIDE, ARENA_B);
    memset((uint8_t *)arena->data + range.offset_B, INSIDE, range.size_B);
    return range;
}

/* Returns whether anything was written inside. */
static bool check_arena(const struct vkx_buffer *arena, struct range range, uint32_t round)
{
    const uint8_t *bytes = arena->data;
    for (uint32_t i = 0; i < ARENA_B; i++)
        TEST_CHECK(i - range.offset_B < range.size_B || bytes[i] == OUTSIDE, "round %u wrote to byte %u", round, i);
    return memchr(bytes + range.offset_B, WRITTEN, range.size_B);
}

static VkBufferView view_of(const struct vkx_buffer *arena, struct range range)
{
    VkBufferViewCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, .buffer = arena->handle,
                                   .format = VK_FORMAT_R32_UINT, range.offset_B, range.size_B};
    VkBufferView view;
    VKX_CHECK(vkCreateBufferView(vk->device, &info, NULL, &view));
    VKX_OWN(vk, BUFFER_VIEW, view);
    return view;
}

static void probe_buffers(bool sparse)
{
    enum { ROUNDS = 100 };
    struct test_random random = {1 + sparse};
    struct vkx_buffer arena = create_arena(sparse), probes = test_buffer(NULL, sizeof(struct probes));
    uint32_t rounds_that_wrote = 0;
    for (uint32_t round = 0; round < ROUNDS; round++) {
        struct range range = mark_range(&arena, &random);
        aim(probes.data, &random, range.size_B);
        test_compute(&(struct test_compute_info){
            buffer_shader,
            .bindings = {VKX_STORAGE_BUFFER(probes.handle),
                         {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, arena.handle, range.offset_B, range.size_B},
                         {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, arena.handle, range.offset_B, range.size_B},
                         {VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, .buffer_view = view_of(&arena, range)}},
            .groups = {INVOCATIONS / 64},
        });
        check_seen(probes.data, round);
        rounds_that_wrote += check_arena(&arena, range, round);
    }
    cr_expect(rounds_that_wrote > ROUNDS / 2 && ((struct probes *)probes.data)->seen & INSIDE);
}

DriverTest(bounds, of_ordinary_buffers, .robust = true)
{
    probe_buffers(false);
}

DriverTest(bounds, of_sparse_buffers, .robust = true)
{
    probe_buffers(true);
}

static const char image_shader[] = PROBING_SHADER(GLSL(
    layout(binding = 1, r32ui) uniform uimage2DArray stored;
    layout(binding = 2) uniform usampler2DArray sampled;
    uint probe(uint i, uint j) {
        ivec3 at = ivec3(i, j, (i ^ j) % 5 == 0 ? i : 0);
        uint found = imageLoad(stored, at).x | texelFetch(sampled, at, 0).x | texelFetch(sampled, ivec3(0), int(i)).x;
        found |= textureLod(sampled, uintBitsToFloat(uvec3(i, j, i)), uintBitsToFloat(j)).x;
        found |= all_of(textureGatherOffset(sampled, vec3(at) / 16, ivec2(i, j)));
        imageStore(stored, at, uvec4(mark));
        return found | imageAtomicOr(stored, at.yxz, mark);
    }));

static void clear(const struct vkx_image *image, VkImageSubresourceRange range, uint32_t byte)
{
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdClearColorImage(commands, image->handle, VK_IMAGE_LAYOUT_GENERAL,
                         &(VkClearColorValue){.uint32 = {byte * EACH_BYTE}}, 1, &range);
    vkx_finish(vk, commands);
}

/* Returns whether anything was written inside, which is layer 1 of level 1. */
static bool check_image(const struct vkx_image *image, uint32_t round)
{
    bool wrote = false;
    for (uint32_t i = 0; i < image->levels * image->layers; i++) {
        struct vkx_texels texels = {.level = i / image->layers, .layer = i % image->layers};
        VkExtent3D extent_px = vkx_level_extent(image, texels.level);
        texels.size_B = sizeof(uint32_t) * extent_px.width * extent_px.height;
        const uint8_t *bytes = texels.data = test_alloc(texels.size_B);
        vkx_read_image(vk, image, &texels);
        bool is_inside = texels.level == 1 && texels.layer == 1;
        wrote |= is_inside && memchr(bytes, WRITTEN, texels.size_B);
        for (size_t at = 0; !is_inside && at < texels.size_B; at++)
            TEST_CHECK(bytes[at] == OUTSIDE, "round %u wrote to level %u, layer %u", round, texels.level, texels.layer);
    }
    return wrote;
}

DriverTest(bounds, of_image_views, .robust = true)
{
    enum { ROUNDS = 30 };
    const VkImageSubresourceRange all = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 3, 0, 3}, middle = {all.aspectMask, 1, 1, 1, 1};
    struct test_random random = {3};
    struct vkx_buffer probes = test_buffer(NULL, sizeof(struct probes));
    uint32_t rounds_that_wrote = 0;
    for (uint32_t round = 0; round < ROUNDS; round++) {
        uint32_t side_px = 4 + test_random_below(&random, 300 >> test_random_below(&random, 5));
        struct vkx_image image =
            vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_R32_UINT,
                                                          {side_px, side_px + test_random_below(&random, 8)},
                                                          VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_SAMPLED_BIT,
                                                          .levels = 3,
                                                          .layers = 3});
        VkImageView view =
            vkx_create_view(vk, &image, &(struct vkx_view_info){VK_IMAGE_VIEW_TYPE_2D_ARRAY, .range = middle});
        VkSamplerAddressMode mode = round % 3;
        VkSampler sampler = vkx_create_sampler(
            vk, &(VkSamplerCreateInfo){.addressModeU = mode, .addressModeV = mode, .maxLod = VK_LOD_CLAMP_NONE});
        clear(&image, all, OUTSIDE);
        clear(&image, middle, INSIDE);
        aim(probes.data, &random, side_px / 2);
        test_compute(&(struct test_compute_info){
            image_shader,
            .bindings = {VKX_STORAGE_BUFFER(probes.handle), VKX_STORAGE_IMAGE(view), VKX_TEXTURE(view, sampler)},
            .groups = {INVOCATIONS / 64},
        });
        check_seen(probes.data, round);
        rounds_that_wrote += check_image(&image, round);
    }
    cr_expect(rounds_that_wrote > ROUNDS / 2 && ((struct probes *)probes.data)->seen & INSIDE);
}

struct wild_draw {
    VkBuffer arena, probes;
    struct range range;
    int32_t vertex_offset;
};

static void draw_wildly(VkCommandBuffer commands, const void *data)
{
    const struct wild_draw *draw = data;
    vkCmdBindVertexBuffers2(commands, 0, 1, &draw->arena, &(VkDeviceSize){draw->range.offset_B},
                            &(VkDeviceSize){draw->range.size_B}, NULL);
    vkCmdBindIndexBuffer(commands, draw->probes, offsetof(struct probes, indices), VK_INDEX_TYPE_UINT32);
    vkCmdDrawIndexed(commands, INVOCATIONS, 1, 0, 0, 0);
    vkCmdDrawIndexed(commands, INVOCATIONS, 1, 0, draw->vertex_offset, 0);
    vkCmdDraw(commands, INVOCATIONS, 1, (uint32_t)draw->vertex_offset, 0);
}

DriverTest(bounds, of_vertex_buffers, .robust = true)
{
    struct test_random random = {4};
    struct vkx_buffer probes = test_buffer(NULL, sizeof(struct probes)), arena = create_arena(false);
    for (uint32_t round = 0; round < 100; round++) {
        if (round == 50)
            arena = create_arena(true);
        struct range range = mark_range(&arena, &random);
        aim(probes.data, &random, range.size_B / 16);
        const char *vertex = GLSL(
            layout(binding = 0) buffer Probes { uint seen; };
            layout(location = 0) in uvec4 v;
            void main() { atomicOr(seen, v.x | v.y | v.z | v.w); gl_Position = vec4(0, 0, 0, 1); });
        test_render(VK_FORMAT_R8_UNORM, (VkExtent2D){1, 1},
                    &(struct test_draw_info){
                        .vertex = vertex,
                        .bindings = {VKX_STORAGE_BUFFER(probes.handle)},
                        .state = {.attributes = {{0, 0, VK_FORMAT_R32G32B32A32_UINT, 4}}, .vertex_buffers = {{0, 16}}},
                        .record = draw_wildly,
                        .data = &(struct wild_draw){arena.handle, probes.handle, range,
                                                    (int32_t)wild_index(&random, range.size_B / 16)},
                    });
        check_seen(probes.data, round);
    }
    cr_expect(((struct probes *)probes.data)->seen & INSIDE);
}
