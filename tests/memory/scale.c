/* The largest resources work, and cost memory and time by what is bound. */
#include "tests/support/buffer_model.h"
#include "tests/support/image_model.h"

#include <sys/resource.h>

#define TIB (UINT64_C(1) << 40)
#define GIB (UINT64_C(1) << 30)

enum { BLOCKS = 64, PAGE_WORDS = TEST_PAGE_B / sizeof(uint32_t) };

static void check_peak_memory(void)
{
    /* A sanitizer's shadow memory is not the driver's. */
#ifndef __SANITIZE_ADDRESS__
    struct rusage usage;
    cr_assert_eq(getrusage(RUSAGE_SELF, &usage), 0);
    cr_assert_lt(usage.ru_maxrss / 1024, 300, "%ld MiB were resident", usage.ru_maxrss / 1024);
#endif
}

static struct vkx_buffer create_huge_buffer(uint64_t size_B)
{
    return vkx_create_buffer(
        vk, &(struct vkx_buffer_info){size_B, TEST_BUFFER_USAGE | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT,
                                      TEST_SPARSE_BUFFER});
}

static void bind_buffer(const struct vkx_buffer *buffer, const VkSparseMemoryBind *binds, uint32_t count)
{
    vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {buffer->handle, count, binds}}, NULL);
}

/* Where block `index` lies among `count` places: somewhere in its own share of them, with a hole before it. */
static uint64_t scatter(uint32_t index, uint64_t count)
{
    uint64_t share = count / BLOCKS;
    return index == BLOCKS - 1 ? count - 1
                               : index * share + 1 + test_random_u64(&(struct test_random){index}) % (share - 1);
}

/* Copies or fills that visited every page would run into the test's time limit. */
static void use_huge_buffer(void)
{
    struct test_pool *pool = test_create_pool(2 * BLOCKS, &(struct test_random){1});
    struct vkx_buffer buffers[] = {create_huge_buffer(TIB), create_huge_buffer(TIB)};
    VkDeviceAddress addresses[BLOCKS];
    for (uint32_t i = 0; i < BLOCKS; i++) {
        uint64_t offset_B = scatter(i, TIB / TEST_PAGE_B) * TEST_PAGE_B;
        addresses[i] = test_address_of(buffers[0].handle) + offset_B;
        for (uint32_t n = 0; n < 2; n++)
            bind_buffer(
                &buffers[n],
                &(VkSparseMemoryBind){offset_B, TEST_PAGE_B, pool->memory.handle, (n * BLOCKS + i) * TEST_PAGE_B}, 1);
    }
    const char *source = GLSL(
        layout(local_size_x = 64) in;
        layout(buffer_reference) buffer Page { uint words[16384]; };
        layout(binding = 0) buffer Pages { Page pages[]; };
        void main() {
            uint block = gl_LocalInvocationIndex, i = gl_WorkGroupID.x;
            Page hole = pages[block] - 1;
            hole.words[i] = 9;
            pages[block].words[i] += block * 16384 + i + hole.words[i];
        });
    struct vkx_pipeline pipeline = test_compute_pipeline(&(struct test_compute_info){
        source, .bindings = {VKX_STORAGE_BUFFER(test_buffer(addresses, sizeof(addresses)).handle)}});

    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdFillBuffer(commands, buffers[0].handle, 0, VK_WHOLE_SIZE, 5);
    vkx_barrier(commands);
    vkx_bind(commands, &pipeline);
    vkCmdDispatch(commands, PAGE_WORDS, 1, 1);
    vkx_barrier(commands);
    vkCmdCopyBuffer(commands, buffers[0].handle, buffers[1].handle, 1, &(VkBufferCopy){.size = TIB});
    vkx_finish(vk, commands);

    const uint32_t *words = pool->memory.data;
    for (uint32_t i = 0; i < 2 * BLOCKS * PAGE_WORDS; i++)
        TEST_CHECK(words[i] == 5 + i % (BLOCKS * PAGE_WORDS), "word %u of the memory is %u", i, words[i]);
}

enum { SIDE_PX = 16384, LAYERS = 2048, BLOCK_PX = 128, SIDE_PG = SIDE_PX / BLOCK_PX };

static void bind_scattered_blocks(const struct vkx_image *image, int32_t corners[BLOCKS][4])
{
    VkDeviceMemory memory = vkx_allocate(vk, &(struct vkx_memory_info){BLOCKS * TEST_PAGE_B}).handle;
    VkSparseImageMemoryBind binds[BLOCKS];
    for (uint32_t i = 0; i < BLOCKS; i++) {
        uint64_t place = scatter(i, (uint64_t)SIDE_PG * SIDE_PG * LAYERS);
        int32_t *corner = corners[i];
        corner[0] = (int32_t)(place % SIDE_PG * BLOCK_PX);
        corner[1] = (int32_t)(place / SIDE_PG % SIDE_PG * BLOCK_PX);
        corner[2] = (int32_t)(place / SIDE_PG / SIDE_PG);
        binds[i] = (VkSparseImageMemoryBind){{VK_IMAGE_ASPECT_COLOR_BIT, 0, corner[2]},
                                             {corner[0], corner[1]},
                                             {BLOCK_PX, BLOCK_PX, 1},
                                             memory,
                                             i * TEST_PAGE_B};
    }
    vkx_bind_sparse(vk, &(struct vkx_binds){.image = {image->handle, BLOCKS, binds}}, NULL);
}

