/* A program whose every bind and access is known, for the tests of outputs. Each argument is
 * the name of a step. */
#include "examples/virtual_texture/screen.h"

#include "subject.comp.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define BLOCK_B UINT64_C(65536)
#define SPARSE_BUFFER (VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT)

static void give_name(struct vkx *vk, VkObjectType type, const void *handle, const char *name)
{
    PFN_vkSetDebugUtilsObjectNameEXT set_name =
        (PFN_vkSetDebugUtilsObjectNameEXT)vkGetInstanceProcAddr(vk->instance, "vkSetDebugUtilsObjectNameEXT");
    VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL, type,
                                          (uintptr_t)handle, name};
    VKX_CHECK(set_name(vk->device, &info));
}

static VkDeviceMemory allocate_blocks(struct vkx *vk, uint32_t count)
{
    struct vkx_memory_info info = {count * BLOCK_B, .properties = VKX_HOST_MEMORY};
    return vkx_allocate(vk, &info).handle;
}

/* Two dispatches of 16 reads from a buffer of 16 blocks: all in the first block, and then one in each. */
static void read_buffer(struct vkx *vk, VkBufferCreateFlags flags)
{
    struct vkx_buffer values =
        vkx_create_buffer(vk, &(struct vkx_buffer_info){16 * BLOCK_B, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, flags});
    give_name(vk, VK_OBJECT_TYPE_BUFFER, values.handle, "values");
    if (flags) {
        VkSparseMemoryBind bind = {0, 2 * BLOCK_B, allocate_blocks(vk, 2)};
        vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {values.handle, 1, &bind}}, NULL);
    }
    struct vkx_buffer copies = vkx_create_buffer(vk, &(struct vkx_buffer_info){64, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT});
    struct vkx_set_info set = {{VKX_STORAGE_BUFFER(values.handle), VKX_STORAGE_BUFFER(copies.handle)}};
    struct vkx_compute_info info = {VKX_SHADER(subject_comp), {vkx_create_set(vk, &set)}};
    struct vkx_pipeline pipeline = vkx_create_compute(vk, &info);
    give_name(vk, VK_OBJECT_TYPE_PIPELINE, pipeline.handle, "reader\t1");
    const uint32_t strides[] = {1, BLOCK_B / sizeof(uint32_t)};
    for (size_t i = 0; i < VKX_COUNT(strides); i++) {
        VkCommandBuffer commands = vkx_begin(vk);
        vkx_bind(commands, &pipeline);
        vkx_push(commands, &pipeline, &strides[i], sizeof strides[i]);
        vkCmdDispatch(commands, 1, 1, 1);
        vkx_finish(vk, commands);
    }
}

static void read_ordinary_buffer(struct vkx *vk)
{
    read_buffer(vk, 0);
}

/* Its first two blocks are bound. */
static void read_sparse_buffer(struct vkx *vk)
{
    read_buffer(vk, SPARSE_BUFFER);
}

/* In level 1 of layer 5, binds block (1, 2), and copies from it and from the hole at (2, 2). */
static void read_sparse_image(struct vkx *vk)
{
    enum { SIDE_PX = 128, LEVEL = 1, LAYER = 5 };
    struct vkx_image_info info = {
        .format = VK_FORMAT_R8G8B8A8_UNORM,
        .extent_px = {8 * SIDE_PX, 8 * SIDE_PX, 0},
        .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT,
        .levels = 5,
        .layers = 6,
    };
    struct vkx_image image = vkx_create_image(vk, &info);
    give_name(vk, VK_OBJECT_TYPE_IMAGE, image.handle, "</script><img src=x>\"\\\n\xff");
    VkSparseImageMemoryBind bind = vkx_block_bind(&image, (VkExtent3D){SIDE_PX, SIDE_PX, 1}, LEVEL, (VkOffset3D){1, 2});
    bind.subresource.arrayLayer = LAYER;
    bind.memory = allocate_blocks(vk, 1);
    vkx_bind_sparse(vk, &(struct vkx_binds){.image = {image.handle, 1, &bind}}, NULL);

    static uint8_t bytes[2 * BLOCK_B];
    struct vkx_texels texels = {bytes,
                                sizeof bytes,
                                .level = LEVEL,
                                .layer = LAYER,
                                .offset_px = bind.offset,
                                .extent_px = {2 * SIDE_PX, SIDE_PX, 1}};
    vkx_read_image(vk, &image, &texels);
}

/* Binds 100,000 blocks, 100 scattered ones in each of 1,000 batches. */
static void bind_many_blocks(struct vkx *vk)
{
    enum { BATCHES = 1000, BLOCKS = 100 };
    struct vkx_buffer_info info = {BLOCK_B * BATCHES * BLOCKS, VK_BUFFER_USAGE_STORAGE_BUFFER_BIT, SPARSE_BUFFER};
    VkBuffer buffer = vkx_create_buffer(vk, &info).handle;
    VkDeviceMemory memory = allocate_blocks(vk, 1);
    for (uint32_t batch = 0; batch < BATCHES; batch++) {
        VkSparseMemoryBind binds[BLOCKS];
        for (uint32_t i = 0; i < BLOCKS; i++)
            binds[i] = (VkSparseMemoryBind){(i * BATCHES + batch) * BLOCK_B, BLOCK_B, memory};
        vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {buffer, BLOCKS, binds}}, NULL);
    }
}

