/* Binds that break the rules are skipped with a message, and memory that goes away leaves no wild pointer. */
#include "tests/support/buffer_model.h"
#include "tests/support/image_model.h"

#define PAGE TEST_PAGE_B

DriverTest(bad_binds, of_a_buffer_are_skipped_and_the_rest_of_the_batch_is_not, .breaks_rules = true)
{
    enum { POOL_PG = 9 };
    static const VkSparseMemoryBind bad_binds[] = {
        {.resourceOffset = 4 * PAGE, .size = PAGE},     {.resourceOffset = 3 * PAGE, .size = 2 * PAGE},
        {.resourceOffset = PAGE, .size = -PAGE},        {.resourceOffset = -PAGE, .size = 2 * PAGE},
        {.size = PAGE, .memoryOffset = POOL_PG * PAGE}, {.size = 2 * PAGE, .memoryOffset = (POOL_PG - 1) * PAGE},
        {.size = 2 * PAGE, .memoryOffset = -PAGE},      {.resourceOffset = 4096, .size = PAGE},
        {.size = PAGE, .memoryOffset = 4096},           {.size = PAGE + 4096},
    };
    struct test_sparse_buffer *buffer = test_buffer_with_holes("#..#", 0, &(struct test_random){1});
    cr_assert_eq(buffer->pool->size_pg, POOL_PG);
    test_mute_log();
    for (size_t i = 0; i < LC_COUNT(bad_binds); i++) {
        VkSparseMemoryBind binds[] = {bad_binds[i], test_note_pages(buffer, 2, 1, (int32_t)i % POOL_PG)};
        binds[0].memory = buffer->pool->memory.handle;
        vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {buffer->buffer.handle, LC_COUNT(binds), binds}}, NULL);
        test_expect_log("is skipped");
        test_check_buffer(buffer, test_text("bind %zu", i));
    }
}

DriverTest(bad_binds, of_an_image_are_skipped, .breaks_rules = true)
{
    enum { COLOR = VK_IMAGE_ASPECT_COLOR_BIT };
    static const VkSparseImageMemoryBind bad_binds[] = {
        {{COLOR}, {384, 0, 0}, {128, 128, 1}},
        {{COLOR}, {256, 0, 0}, {256, 128, 1}},
        {{COLOR}, {-128, 0, 0}, {256, 128, 1}},
        {{COLOR}, {128, 0, 0}, {-128, 128, 1}},
        {{COLOR}, {0, 0, 1}, {128, 128, 1}},
        {{COLOR}, {64, 0, 0}, {128, 128, 1}},
        {{COLOR}, {0, 0, 0}, {100, 128, 1}},
        {{COLOR, 2}, {0, 0, 0}, {75, 65, 1}},
        {{COLOR, 40}, {0, 0, 0}, {128, 128, 1}},
        {{COLOR, 0, 2}, {0, 0, 0}, {128, 128, 1}},
        {{COLOR}, {0, 0, 0}, {256, 256, 1}},
        {{COLOR}, {0, 0, 0}, {128, 128, 1}, .memoryOffset = 2 * PAGE},
        {{COLOR}, {0, 0, 0}, {128, 128, 1}, .memoryOffset = 4096},
    };
    struct test_random random = {2};
    struct test_image *image = test_random_image(
        &(struct vkx_image_info){VK_FORMAT_R32_UINT, {300, 260}, 0, TEST_SPARSE_IMAGE, 4, 2}, &random);
    struct test_pool *pool = test_create_pool(2, &random);
    test_mute_log();
    for (size_t i = 0; i < LC_COUNT(bad_binds); i++) {
        VkSparseImageMemoryBind bind = bad_binds[i];
        bind.memory = pool->memory.handle;
        vkx_bind_sparse(vk, &(struct vkx_binds){.image = {image->image.handle, 1, &bind}}, NULL);
        test_expect_log("is skipped");
        test_check_image(image, test_text("bind %zu", i));
    }
    VkSparseMemoryBind beyond = {image->image.requirements.size - PAGE, 2 * PAGE, pool->memory.handle};
    vkx_bind_sparse(vk, &(struct vkx_binds){.opaque = {image->image.handle, 1, &beyond}}, NULL);
    test_expect_log("is skipped");
    test_check_image(image, "opaque bind");
}

/* Writes every word of the buffer, by a transfer and by a shader. */
static void overwrite(const struct vkx_buffer *buffer)
{
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdFillBuffer(commands, buffer->handle, 0, VK_WHOLE_SIZE, 1);
    vkx_finish(vk, commands);
    const char *shader = GLSL(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Data { uint words[]; };
        void main() { words[gl_GlobalInvocationID.x] += 1; });
    test_compute(&(struct test_compute_info){shader, .bindings = {VKX_STORAGE_BUFFER(buffer->handle)},
                                             .groups = {buffer->size_B / sizeof(uint32_t[64])}});
}

enum { BYSTANDERS = 8 };

/* Memory that nothing is bound to, and that is likely to lie next to or in place of the memory under test. */
static void allocate_bystanders(struct test_pool **bystanders, uint32_t size_pg)
{
    for (uint32_t i = 0; i < BYSTANDERS; i++)
        bystanders[i] = test_create_pool(size_pg, &(struct test_random){i});
}

static void check_bystanders(struct test_pool *const *bystanders)
{
    for (uint32_t i = 0; i < BYSTANDERS; i++)
        test_check_bytes(bystanders[i]->memory.data, bystanders[i]->expected, bystanders[i]->size_pg * PAGE,
                         "other memory");
}