/* One image is cleared, written by a shader and copied whole to the other, which a shader then samples. */
static void use_huge_image(void)
{
    static const char common[] = GLSL(
        layout(local_size_x = 128) in;
        layout(binding = 0) buffer Corners { ivec3 corners[]; };
        layout(binding = 1, r32ui) uniform uimage2DArray written;
        layout(binding = 2) uniform usampler2DArray copied;
        layout(binding = 3) buffer Out { uint seen[]; };
        uvec3 id = gl_GlobalInvocationID;
        uint index = (id.z * 128 + id.y) * 128 + id.x;
        ivec3 at = corners[id.z] + ivec3(id.xy, 0), hole = at ^ ivec3(0, 128, 0););
    const char *writes = GLSL(
        void main() { imageAtomicAdd(written, at, index); imageStore(written, hole, uvec4(9)); });
    const char *reads = GLSL(
        void main() {
            uvec4 texel, zero;
            bool codes = sparseTexelsResidentARB(sparseTextureLodARB(copied, vec3((at.xy + 0.5) / 16384, at.z), 0, texel)) &&
                         !sparseTexelsResidentARB(sparseTexelFetchARB(copied, hole, 0, zero));
            seen[index] = codes ? texel.r + zero.r + imageLoad(written, hole).r : 0;
        });
    const char *const steps[] = {writes, reads};
    struct vkx_image images[2];
    int32_t corners[BLOCKS][4] = {0};
    for (uint32_t i = 0; i < 2; i++) {
        images[i] =
            vkx_create_image(vk, &(struct vkx_image_info){VK_FORMAT_R32_UINT,
                                                          {SIDE_PX, SIDE_PX},
                                                          VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_SAMPLED_BIT,
                                                          TEST_SPARSE_IMAGE,
                                                          15,
                                                          LAYERS});
        bind_scattered_blocks(&images[i], corners);
    }
    struct vkx_buffer out = test_buffer(NULL, BLOCKS * TEST_PAGE_B);
    struct test_compute_info compute = {
        .bindings = {VKX_STORAGE_BUFFER(test_buffer(corners, sizeof(corners)).handle),
                     VKX_STORAGE_IMAGE(images[0].view),
                     VKX_TEXTURE(images[1].view, vkx_create_sampler(vk, &(VkSamplerCreateInfo){0})),
                     VKX_STORAGE_BUFFER(out.handle)},
        .groups = {1, BLOCK_PX, BLOCKS},
    };
    const VkImageSubresourceLayers layers = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, LAYERS};
    for (uint32_t i = 0; i < LC_COUNT(steps); i++) {
        VkCommandBuffer commands = vkx_begin(vk);
        if (i == 0) {
            vkCmdClearColorImage(commands, images[0].handle, VK_IMAGE_LAYOUT_GENERAL,
                                 &(VkClearColorValue){.uint32 = {5}}, 1,
                                 &(VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, images[0].levels, 0, LAYERS});
        } else {
            vkCmdCopyImage(commands, images[0].handle, VK_IMAGE_LAYOUT_GENERAL, images[1].handle,
                           VK_IMAGE_LAYOUT_GENERAL, 1, &(VkImageCopy){layers, {0}, layers, {0}, images[0].extent_px});
        }
        vkx_finish(vk, commands);
        compute.glsl = test_text("%s%s", common, steps[i]);
        test_compute(&compute);
    }
    const uint32_t *seen = out.data;
    for (uint32_t i = 0; i < BLOCKS * PAGE_WORDS; i++)
        TEST_CHECK(seen[i] == 5 + i, "texel %u of block %u gave %u", i % PAGE_WORDS, i / PAGE_WORDS, seen[i]);
}

DriverTest(scale, terabyte_buffers_and_the_largest_images_stay_under_300_mib, .measures_memory = true)
{
    use_huge_buffer();
    use_huge_image();
    check_peak_memory();
}

