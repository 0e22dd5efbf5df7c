/* Reads of what was never written, of what was discarded, and of what an earlier owner left in a pool's page. */
#include "tests/subject/stock.h"

enum { BLOCK_WORDS = BLOCK_B / sizeof(uint32_t) };

static void then_read_words(VkCommandBuffer commands, VkBuffer buffer, uint32_t first_word, uint32_t count)
{
    vkx_barrier(commands);
    read_words(commands, buffer, first_word, count);
    vkx_finish(vk, commands);
}

static void then_read_texels(VkCommandBuffer commands, const struct vkx_image *image)
{
    vkx_barrier(commands);
    read_texels(commands, image);
    vkx_finish(vk, commands);
}

/* ---- Never written ---- */

static void half_an_upload(bool mended)
{
    VkBuffer weights = device_buffer("weights", GROUP_B).handle;
    VkCommandBuffer commands = vkx_begin(vk);
    copy_bytes(commands, host_buffer("staging", GROUP_B).handle, weights, mended ? GROUP_B : GROUP_B / 2);
    then_read_words(commands, weights, 0, GROUP_WORDS);
}

static void counter_never_cleared(bool mended)
{
    VkBuffer counter = device_buffer("counter", sizeof(uint32_t)).handle;
    VkCommandBuffer commands = vkx_begin(vk);
    if (mended)
        vkCmdFillBuffer(commands, counter, 0, VK_WHOLE_SIZE, 0);
    vkx_barrier(commands);
    dispatch(commands,
             KERNEL(GLSL_HERE(
        layout(local_size_x = 64) in;
        layout(binding = 0) buffer Counter { uint count; };
        void main() { atomicAdd(count, 1); }), VKX_STORAGE_BUFFER(counter)),
                              4);
    vkx_finish(vk, commands);
}

static struct vkx_image sparse_texture(const char *name, uint32_t levels)
{
    struct vkx_image image = vkx_create_image(
        vk, &(struct vkx_image_info){RGBA,
                                     {BLOCK_PX, BLOCK_PX},
                                     VK_IMAGE_USAGE_SAMPLED_BIT,
                                     VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT,
                                     levels});
    name_object(VK_OBJECT_TYPE_IMAGE, image.handle, name);
    return image;
}

static void half_a_mip_tail(bool mended)
{
    struct vkx_image terrain = sparse_texture("terrain", 3);
    vkx_bind_tails(vk, &terrain);
    VkCommandBuffer commands = vkx_begin(vk);
    for (uint32_t level = 1; level < (mended ? 3 : 2); level++)
        upload(commands, &terrain, level, (VkExtent2D){BLOCK_PX >> level, BLOCK_PX >> level});
    terrain.view = vkx_create_view(vk, &terrain, &(struct vkx_view_info){.range.baseMipLevel = 2});
    then_read_texels(commands, &terrain);
}

/* ---- A paged key-value cache: each sequence has a block of one sparse buffer, and appends to it. ---- */

static void one_past_appended(bool mended)
{
    VkBuffer cache = sparse_buffer("key-value cache", 2, 0).handle;
    bind_page(cache, 1, page_pool("pool", 1), 0, NULL);
    VkCommandBuffer commands = vkx_begin(vk);
    write_words(commands, cache, BLOCK_WORDS, 1);
    then_read_words(commands, cache, BLOCK_WORDS, mended ? GROUP_WORDS : GROUP_WORDS + 1);
}

static void page_given_twice(bool mended)
{
    VkBuffer cache = sparse_buffer("key-value cache", 2, 0).handle;
    VkDeviceMemory pool = page_pool("pool", 2);
    for (uint32_t sequence = 0; sequence < 2; sequence++) {
        bind_page(cache, sequence, pool, mended ? sequence : 0, NULL);
        VkCommandBuffer commands = vkx_begin(vk);
        write_words(commands, cache, sequence * BLOCK_WORDS, 1);
        vkx_finish(vk, commands);
    }
    then_read_words(vkx_begin(vk), cache, 0, GROUP_WORDS);
}

static void page_keeps_old_tokens(bool mended)
{
    VkBuffer cache = sparse_buffer("key-value cache", 2, 0).handle;
    VkDeviceMemory pool = page_pool("pool", 1);
    bind_page(cache, 0, pool, 0, NULL);
    VkCommandBuffer commands = vkx_begin(vk);
    write_words(commands, cache, 0, 2);
    vkx_finish(vk, commands);
    bind_page(cache, 0, VK_NULL_HANDLE, 0, NULL);
    bind_page(cache, 1, pool, 0, NULL);
    commands = vkx_begin(vk);
    write_words(commands, cache, BLOCK_WORDS, 1);
    then_read_words(commands, cache, BLOCK_WORDS, mended ? GROUP_WORDS : 2 * GROUP_WORDS);
}

