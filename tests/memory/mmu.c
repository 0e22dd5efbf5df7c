/* --translate mmu: what is bound behaves as ever, though shaders look nothing up. */
#include "tests/support/buffer_model.h"
#include "tests/support/image_model.h"

#include <stdio.h>
#include <stdlib.h>

#define MMU VKX_NAMES("LACUNA_TRANSLATE=mmu")

DriverTest(mmu, buffer_follows_random_binds_and_aliases)
{
    enum { SIZE_PG = 12, POOL_PG = 8 };
    test_reopen(MMU);
    cr_expect_not(vk->properties.sparseProperties.residencyNonResidentStrict);
    struct test_random random = {1};
    struct test_sparse_buffer *buffer =
        test_create_sparse_buffer(test_create_pool(POOL_PG, &random), SIZE_PG * TEST_PAGE_B, 0);
    struct vkx_buffer copies = test_buffer(NULL, sizeof(uint32_t) * 2 * SIZE_PG);
    const VkDeviceAddress address = test_address_of(buffer->buffer.handle);
    const struct vkx_pipeline pipeline = test_compute_pipeline(&(struct test_compute_info) {
        GLSL(layout(local_size_x = 12) in;
             layout(buffer_reference) buffer Far { uint words[]; };
             layout(binding = 0) buffer Near { uint words[]; };
             layout(binding = 1) buffer Copies { uvec2 copies[]; };
             layout(push_constant) uniform Push { Far far; };
             void main() {
                 uint page = gl_LocalInvocationID.x;
                 copies[page] = uvec2(words[page * 16384], far.words[page * 16384 + 16383]);
             }),
        .bindings = {VKX_STORAGE_BUFFER(buffer->buffer.handle), VKX_STORAGE_BUFFER(copies.handle)},
    });
    for (int step = 0; step < 40; step++) {
        uint32_t count_pg = 1 + test_random_below(&random, 4);
        int32_t pool_pg =
            test_random_one_in(&random, 3) ? TEST_UNBIND : test_random_between(&random, 0, POOL_PG - (int32_t)count_pg);
        test_bind_pages(buffer, test_random_below(&random, SIZE_PG - count_pg + 1), count_pg, pool_pg);
        VkCommandBuffer commands = vkx_begin(vk);
        vkx_bind(commands, &pipeline);
        vkx_push(commands, &pipeline, &address, sizeof address);
        vkCmdDispatch(commands, 1, 1, 1);
        vkx_finish(vk, commands);
        uint32_t expected[SIZE_PG][2];
        for (uint32_t page = 0; page < SIZE_PG; page++) {
            expected[page][0] = test_read_word(buffer, page * TEST_PAGE_B);
            expected[page][1] = test_read_word(buffer, (page + 1) * TEST_PAGE_B - 4);
        }
        test_check_bytes(copies.data, expected, sizeof expected, "what the shader read");
    }
    test_check_buffer(buffer, "after all binds");
}

/* Only a shader that skips the lookup can write to a hole. */
DriverTest(mmu, hole_keeps_a_write_until_it_is_bound)
{
    test_reopen(MMU);
    struct test_random random = {2};
    struct test_sparse_buffer *buffer = test_buffer_with_holes(".#", 0, &random);
    struct vkx_buffer copies = test_buffer(NULL, sizeof(uint32_t));
    const struct test_compute_info count = {
        GLSL(layout(binding = 0) buffer Words { uint words[]; };
             layout(binding = 1) buffer Copies { uint copy; };
             void main() { copy = ++words[0]; }),
                           .bindings = {VKX_STORAGE_BUFFER(buffer->buffer.handle), VKX_STORAGE_BUFFER(copies.handle)},
        };
    test_compute(&count);
    test_compute(&count);
    cr_expect_eq(*(uint32_t *)copies.data, 2);
    test_bind_pages(buffer, 0, 1, 0);
    test_compute(&count);
    uint32_t counted = test_read_word(buffer, 0) + 1;
    test_write(buffer, 0, &counted, sizeof counted);
    test_check_buffer(buffer, "after a write to the page");
}

DriverTest(mmu, image_gives_its_texels_and_true_residency_codes)
{
    enum { SIDE_PX = 512, STEP_PX = 64, SIDE = SIDE_PX / STEP_PX };
    test_reopen(MMU);
    struct test_random random = {3};
    const struct test_image *image = test_random_image(
        &(struct vkx_image_info){VK_FORMAT_R32_UINT, {SIDE_PX, SIDE_PX}, VK_IMAGE_USAGE_SAMPLED_BIT, TEST_SPARSE_IMAGE},
        &random);
    uint32_t expected[SIDE][SIDE][4] = {0};
    struct vkx_buffer results = test_buffer(NULL, sizeof expected);
    test_compute(&(struct test_compute_info) {
        GLSL(layout(local_size_x = 8, local_size_y = 8) in;
             layout(binding = 0) uniform usampler2D picture;
             layout(binding = 1) buffer Results { uvec4 results[]; };
             void main() {
                 ivec2 at = ivec2(gl_LocalInvocationID.xy) * 64 + 5;
                 uvec4 texel;
                 bool resident = sparseTexelsResidentARB(sparseTexelFetchARB(picture, at, 0, texel));
                 results[gl_LocalInvocationIndex] = uvec4(texelFetch(picture, at, 0).r, texel.r, resident, 0);
             }),
        .bindings = {VKX_TEXTURE(image->image.view, vkx_create_sampler(vk, &(VkSamplerCreateInfo){0})),
                     VKX_STORAGE_BUFFER(results.handle)},
    });
    for (int32_t i = 0; i < SIDE * SIDE; i++) {
        const struct test_at at = {i % SIDE * STEP_PX + 5, i / SIDE * STEP_PX + 5};
        uint32_t *result = expected[i / SIDE][i % SIDE];
        result[0] = result[1] = *(const uint32_t *)test_element(image, at);
        result[2] = test_is_resident(image, at);
    }
    test_check_bytes(results.data, expected, sizeof expected, "texels and codes");
    test_check_image(image, "a copy");
}

/* Each bind of the same memory is a mapping. The sanitizers' own allocators end the process at the limit. */
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
DriverTest(mmu, limit_on_mappings_fails_a_bind_and_is_named, .measures_memory = true)
{
    char text[32] = "";
    FILE *file = fopen("/proc/sys/vm/max_map_count", "r");
    cr_assert(file && fgets(text, sizeof text, file) && fclose(file) == 0);
    uint64_t limit = strtoull(text, NULL, 10);
    if (limit > 1 << 20)
        cr_skip_test("the limit is too high to reach quickly");
    test_reopen(MMU);
    VkBuffer buffer =
        vkx_create_buffer(vk, &(struct vkx_buffer_info){limit * TEST_PAGE_B, TEST_BUFFER_USAGE, TEST_SPARSE_BUFFER})
            .handle;
    VkDeviceMemory memory = vkx_allocate(vk, &(struct vkx_memory_info){TEST_PAGE_B}).handle;
    VkSparseMemoryBind *binds = test_alloc(limit * sizeof *binds);
    for (uint64_t page = 0; page < limit; page++)
        binds[page] = (VkSparseMemoryBind){page * TEST_PAGE_B, TEST_PAGE_B, memory};
    vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {buffer, (uint32_t)limit, binds}}, &(struct vkx_sync){0});
    cr_expect_eq(vkDeviceWaitIdle(vk->device), VK_ERROR_DEVICE_LOST);
    vk->is_lost = true;
    test_expect_log(test_text("vm.max_map_count, which is %lu", limit));
}
#endif