DriverTest(scale, descriptors_and_copies_reach_offsets_above_4_gib)
{
    /* Each range starts in a hole, a little before a page that is bound. */
    enum { BEFORE_B = 256, WORDS = 2 * BEFORE_B / sizeof(uint32_t) };
    static const uint64_t offsets_B[] = {4 * GIB, 6 * GIB + TEST_PAGE_B, TIB - TEST_PAGE_B};
    struct test_pool *pool = test_create_pool(LC_COUNT(offsets_B) + 1, &(struct test_random){2});
    struct vkx_buffer buffer = create_huge_buffer(TIB);
    VkBuffer between = test_buffer(NULL, BEFORE_B).handle;
    for (uint32_t i = 0; i < LC_COUNT(offsets_B); i++) {
        bind_buffer(&buffer, &(VkSparseMemoryBind){offsets_B[i], TEST_PAGE_B, pool->memory.handle, i * TEST_PAGE_B}, 1);
        /* An offset cut to 32 bits would land here. */
        bind_buffer(&buffer,
                    &(VkSparseMemoryBind){(uint32_t)offsets_B[i], TEST_PAGE_B, pool->memory.handle,
                                          LC_COUNT(offsets_B) * TEST_PAGE_B},
                    1);
    }
    for (uint32_t i = 0; i < LC_COUNT(offsets_B); i++) {
        uint64_t start_B = offsets_B[i] - BEFORE_B, range_B = sizeof(uint32_t[WORDS]);
        VkBufferView view;
        VKX_CHECK(vkCreateBufferView(vk->device,
                                     &(VkBufferViewCreateInfo){VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, NULL, 0,
                                                               buffer.handle, VK_FORMAT_R32_UINT, start_B, range_B},
                                     NULL, &view));
        VKX_OWN(vk, BUFFER_VIEW, view);
        const char *source = GLSL(
            layout(local_size_x = 64) in;
            layout(binding = 0) buffer Storage { uint words[]; };
            layout(binding = 1) uniform Uniform { uvec4 vectors[32]; };
            layout(binding = 2) uniform utextureBuffer texels;
            void main() {
                uint i = 64 + gl_LocalInvocationIndex;
                words[i] += 2 * vectors[i / 4][i % 4] + 4 * texelFetch(texels, int(i)).r;
            });
        test_compute(&(struct test_compute_info){
            source, .bindings = {{VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, buffer.handle, start_B, range_B},
                                 {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, buffer.handle, start_B, range_B},
                                 {VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, .buffer_view = view}}});
        VkCommandBuffer commands = vkx_begin(vk);
        vkCmdCopyBuffer(commands, buffer.handle, between, 1, &(VkBufferCopy){offsets_B[i], 0, BEFORE_B});
        vkx_barrier(commands);
        vkCmdCopyBuffer(commands, between, buffer.handle, 1, &(VkBufferCopy){0, offsets_B[i] + BEFORE_B, BEFORE_B});
        vkx_finish(vk, commands);

        uint32_t *expected = (uint32_t *)pool->expected + (size_t)i * PAGE_WORDS;
        for (uint32_t n = 0; n < WORDS / 2; n++)
            expected[WORDS / 2 + n] = expected[n] *= 7;
    }
    test_check_bytes(pool->memory.data, pool->expected, pool->size_pg * TEST_PAGE_B, "memory");
}

/* Every other page is a hole, so that no two bindings can merge. */
DriverTest(scale, a_million_bindings_alias_a_small_pool, .measures_memory = true)
{
    enum { BINDINGS = 1 << 20, BATCH = 1 << 14, POOL_PG = 13 };
    struct test_pool *pool = test_create_pool(POOL_PG, &(struct test_random){3});
    struct vkx_buffer buffer = create_huge_buffer(2 * TEST_PAGE_B * BINDINGS);
    VkSparseMemoryBind *binds = test_alloc(BATCH * sizeof(*binds));
    for (uint32_t i = 0; i < BINDINGS; i++) {
        binds[i % BATCH] =
            (VkSparseMemoryBind){2 * TEST_PAGE_B * i, TEST_PAGE_B, pool->memory.handle, i % POOL_PG * TEST_PAGE_B};
        if (i % BATCH == BATCH - 1)
            bind_buffer(&buffer, binds, BATCH);
    }

    struct vkx_buffer out = test_buffer(NULL, BINDINGS * sizeof(uint32_t));
    VkDeviceAddress address = test_address_of(buffer.handle);
    const char *source = GLSL(
        layout(local_size_x = 64) in;
        layout(buffer_reference) buffer Pair { uint bound[16384], hole[16384]; };
        layout(push_constant) uniform Push { uint64_t address; };
        layout(binding = 0) buffer Out { uint seen[]; };
        void main() {
            uint i = gl_GlobalInvocationID.x;
            Pair pair = Pair(address + i * 131072ul);
            seen[i] = pair.bound[i % 16384] + pair.hole[i % 16384];
        });
    test_compute(&(struct test_compute_info){source, .bindings = {VKX_STORAGE_BUFFER(out.handle)}, .push = &address,
                                             .push_B = sizeof(address), .groups = {BINDINGS / 64}});
    for (uint32_t i = 0; i < BINDINGS; i++) {
        uint32_t expected = ((uint32_t *)pool->expected)[i % POOL_PG * PAGE_WORDS + i % PAGE_WORDS];
        TEST_CHECK(((uint32_t *)out.data)[i] == expected, "binding %u read the wrong word", i);
    }
    check_peak_memory();
}
