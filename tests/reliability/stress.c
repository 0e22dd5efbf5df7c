/* Two queues bind, unbind and free, with nothing to order them, while a third draws from the same blocks and into them.
 * Any pixels are right. Memory that was never bound must keep its contents. */
#include "tests/support/harness.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>

enum { PAGE_B = 65536, BLOCK_PX = 128, SIDE_PX = 2 * BLOCK_PX, BLOCKS = 4, FENCE_BYTE = 0x5a };
enum { FRAMES = 150, LEAST_ROUNDS = 300, KEPT = 4 };

/* A memory has a page for each resource, between two that are never bound. */
enum { TEXTURE_PG = 1, TARGET_PG, BUFFER_PG, MEMORY_PG = BUFFER_PG + 2, MEMORY_B = MEMORY_PG * PAGE_B };

static struct {
    struct vkx_image texture, target;
    struct vkx_buffer buffer;
    atomic_uint rounds;
    atomic_bool ended;
} scene;

struct memory {
    VkDeviceMemory handle;
    uint8_t *data;
    bool is_imported, is_bound;
};

static bool is_fence(const struct memory *memory, uint32_t page)
{
    return !memory->is_bound || page == 0 || page == MEMORY_PG - 1;
}

/* One that is never bound shows a late write to the freed memory whose addresses it has taken. */
static struct memory allocate(struct test_random *random)
{
    struct memory memory = {.is_imported = test_random_one_in(random, 4), .is_bound = !test_random_one_in(random, 3)};
    VkImportMemoryHostPointerInfoEXT imported = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT,
                                                 .handleType = VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT};
    VkExportMemoryAllocateInfo exported = {VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO,
                                           .handleTypes = VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT};
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .allocationSize = MEMORY_B};
    if (memory.is_imported) {
        imported.pHostPointer = mmap(NULL, MEMORY_B, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        info.pNext = &imported;
    } else if (test_random_one_in(random, 3)) {
        info.pNext = &exported;
    }
    VKX_CHECK(vkAllocateMemory(vk->device, &info, NULL, &memory.handle));
    VKX_CHECK(vkMapMemory(vk->device, memory.handle, 0, MEMORY_B, 0, (void **)&memory.data));
    for (uint32_t page = 0; page < MEMORY_PG; page++)
        memset(memory.data + (size_t)page * PAGE_B, is_fence(&memory, page) ? FENCE_BYTE : 0x3f, PAGE_B);
    return memory;
}

/* Its pages may still be bound, and binds of them may still be queued. */
static void check_and_free(const struct memory *memory)
{
    for (uint32_t page = 0; memory->handle && page < MEMORY_PG; page++) {
        const uint8_t *bytes = memory->data + (size_t)page * PAGE_B;
        TEST_CHECK(!is_fence(memory, page) || (bytes[0] == FENCE_BYTE && memcmp(bytes, bytes + 1, PAGE_B - 1) == 0),
                   "a page that was never bound has been written");
    }
    vkFreeMemory(vk->device, memory->handle, NULL);
    if (memory->is_imported)
        munmap(memory->data, MEMORY_B);
}

static VkSparseImageMemoryBind random_block(struct test_random *random, VkDeviceMemory memory, VkDeviceSize page)
{
    VkOffset3D offset_px = {BLOCK_PX * test_random_between(random, 0, 1), BLOCK_PX * test_random_between(random, 0, 1)};
    return (VkSparseImageMemoryBind){
        {VK_IMAGE_ASPECT_COLOR_BIT}, offset_px, {BLOCK_PX, BLOCK_PX, 1}, memory, page * PAGE_B};
}

/* A long batch is left to the queue's thread, and a short one is done within the call. */
static void bind(VkQueue queue, VkDeviceMemory memory, struct test_random *random)
{
    enum { LONG_BATCH = 80 };
    VkSparseImageMemoryBind texture = random_block(random, memory, TEXTURE_PG),
                            target = random_block(random, memory, TARGET_PG);
    VkSparseMemoryBind pages[LONG_BATCH];
    VkDeviceSize offset_B = (VkDeviceSize)test_random_below(random, BLOCKS) * PAGE_B;
    for (uint32_t i = 0; i < LONG_BATCH; i++)
        pages[i] =
            (VkSparseMemoryBind){offset_B, PAGE_B, i % 2 ? memory : VK_NULL_HANDLE, (VkDeviceSize)BUFFER_PG * PAGE_B};
    const VkSparseImageMemoryBindInfo images[] = {{scene.texture.handle, 1, &texture},
                                                  {scene.target.handle, 1, &target}};
    const VkSparseBufferMemoryBindInfo buffer = {scene.buffer.handle, test_random_one_in(random, 2) ? LONG_BATCH : 2,
                                                 pages};
    const VkBindSparseInfo info = {VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, .bufferBindCount = 1, .pBufferBinds = &buffer,
                                   .imageBindCount = 2, .pImageBinds = images};
    VKX_CHECK(vkQueueBindSparse(queue, 1, &info, VK_NULL_HANDLE));
}

