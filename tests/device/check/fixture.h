/* A checked device, sparse images of 2x2 blocks, and the ways in which a command can use one block. */
#pragma once

#include "tests/support/harness.h"

enum { BLOCK_B = 65536, BLOCK_PX = 128 };

/* How often a mistake must be found, in as many tries. */
enum { RUNS = 100 };

/* A test whose findings go to a file of its own. The device has no validation layer. */
#define CheckTest(suite, name, ...)                                                \
    static void suite##_##name##_body(void);                                       \
    Test(suite, name)                                                              \
    {                                                                              \
        check_open((const char *const[]){"LACUNA_CHECK=on", ##__VA_ARGS__, NULL}); \
        suite##_##name##_body();                                                   \
        check_close();                                                             \
    }                                                                              \
    static void suite##_##name##_body(void)

void check_open(const char *const *settings);
void check_open_with(const char *const *settings, const char *const *device_extensions);
void check_close(void);

/* The lines that the file has gained since the last call. */
const char *take_findings(void);

/* Those must be findings of this kind alone, and at least one; or, for NULL, none. Returns them. */
const char *expect_findings(const char *kind, const char *what);

void expect_part(const char *text, const char *part);
void name_object(VkObjectType type, const void *handle, const char *name);

VkEvent new_event(void);

/* Never mapped. */
VkDeviceMemory new_memory(uint32_t blocks);

/* 256x256 RGBA8, with SPARSE_BINDING and `flags`. */
struct vkx_image new_image(VkImageCreateFlags flags);

/* Blocks are numbered in row order. With `sync` NULL, these wait. */
void bind_block(const struct vkx_image *image, uint32_t block, VkDeviceMemory memory, const struct vkx_sync *sync);
void bind_opaque(const struct vkx_image *image, uint32_t blocks, VkDeviceMemory memory, const struct vkx_sync *sync);

enum way {
    READ_BY_SAMPLING,
    READ_BY_IMAGE_LOAD,
    READ_BY_COPY,
    READ_BY_BLIT,
    READ_BY_BLENDING,
    WRITE_BY_IMAGE_STORE,
    WRITE_BY_COPY,
    WRITE_BY_CLEAR_OP,
    WRITE_BY_DRAW,
    LOAD_AND_STORE, /* which neither reads nor writes the contents */
    WAY_COUNT,
    FIRST_WRITE = WRITE_BY_IMAGE_STORE,
    WRITE_END = LOAD_AND_STORE,
};

extern const char *const way_names[WAY_COUNT];

/* Commands that use texels at the edge of one block, and no other block. They have been ended. */
VkCommandBuffer record_use(enum way way, const struct vkx_image *image, uint32_t block);

/* Submits them, and waits. */
void use_block(enum way way, const struct vkx_image *image, uint32_t block);

void wait_idle(void);
