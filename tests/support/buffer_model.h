/* A sparse buffer of the driver's, and beside it what it should hold. Holes read as zeros and ignore writes. */
#pragma once

#include "tests/support/harness.h"

#define TEST_SPARSE_BUFFER \
    (VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT | VK_BUFFER_CREATE_SPARSE_ALIASED_BIT)

#define TEST_PAGE_B UINT64_C(65536)

/* Mapped memory that starts with random bytes. */
struct test_pool {
    struct vkx_memory memory;
    uint32_t size_pg;
    uint8_t *expected;
};
struct test_pool *test_create_pool(uint32_t size_pg, struct test_random *random);

struct test_sparse_buffer {
    struct vkx_buffer buffer;
    struct test_pool *pool;
    uint8_t **pages; /* into the pool's `expected`; NULL: a hole */
};

/* Nothing is bound. It allows `usage`, device addresses, and every core use but as a storage texel buffer. */
struct test_sparse_buffer *test_create_sparse_buffer(struct test_pool *pool, uint64_t size_B, VkBufferUsageFlags usage);

/* A buffer with a pool of its own, and a page for each character of `pattern`: '#' is bound and '.' is a hole. No two
 * pages are neighbours in memory. */
struct test_sparse_buffer *test_buffer_with_holes(const char *pattern, VkBufferUsageFlags usage,
                                                  struct test_random *random);

enum { TEST_UNBIND = -1 };

/* Notes that `count_pg` pages are bound to the pool's from `pool_pg` on, or unbound, and returns the bind to make. */
VkSparseMemoryBind test_note_pages(struct test_sparse_buffer *buffer, uint32_t first_pg, uint32_t count_pg,
                                   int32_t pool_pg);

/* Also makes the bind, and waits. */
void test_bind_pages(struct test_sparse_buffer *buffer, uint32_t first_pg, uint32_t count_pg, int32_t pool_pg);

bool test_is_bound(const struct test_sparse_buffer *buffer, uint64_t offset_B);

/* These touch only the model. */
void test_read(const struct test_sparse_buffer *buffer, uint64_t offset_B, void *data, size_t size_B);
uint32_t test_read_word(const struct test_sparse_buffer *buffer, uint64_t offset_B);
void test_write(struct test_sparse_buffer *buffer, uint64_t offset_B, const void *data, size_t size_B);

/* Writes to the model and, through the mapping, to the memory. */
void test_host_write(struct test_sparse_buffer *buffer, uint64_t offset_B, const void *data, size_t size_B);

/* Compares the pool's memory with the model, pages that no buffer uses included, and then a copy of the buffer. */
void test_check_buffer(const struct test_sparse_buffer *buffer, const char *what);

VkDeviceAddress test_address_of(VkBuffer buffer);
