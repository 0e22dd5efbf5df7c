/* The subject: mistakes of Vulkan programs, each with a mended twin. A file holds one family of them. */
#pragma once

#include "tests/support/harness.h"

struct mistake {
    const char *name; /* NULL ends a family */
    const char *kind; /* of the finding that names it under --sanitize */
    void (*make)(bool mended);
    const char *summary;
    const char *also;              /* another kind that follows from it, or NULL */
    const char *const *extensions; /* of the device */
    void *device_next;             /* their features */
};

extern const struct mistake barrier_mistakes[], pass_mistakes[], queue_mistakes[], bind_mistakes[], host_mistakes[],
    content_mistakes[];
extern const struct mistake invocation_mistakes[], address_mistakes[], descriptor_mistakes[];

/* ---- Props. `vk` is open, with all features but robustness, and owns them. ---- */

enum { BLOCK_B = 65536, BLOCK_PX = 128 };

void name_object(VkObjectType type, const void *handle, const char *name);

/* These are for every core use, and have device addresses. */
struct vkx_buffer host_buffer(const char *name, VkDeviceSize size_B);   /* mapped, and all zero */
struct vkx_buffer device_buffer(const char *name, VkDeviceSize size_B); /* never mapped or written */
struct vkx_buffer sparse_buffer(const char *name, uint32_t blocks, VkBufferCreateFlags more_flags);
VkDeviceAddress address_of(VkBuffer buffer);

/* Memory that is never mapped. */
VkDeviceMemory page_pool(const char *name, uint32_t blocks);

/* Binds a block of a buffer to a page of a pool, or to none. With `sync` NULL, it waits. */
void bind_page(VkBuffer buffer, uint32_t block, VkDeviceMemory pool, uint32_t page, const struct vkx_sync *sync);

/* A square image in the general layout, for all uses that its format has. Nothing has written it. */
struct vkx_image square_image(const char *name, VkFormat format, uint32_t side_px);

/* A compute pipeline whose set 0 has the bindings: KERNEL(GLSL_HERE(...), VKX_STORAGE_BUFFER(handle)). */
#define KERNEL(source, ...) test_compute_pipeline(&(struct test_compute_info){source, .bindings = {__VA_ARGS__}})

/* Binds and dispatches. PUSH_AND_DISPATCH takes the words of the push constants last. */
void dispatch(VkCommandBuffer commands, struct vkx_pipeline pipeline, uint32_t groups);
#define PUSH_AND_DISPATCH(commands, pipeline, groups, ...)                                          \
    (vkx_push(commands, &(pipeline), (uint32_t[]){__VA_ARGS__}, sizeof((uint32_t[]){__VA_ARGS__})), \
     dispatch(commands, pipeline, groups))

/* Dispatches in a submission of its own, and waits. */
void run_kernel(struct vkx_pipeline pipeline, uint32_t groups);

/* Ends the commands and submits them, with no barrier and no wait. */
void submit(VkCommandBuffer commands, const struct vkx_sync *sync);