DriverTest(bad_binds, a_last_page_that_memory_covers_in_part_is_safe, .breaks_rules = true)
{
    enum { COVERED_B = 1024 };
    struct vkx_buffer buffer =
        vkx_create_buffer(vk, &(struct vkx_buffer_info){2 * PAGE, TEST_BUFFER_USAGE, TEST_SPARSE_BUFFER});
    struct vkx_memory memory =
        vkx_allocate(vk, &(struct vkx_memory_info){PAGE + COVERED_B, .properties = VKX_HOST_MEMORY});
    struct test_pool *bystanders[BYSTANDERS];
    allocate_bystanders(bystanders, 1);
    struct vkx_buffer small = test_buffer(NULL, COVERED_B);

    test_mute_log();
    VkSparseMemoryBind binds[] = {{0, PAGE, memory.handle}, {PAGE, COVERED_B, memory.handle, PAGE}};
    vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {buffer.handle, LC_COUNT(binds), binds}}, NULL);
    test_take_log();
    overwrite(&buffer);
    cr_assert_eq(*(uint32_t *)memory.data, 2);
    check_bystanders(bystanders);
    test_check_bytes(small.data, (uint8_t[COVERED_B]){0}, COVERED_B, "a small buffer");
}

DriverTest(bad_binds, writes_to_freed_memory_reach_no_later_allocation, .breaks_rules = true)
{
    for (uint32_t size_pg = 1; size_pg <= 64; size_pg *= 8) {
        struct test_sparse_buffer *buffer =
            test_create_sparse_buffer(test_create_pool(size_pg, &(struct test_random){3}), size_pg * PAGE, 0);
        test_bind_pages(buffer, 0, size_pg, 0);
        vkx_destroy(vk, buffer->pool->memory.handle);
        struct test_pool *bystanders[BYSTANDERS];
        allocate_bystanders(bystanders, size_pg);
        overwrite(&buffer->buffer);
        check_bystanders(bystanders);
    }
}

/* Nothing orders the binds and frees with the dispatches, so the buffer's contents are anyone's guess. */
DriverTest(bad_binds, racing_with_a_shader_they_harm_no_other_memory, .breaks_rules = true)
{
    enum { SIZE_PG = 8, DISPATCHES = 4 };
    struct vkx_buffer buffer =
        vkx_create_buffer(vk, &(struct vkx_buffer_info){SIZE_PG * PAGE, TEST_BUFFER_USAGE, TEST_SPARSE_BUFFER});
    const char *shader = GLSL(
        layout(local_size_x = 64) in;
        layout(binding = 0) volatile buffer Data { uint words[]; };
        void main() {
            for (uint i = 0; i < 16; i++)
                words[(gl_GlobalInvocationID.x * (i % 2 * 4098 + 1)) % words.length()] += 1;
        });
    struct vkx_pipeline pipeline =
        test_compute_pipeline(&(struct test_compute_info){shader, .bindings = {VKX_STORAGE_BUFFER(buffer.handle)}});
    const struct vkx_queue *binder = &vk->queues[vk->queue_count - 1];

    for (uint32_t round = 0; round < 10; round++) {
        VkCommandBuffer commands = vkx_begin(vk);
        vkx_bind(commands, &pipeline);
        for (uint32_t i = 0; i < DISPATCHES; i++)
            vkCmdDispatch(commands, SIZE_PG * PAGE / sizeof(uint32_t[64]), 1, 1);
        VKX_CHECK(vkEndCommandBuffer(commands));
        vkx_submit(vk, commands, &(struct vkx_sync){0});

        for (uint32_t i = 0; i < 4; i++) {
            VkDeviceMemory memory = vkx_allocate(vk, &(struct vkx_memory_info){buffer.size_B}).handle;
            VkSparseMemoryBind bind = {0, buffer.size_B, memory};
            vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {buffer.handle, 1, &bind}}, &(struct vkx_sync){binder});
            VKX_CHECK(vkQueueWaitIdle(binder->handle));
            vkx_destroy(vk, memory);
        }
        struct test_pool *bystanders[BYSTANDERS];
        allocate_bystanders(bystanders, SIZE_PG);
        VKX_CHECK(vkDeviceWaitIdle(vk->device));
        check_bystanders(bystanders);
    }
}

/* This is legal, as long as nothing touches those pages before they are bound again. */
DriverTest(freed_memory, can_be_replaced_or_unbound)
{
    struct test_random random = {4};
    struct test_sparse_buffer *buffer = test_buffer_with_holes("###", 0, &random);
    vkx_destroy(vk, buffer->pool->memory.handle);
    buffer->pool = test_create_pool(2, &random);
    test_bind_pages(buffer, 0, 1, TEST_UNBIND);
    test_bind_pages(buffer, 1, 2, 0);
    test_check_buffer(buffer, "with new memory");
}

DriverTest(address_space, runs_out_with_an_error_and_comes_back, .breaks_rules = true)
{
    const VkBufferCreateInfo create = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, NULL, TEST_SPARSE_BUFFER,
                                       UINT64_C(1) << 40, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
    uint64_t fitting = vk->properties.limits.sparseAddressSpaceSize / create.size;
    cr_assert_geq(fitting, 16);
    VkBuffer buffer = VK_NULL_HANDLE;
    for (uint64_t i = 0; i < fitting; i++) {
        VKX_CHECK(vkCreateBuffer(vk->device, &create, NULL, &buffer));
        VKX_OWN(vk, BUFFER, buffer);
    }
    VkBuffer extra = VK_NULL_HANDLE;
    cr_assert_eq(vkCreateBuffer(vk->device, &create, NULL, &extra), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    test_take_log();
    vkx_destroy(vk, buffer);
    VKX_CHECK(vkCreateBuffer(vk->device, &create, NULL, &extra));
    VKX_OWN(vk, BUFFER, extra);
}