static VkCommandBuffer begin_labelled(struct vkx *vk, const char *format, uint32_t number)
{
    char label[64];
    snprintf(label, sizeof label, format, number);
    VkCommandBuffer commands = vkx_begin(vk);
    PFN_vkCmdBeginDebugUtilsLabelEXT begin =
        (PFN_vkCmdBeginDebugUtilsLabelEXT)vkGetInstanceProcAddr(vk->instance, "vkCmdBeginDebugUtilsLabelEXT");
    begin(commands, &(VkDebugUtilsLabelEXT){VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, NULL, label});
    return commands;
}

static void finish_labelled(struct vkx *vk, VkCommandBuffer commands)
{
    ((PFN_vkCmdEndDebugUtilsLabelEXT)vkGetInstanceProcAddr(vk->instance, "vkCmdEndDebugUtilsLabelEXT"))(commands);
    vkx_finish(vk, commands);
}

/* Sequence 1 has blocks 0 and 1 of a cache, and sequence 2 has block 4. Each is filled with its number. Then three
 * frames read block 1. */
static void fill_cache(struct vkx *vk, const uint32_t pool_pages[3])
{
    const VkBufferUsageFlags usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT;
    VkBuffer cache = vkx_create_buffer(vk, &(struct vkx_buffer_info){8 * BLOCK_B, usage, SPARSE_BUFFER}).handle;
    VkDeviceMemory pool = allocate_blocks(vk, 4);
    give_name(vk, VK_OBJECT_TYPE_BUFFER, cache, "cache");
    give_name(vk, VK_OBJECT_TYPE_DEVICE_MEMORY, pool, "pool");
    const uint32_t blocks[] = {0, 1, 4};
    for (size_t i = 0; i < VKX_COUNT(blocks); i++) {
        VkSparseMemoryBind bind = {blocks[i] * BLOCK_B, BLOCK_B, pool, pool_pages[i] * BLOCK_B};
        vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {cache, 1, &bind}}, NULL);
        uint32_t sequence = blocks[i] / 4 + 1;
        VkCommandBuffer commands = begin_labelled(vk, "append to sequence %u", sequence);
        vkCmdFillBuffer(commands, cache, bind.resourceOffset, BLOCK_B, sequence);
        finish_labelled(vk, commands);
    }
    struct vkx_buffer result = vkx_create_buffer(vk, &(struct vkx_buffer_info){sizeof(uint32_t), usage});
    for (uint32_t frame = 1; frame <= 3; frame++) {
        VkCommandBuffer commands = begin_labelled(vk, "frame %u/attend", frame);
        vkCmdCopyBuffer(commands, cache, result.handle, 1, &(VkBufferCopy){BLOCK_B, 0, sizeof(uint32_t)});
        finish_labelled(vk, commands);
    }
    printf("sequence 1 holds %u\n", *(const uint32_t *)result.data);
}

static void give_a_page_twice(struct vkx *vk)
{
    fill_cache(vk, (const uint32_t[]){0, 1, 1});
}

static void give_each_page_once(struct vkx *vk)
{
    fill_cache(vk, (const uint32_t[]){0, 1, 2});
}

/* A sparse buffer gets the memory of an ordinary one, which is then filled. */
static void write_through_ordinary_buffer(struct vkx *vk)
{
    struct vkx_buffer_info info = {2 * BLOCK_B, VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    struct vkx_buffer ordinary = vkx_create_buffer(vk, &info);
    give_name(vk, VK_OBJECT_TYPE_BUFFER, ordinary.handle, "staging");
    info.flags = SPARSE_BUFFER;
    VkSparseMemoryBind bind = {0, BLOCK_B, ordinary.memory, BLOCK_B};
    vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {vkx_create_buffer(vk, &info).handle, 1, &bind}}, NULL);
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdFillBuffer(commands, ordinary.handle, 0, BLOCK_B, 1);
    vkCmdFillBuffer(commands, ordinary.handle, BLOCK_B, BLOCK_B, 2);
    vkx_finish(vk, commands);
}

