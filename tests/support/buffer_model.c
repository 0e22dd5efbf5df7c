#include "tests/support/buffer_model.h"

#include <string.h>

struct test_pool *test_create_pool(uint32_t size_pg, struct test_random *random)
{
    size_t size_B = size_pg * TEST_PAGE_B;
    struct test_pool *pool = test_alloc(sizeof(*pool));
    *pool = (struct test_pool){
        .memory = vkx_allocate(vk, &(struct vkx_memory_info){size_B, 0, VKX_HOST_MEMORY, .device_address = true}),
        .size_pg = size_pg,
        .expected = test_alloc(size_B),
    };
    test_random_fill(random, pool->expected, size_B);
    memcpy(pool->memory.data, pool->expected, size_B);
    return pool;
}

struct test_sparse_buffer *test_create_sparse_buffer(struct test_pool *pool, uint64_t size_B, VkBufferUsageFlags usage)
{
    usage |=
        (TEST_BUFFER_USAGE & ~VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT) | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    struct test_sparse_buffer *buffer = test_alloc(sizeof(*buffer));
    *buffer = (struct test_sparse_buffer){
        .buffer = vkx_create_buffer(vk, &(struct vkx_buffer_info){size_B, usage, TEST_SPARSE_BUFFER}),
        .pool = pool,
        .pages = test_alloc(lc_div_round_up(size_B, TEST_PAGE_B) * sizeof(*buffer->pages)),
    };
    return buffer;
}

struct test_sparse_buffer *test_buffer_with_holes(const char *pattern, VkBufferUsageFlags usage,
                                                  struct test_random *random)
{
    uint32_t size_pg = strlen(pattern);
    struct test_pool *pool = test_create_pool(2 * size_pg + 1, random);
    struct test_sparse_buffer *buffer = test_create_sparse_buffer(pool, size_pg * TEST_PAGE_B, usage);
    for (uint32_t i = 0; i < size_pg; i++) {
        if (pattern[i] == '#')
            test_bind_pages(buffer, i, 1, (int32_t)(2 * (size_pg - i) - 1));
    }
    return buffer;
}

VkSparseMemoryBind test_note_pages(struct test_sparse_buffer *buffer, uint32_t first_pg, uint32_t count_pg,
                                   int32_t pool_pg)
{
    bool bound = pool_pg != TEST_UNBIND;
    for (uint32_t i = 0; i < count_pg; i++)
        buffer->pages[first_pg + i] = bound ? buffer->pool->expected + (pool_pg + i) * TEST_PAGE_B : NULL;
    return (VkSparseMemoryBind){
        .resourceOffset = first_pg * TEST_PAGE_B,
        .size = count_pg * TEST_PAGE_B,
        .memory = bound ? buffer->pool->memory.handle : VK_NULL_HANDLE,
        .memoryOffset = bound ? pool_pg * TEST_PAGE_B : 0,
    };
}

void test_bind_pages(struct test_sparse_buffer *buffer, uint32_t first_pg, uint32_t count_pg, int32_t pool_pg)
{
    VkSparseMemoryBind bind = test_note_pages(buffer, first_pg, count_pg, pool_pg);
    vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {buffer->buffer.handle, 1, &bind}}, NULL);
}

bool test_is_bound(const struct test_sparse_buffer *buffer, uint64_t offset_B)
{
    return buffer->pages[offset_B / TEST_PAGE_B];
}

static uint8_t *byte_at(const struct test_sparse_buffer *buffer, uint64_t offset_B)
{
    uint8_t *page = buffer->pages[offset_B / TEST_PAGE_B];
    return page ? page + offset_B % TEST_PAGE_B : NULL;
}

void test_read(const struct test_sparse_buffer *buffer, uint64_t offset_B, void *data, size_t size_B)
{
    for (size_t i = 0; i < size_B; i++) {
        const uint8_t *byte = byte_at(buffer, offset_B + i);
        ((uint8_t *)data)[i] = byte ? *byte : 0;
    }
}

uint32_t test_read_word(const struct test_sparse_buffer *buffer, uint64_t offset_B)
{
    uint32_t word;
    test_read(buffer, offset_B, &word, sizeof(word));
    return word;
}

void test_write(struct test_sparse_buffer *buffer, uint64_t offset_B, const void *data, size_t size_B)
{
    for (size_t i = 0; i < size_B; i++) {
        uint8_t *byte = byte_at(buffer, offset_B + i);
        if (byte)
            *byte = ((const uint8_t *)data)[i];
    }
}

void test_host_write(struct test_sparse_buffer *buffer, uint64_t offset_B, const void *data, size_t size_B)
{
    uint8_t *mapped = buffer->pool->memory.data;
    for (size_t i = 0; i < size_B; i++) {
        uint8_t *byte = byte_at(buffer, offset_B + i);
        if (byte)
            mapped[byte - buffer->pool->expected] = *byte = ((const uint8_t *)data)[i];
    }
}

void test_check_buffer(const struct test_sparse_buffer *buffer, const char *what)
{
    const struct test_pool *pool = buffer->pool;
    test_check_bytes(pool->memory.data, pool->expected, pool->size_pg * TEST_PAGE_B, test_text("%s, memory", what));

    size_t size_B = buffer->buffer.size_B;
    struct vkx_buffer copy = test_buffer(NULL, size_B);
    memset(copy.data, 0xcd, size_B);
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdCopyBuffer(commands, buffer->buffer.handle, copy.handle, 1, &(VkBufferCopy){.size = size_B});
    vkx_finish(vk, commands);

    static const uint8_t zeros[TEST_PAGE_B];
    for (size_t page = 0; page * TEST_PAGE_B < size_B; page++) {
        test_check_bytes((uint8_t *)copy.data + page * TEST_PAGE_B, buffer->pages[page] ? buffer->pages[page] : zeros,
                         LC_MIN(TEST_PAGE_B, size_B - page * TEST_PAGE_B), test_text("%s, page %zu", what, page));
    }
    vkx_destroy_buffer(vk, &copy);
}

VkDeviceAddress test_address_of(VkBuffer buffer)
{
    VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, .buffer = buffer};
    return vkGetBufferDeviceAddress(vk->device, &info);
}
