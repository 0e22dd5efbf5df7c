/* Sparse resources whose last page is bound to host memory that ends inside it. */
#include "tests/support/buffer_model.h"
#include "tests/support/image_model.h"

#include <sys/mman.h>
#include <unistd.h>

/* The validation layer wants whole blocks, as older versions of the specification could be read to. */
#define WITH_HOST_MEMORY .extensions = VKX_NAMES("VK_EXT_external_memory_host"), .breaks_rules = true

enum { PAGE_B = 1 << 16, WORD = 0x12345678 };

/* To touch what follows it is a fault. */
static VkDeviceMemory import(VkDeviceSize size_B, const uint32_t **words)
{
    size_t mapped_B = lc_round_up(size_B, getpagesize());
    uint8_t *host = mmap(NULL, mapped_B + PAGE_B, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    cr_assert_eq(mprotect(host, mapped_B, PROT_READ | PROT_WRITE), 0);
    host += mapped_B - size_B;
    *words = (uint32_t *)host;
    VkImportMemoryHostPointerInfoEXT pointer = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, NULL,
                                                VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT, host};
    VkDeviceMemory memory;
    VKX_CHECK(vkAllocateMemory(
        vk->device, &(VkMemoryAllocateInfo){VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &pointer, size_B}, NULL, &memory));
    VKX_OWN(vk, DEVICE_MEMORY, memory);
    return memory;
}

static void expect_filled(const uint32_t *words, size_t size_B)
{
    for (size_t i = 0; i < size_B / sizeof *words; i++)
        TEST_CHECK(words[i] == WORD, "word %zu is %#x", i, words[i]);
}

DriverTest(partial_pages, writes_to_the_end_of_a_buffer_arrive, WITH_HOST_MEMORY)
{
    enum { SIZE_B = PAGE_B + 4096 };
    const uint32_t *words;
    struct vkx_buffer buffer =
        vkx_create_buffer(vk, &(struct vkx_buffer_info){SIZE_B, TEST_BUFFER_USAGE, TEST_SPARSE_BUFFER});
    VkSparseMemoryBind bind = {0, SIZE_B, import(SIZE_B, &words)};
    vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {buffer.handle, 1, &bind}}, NULL);
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdFillBuffer(commands, buffer.handle, 0, VK_WHOLE_SIZE, WORD - 1);
    vkx_finish(vk, commands);
    const char *shader = GLSL(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Data { uint words[]; };
        void main() { words[gl_GlobalInvocationID.x] += 1; });
    test_compute(&(struct test_compute_info){shader, .bindings = {VKX_STORAGE_BUFFER(buffer.handle)},
                                             .groups = {SIZE_B / sizeof(uint32_t[64])}});
    expect_filled(words, SIZE_B);
}

/* It is all mip tail. */
enum { WIDTH_PX = 64, HEIGHT_PX = 288, IMAGE_B = WIDTH_PX * HEIGHT_PX * 4 };

static struct vkx_image create_image(void)
{
    return vkx_create_image(
        vk, &(struct vkx_image_info){
                VK_FORMAT_R32_UINT, {WIDTH_PX, HEIGHT_PX}, VK_IMAGE_USAGE_STORAGE_BIT, TEST_SPARSE_IMAGE});
}

static void fill_image(const struct vkx_image *image)
{
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdClearColorImage(commands, image->handle, VK_IMAGE_LAYOUT_GENERAL, &(VkClearColorValue){.uint32 = {WORD - 1}},
                         1, &(VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
    vkx_finish(vk, commands);
    const char *shader = GLSL(
        layout(local_size_x = 8, local_size_y = 8) in;
        layout(binding = 0, r32ui) uniform uimage2D image;
        void main() {
            ivec2 at = ivec2(gl_GlobalInvocationID.xy);
            imageStore(image, at, imageLoad(image, at) + 1);
        });
    test_compute(&(struct test_compute_info){shader, .bindings = {VKX_STORAGE_IMAGE(image->view)},
                                             .groups = {WIDTH_PX / 8, HEIGHT_PX / 8}});
}

DriverTest(partial_pages, writes_to_an_image_arrive_if_the_memory_holds_all_texels, WITH_HOST_MEMORY)
{
    const uint32_t *words;
    struct vkx_image image = create_image();
    VkSparseMemoryBind bind = {0, IMAGE_B, import(IMAGE_B, &words)};
    vkx_bind_sparse(vk, &(struct vkx_binds){.opaque = {image.handle, 1, &bind}}, NULL);
    fill_image(&image);
    expect_filled(words, IMAGE_B);
}

DriverTest(partial_pages, bind_that_would_lose_texels_fails_and_changes_nothing, WITH_HOST_MEMORY)
{
    const uint32_t *words, *too_few;
    struct vkx_image image = create_image();
    VkSparseMemoryBind bind = {0, IMAGE_B, import(IMAGE_B, &words)};
    VkSparseImageOpaqueMemoryBindInfo opaque = {image.handle, 1, &bind};
    vkx_bind_sparse(vk, &(struct vkx_binds){.opaque = opaque}, NULL);

    bind = (VkSparseMemoryBind){0, IMAGE_B - 4096, import(IMAGE_B - 4096, &too_few)};
    VkBindSparseInfo info = {VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, .imageOpaqueBindCount = 1,
                             .pImageOpaqueBinds = &opaque};
    cr_assert_eq(vkQueueBindSparse(vk->queue->handle, 1, &info, VK_NULL_HANDLE), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    test_expect_log(
        "uses 8192 bytes of its block at resourceOffset 65536, but the imported host memory ends after 4096");
    fill_image(&image);
    expect_filled(words, IMAGE_B);
    cr_expect_eq(too_few[0], 0);
}