/* One page goes from block (0, 0) of an image, which is written, to block (1, 0), which is read, and then discarded. */
static void recycle_page(struct vkx *vk)
{
    enum { SIDE_PX = 128 };
    struct vkx_image_info info = {
        .format = VK_FORMAT_R8G8B8A8_UNORM,
        .extent_px = {2 * SIDE_PX, SIDE_PX, 0},
        .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT,
    };
    struct vkx_image image = vkx_create_image(vk, &info);
    give_name(vk, VK_OBJECT_TYPE_IMAGE, image.handle, "atlas");
    static uint8_t bytes[BLOCK_B];
    struct vkx_texels texels = {bytes, sizeof bytes, .extent_px = {SIDE_PX, SIDE_PX, 1}};
    VkSparseImageMemoryBind binds[] = {vkx_block_bind(&image, texels.extent_px, 0, (VkOffset3D){0}),
                                       vkx_block_bind(&image, texels.extent_px, 0, (VkOffset3D){1})};
    binds[0].memory = binds[1].memory = allocate_blocks(vk, 1);
    vkx_bind_sparse(vk, &(struct vkx_binds){.image = {image.handle, 1, binds}}, NULL);
    vkx_write_image(vk, &image, &texels);
    binds[0].memory = VK_NULL_HANDLE;
    vkx_bind_sparse(vk, &(struct vkx_binds){.image = {image.handle, 2, binds}}, NULL);
    texels.offset_px = binds[1].offset;
    vkx_read_image(vk, &image, &texels);

    const VkImageMemoryBarrier from_undefined = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .newLayout = VK_IMAGE_LAYOUT_GENERAL,
        .image = image.handle,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1},
    };
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL,
                         0, NULL, 1, &from_undefined);
    vkx_finish(vk, commands);
}

static void wait_in_vain(struct vkx *vk)
{
    VkFence fence = vkx_create_fence(vk);
    if (vkWaitForFences(vk->device, 1, &fence, VK_TRUE, 1000) != VK_TIMEOUT)
        vkx_fail("a wait for a fence that nothing signals did not time out");
}

/* A frame of one colour, whose red is $SHADE. */
static void present_frame(struct vkx *vk)
{
    static struct vkx_image picture;
    static struct screen screen;
    if (!screen.vk) {
        picture =
            vkx_create_image(vk, &(struct vkx_image_info){.format = VK_FORMAT_R8G8B8A8_UNORM, .extent_px = {256, 256}});
        const char *shade = getenv("SHADE");
        const VkClearColorValue color = {{shade ? strtof(shade, NULL) / 255 : 0}};
        VkCommandBuffer commands = vkx_begin(vk);
        vkCmdClearColorImage(commands, picture.handle, VK_IMAGE_LAYOUT_GENERAL, &color, 1,
                             &(VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
        vkx_finish(vk, commands);
        screen = screen_create(vk, &picture);
    }
    screen_present(&screen);
}

/* Submits a read of a hole, and does not wait for it. */
static void submit_read(struct vkx *vk)
{
    struct vkx_buffer_info info = {BLOCK_B, VK_BUFFER_USAGE_TRANSFER_SRC_BIT, SPARSE_BUFFER};
    VkBuffer hole = vkx_create_buffer(vk, &info).handle;
    VkBuffer copy = vkx_create_buffer(vk, &(struct vkx_buffer_info){BLOCK_B, VK_BUFFER_USAGE_TRANSFER_DST_BIT}).handle;
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdCopyBuffer(commands, hole, copy, 1, &(VkBufferCopy){.size = BLOCK_B});
    VKX_CHECK(vkEndCommandBuffer(commands));
    vkx_submit(vk, commands, &(struct vkx_sync){0});
}

/* Writes a line, and waits for one. */
static void converse(struct vkx *vk)
{
    puts("waiting");
    fflush(stdout);
    getchar();
}

static void skip_exit_handlers(struct vkx *vk)
{
    _exit(EXIT_SUCCESS);
}

static void be_killed(struct vkx *vk)
{
    raise(SIGKILL);
}

static void exit_at_once(struct vkx *vk)
{
    exit(EXIT_SUCCESS);
}

static const struct step {
    const char *name;
    void (*take)(struct vkx *vk);
} steps[] = {
    {"ordinary", read_ordinary_buffer},
    {"buffer", read_sparse_buffer},
    {"image", read_sparse_image},
    {"many", bind_many_blocks},
    {"wait", wait_in_vain},
    {"submit", submit_read},
    {"frame", present_frame},
    {"converse", converse},
    {"kill", be_killed},
    {"pool", give_a_page_twice},
    {"mended-pool", give_each_page_once},
    {"alias", write_through_ordinary_buffer},
    {"recycle", recycle_page},
    {"_exit", skip_exit_handlers},
    {"exit", exit_at_once},
};

static const struct step *find_step(const char *name)
{
    for (const struct step *step = steps; step < steps + VKX_COUNT(steps); step++) {
        if (strcmp(step->name, name) == 0)
            return step;
    }
    vkx_fail("there is no step \"%s\"", name);
}

int main(int argc, char **argv)
{
    struct vkx *vk = vkx_open(&(struct vkx_info){
        .name = "subject",
        .instance_extensions = VKX_NAMES("VK_EXT_debug_utils", "VK_KHR_surface", "VK_EXT_headless_surface"),
        .device_extensions = VKX_NAMES(SCREEN_DEVICE_EXTENSIONS),
        .all_features = true,
    });
    for (int i = 1; i < argc; i++)
        find_step(argv[i])->take(vk);
    vkx_close(vk);
    return EXIT_SUCCESS;
}