static void *churn(void *data)
{
    const struct vkx_queue *queue = data;
    struct test_random random = {(uint64_t)(queue - vk->queues)};
    struct memory kept[KEPT] = {0};
    for (; !scene.ended; scene.rounds++) {
        struct memory *memory = &kept[test_random_below(&random, KEPT)];
        check_and_free(memory);
        *memory = allocate(&random);
        bind(queue->handle, memory->is_bound ? memory->handle : VK_NULL_HANDLE, &random);
    }
    VKX_CHECK(vkQueueWaitIdle(queue->handle));
    for (uint32_t i = 0; i < KEPT; i++)
        check_and_free(&kept[i]);
    return NULL;
}

static struct vkx_pipeline create_pipeline(void)
{
    VkSampler linear =
        vkx_create_sampler(vk, &(VkSamplerCreateInfo){.magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR});
    const char *vertex = GLSL(
        layout(location = 0) in vec4 nudge;
        void main() { gl_Position = vec4(gl_VertexIndex % 2 * 4 - 1, gl_VertexIndex / 2 * 4 - 1, 0, 1) + nudge / 99; });
    const char *fragment = GLSL(
        layout(binding = 0) uniform sampler2D blocks;
        layout(binding = 1) buffer Pages { uint words[]; };
        layout(location = 0) out vec4 color;
        void main() {
            uint i = uint(gl_FragCoord.y) * 256 + uint(gl_FragCoord.x);
            color = texture(blocks, gl_FragCoord.yx / 250) + unpackUnorm4x8(words[i]++);
        });
    return test_draw_pipeline(&(struct test_draw_info){
        .vertex = vertex,
        .fragment = fragment,
        .bindings = {VKX_TEXTURE(scene.texture.view, linear), VKX_STORAGE_BUFFER(scene.buffer.handle)},
        .state = {.attributes = {{0, 0, VK_FORMAT_R8G8B8A8_UNORM}},
                  .vertex_buffers = {{0, 4}},
                  .colors = {scene.target.format},
                  .blend = {VKX_BLEND_OVER}}});
}

static void draw_frame(const struct vkx_pipeline *pipeline, uint32_t frame)
{
    const VkImageSubresourceLayers layer = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    const VkBufferImageCopy copy = {.imageSubresource = layer, .imageExtent = {SIDE_PX, SIDE_PX, 1}};
    const VkImageBlit blit = {layer, {{0}, {SIDE_PX, SIDE_PX, 1}}, layer, {{9, 9}, {200, 200, 1}}};
    const VkImageLayout general = VK_IMAGE_LAYOUT_GENERAL;
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_begin_rendering(commands, &(struct vkx_rendering_info){
                                      {SIDE_PX, SIDE_PX},
                                      .colors = {{scene.target.view, frame % 2 ? VK_ATTACHMENT_LOAD_OP_CLEAR
                                                                               : VK_ATTACHMENT_LOAD_OP_LOAD}}});
    vkx_bind(commands, pipeline);
    vkCmdBindVertexBuffers(commands, 0, 1, &scene.buffer.handle, &(VkDeviceSize){PAGE_B - 8});
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
    vkx_barrier(commands);
    vkCmdCopyImageToBuffer(commands, scene.target.handle, general, scene.buffer.handle, 1, &copy);
    vkCmdBlitImage(commands, scene.target.handle, general, scene.texture.handle, general, 1, &blit, VK_FILTER_LINEAR);
    vkx_barrier(commands);
    vkCmdFillBuffer(commands, scene.buffer.handle, PAGE_B / 2, 2 * (VkDeviceSize)PAGE_B, frame);
    vkx_finish(vk, commands);
}

DriverTest(stress, two_queues_bind_unbind_and_free_while_a_third_draws, .breaks_rules = true,
           .extensions = VKX_NAMES("VK_KHR_external_memory_fd", "VK_EXT_external_memory_host"))
{
    test_reopen(VKX_NAMES("LACUNA_THREADS=3"));
    const struct vkx_image_info image = {VK_FORMAT_R8G8B8A8_UNORM,
                                         {SIDE_PX, SIDE_PX},
                                         VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT,
                                         VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT};
    scene.texture = vkx_create_image(vk, &image);
    scene.target = vkx_create_image(vk, &image);
    scene.buffer = vkx_create_buffer(
        vk, &(struct vkx_buffer_info){(VkDeviceSize)BLOCKS * PAGE_B, TEST_BUFFER_USAGE,
                                      VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT});
    struct vkx_pipeline pipeline = create_pipeline();
    draw_frame(&pipeline, 0); /* this compiles */

    pthread_t binders[2];
    for (size_t i = 0; i < LC_COUNT(binders); i++)
        cr_assert_eq(pthread_create(&binders[i], NULL, churn, &vk->queues[1 + i]), 0);
    for (uint32_t frame = 1; frame < FRAMES || scene.rounds < LEAST_ROUNDS; frame++)
        draw_frame(&pipeline, frame);
    scene.ended = true;
    for (size_t i = 0; i < LC_COUNT(binders); i++)
        pthread_join(binders[i], NULL);
}