static void cleared_before_bind(bool mended)
{
    const uint32_t last_block = (1U << 24) - 1; /* of 1 TiB */
    VkBuffer arena = sparse_buffer("arena", last_block + 1, 0).handle;
    for (int step = 0; step < 2; step++) {
        VkCommandBuffer commands = vkx_begin(vk);
        if (step == mended)
            vkCmdFillBuffer(commands, arena, mended ? (VkDeviceSize)last_block * BLOCK_B : 0, VK_WHOLE_SIZE, 0);
        else
            bind_page(arena, last_block, page_pool("pool", 1), 0, NULL);
        vkx_finish(vk, commands);
    }
    const VkBufferCopy last = {(VkDeviceSize)last_block * BLOCK_B, 0, BLOCK_B};
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdCopyBuffer(commands, arena, host_buffer("readback", BLOCK_B).handle, 1, &last);
    vkx_finish(vk, commands);
}

static void bind_tile(const struct vkx_image *image, VkDeviceMemory pool)
{
    VkSparseImageMemoryBind bind = vkx_block_bind(image, (VkExtent3D){BLOCK_PX, BLOCK_PX, 1}, 0, (VkOffset3D){0});
    bind.memory = pool;
    vkx_bind_sparse(vk, &(struct vkx_binds){.image = {image->handle, 1, &bind}}, NULL);
}

static void tile_half_replaced(bool mended)
{
    const struct vkx_image grass = sparse_texture("grass", 1), rock = sparse_texture("rock", 1);
    VkDeviceMemory pool = page_pool("pool", 1);
    bind_tile(&grass, pool);
    VkCommandBuffer commands = vkx_begin(vk);
    clear_image(commands, &grass);
    vkx_finish(vk, commands);
    bind_tile(&grass, VK_NULL_HANDLE);
    bind_tile(&rock, pool);
    commands = vkx_begin(vk);
    upload(commands, &rock, 0, (VkExtent2D){SIDE_PX, mended ? SIDE_PX : SIDE_PX - 3});
    then_read_texels(commands, &rock);
}

/* ---- Discarded ---- */

static VkCommandBuffer begin_with_contents(const struct vkx_image *image)
{
    VkCommandBuffer commands = vkx_begin(vk);
    clear_image(commands, image);
    vkx_barrier(commands);
    return commands;
}

static void cache_loaded_dont_care(bool mended)
{
    const struct vkx_image atlas = square_image("page atlas", RGBA, SIDE_PX);
    const VkClearRect new_page = {{.extent = {SIDE_PX / 2, SIDE_PX / 2}}, 0, 1};
    VkCommandBuffer commands = begin_with_contents(&atlas);
    begin_target(commands, &atlas, mended ? LOAD(LOAD) : LOAD(DONT_CARE), STORE(STORE));
    vkCmdClearAttachments(commands, 1, &(VkClearAttachment){VK_IMAGE_ASPECT_COLOR_BIT}, 1, &new_page);
    vkCmdEndRendering(commands);
    then_read_texels(commands, &atlas);
}

static void cache_moved_from_undefined(bool mended)
{
    const struct vkx_image atlas = sparse_texture("page atlas", 1);
    bind_tile(&atlas, page_pool("pool", 1));
    VkCommandBuffer commands = begin_with_contents(&atlas);
    vkx_transition(commands, &atlas, mended ? LAYOUT(GENERAL) : LAYOUT(UNDEFINED), LAYOUT(GENERAL));
    upload(commands, &atlas, 0, (VkExtent2D){SIDE_PX / 2, SIDE_PX / 2});
    then_read_texels(commands, &atlas);
}

static void depth_not_stored(bool mended)
{
    const struct vkx_image depth = square_image("depth", DEPTH, SIDE_PX);
    VkCommandBuffer commands = vkx_begin(vk);
    paint(commands, &depth, LOAD(CLEAR), mended ? STORE(STORE) : STORE(DONT_CARE));
    vkx_barrier(commands);
    paint(commands, &depth, LOAD(LOAD), STORE(DONT_CARE));
    vkx_finish(vk, commands);
}

#define KIND "uninitialized-read"

const struct mistake content_mistakes[] = {
    {"half-an-upload", KIND, half_an_upload, "an upload's size is that of halves, for floats"},
    {"counter-never-cleared", KIND, counter_never_cleared, "atomics count on new memory being zero"},
    {"half-a-mip-tail", KIND, half_a_mip_tail, "only the first level of a mip tail is uploaded"},
    {"one-past-appended", KIND, one_past_appended, "attention reads one more token than was appended"},
    {"page-given-twice", "unflagged-alias", page_given_twice, "a pool gives one page to two sequences"},
    {"page-keeps-old-tokens", KIND, page_keeps_old_tokens, "a sequence reads on into what its page held before"},
    {"cleared-before-bind", KIND, cleared_before_bind, "a vast buffer is cleared before it has pages", "unbound-write"},
    {"tile-half-replaced", KIND, tile_half_replaced, "an upload to a recycled tile is a few rows short"},
    {"cache-loaded-dont-care", KIND, cache_loaded_dont_care, "an atlas of cached pages is loaded with DONT_CARE"},
    {"cache-moved-from-undefined", KIND, cache_moved_from_undefined, "such an atlas is moved from UNDEFINED"},
    {"depth-not-stored", KIND, depth_not_stored, "a depth prepass is stored with DONT_CARE"},
    {0},
};
