#include "examples/virtual_texture/texture.h"

enum { TEXEL_B = 4, MOST_LOADS = 64 };

static VkBufferImageCopy block_region(const VkSparseImageMemoryBind *bind, VkDeviceSize staging_offset_B)
{
    return (VkBufferImageCopy){
        .bufferOffset = staging_offset_B,
        .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, bind->subresource.mipLevel, 0, 1},
        .imageOffset = bind->offset,
        .imageExtent = bind->extent,
    };
}

/* In pieces the size of a block, because a tail can be larger than the staging buffer. */
static void paint_tail_level(struct texture *texture, uint32_t level)
{
    VkExtent3D level_pg = vkx_level_blocks(&texture->image, texture->block_px, level);
    for (uint32_t i = 0; i < level_pg.width * level_pg.height; i++) {
        VkOffset3D position_pg = {(int32_t)(i % level_pg.width), (int32_t)(i / level_pg.width)};
        VkSparseImageMemoryBind piece = vkx_block_bind(&texture->image, texture->block_px, level, position_pg);
        VkBufferImageCopy region = block_region(&piece, 0);
        VkCommandBuffer commands = vkx_begin(texture->vk);
        landscape_upload(texture->landscape, commands, texture->image.handle, &region, 1);
        vkx_finish(texture->vk, commands);
    }
}

struct texture texture_create(struct vkx *vk, const struct landscape *landscape)
{
    struct vkx_image_info info = {
        .format = VK_FORMAT_R8G8B8A8_UNORM,
        .extent_px = {TEXTURE_PX, TEXTURE_PX},
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT,
        .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT,
        .levels = TEXTURE_LEVELS,
    };
    struct texture texture = {
        .vk = vk,
        .landscape = landscape,
        .image = vkx_create_image(vk, &info),
        .last_step = {vkx_create_timeline(vk, 0)},
    };
    VkSparseImageMemoryRequirements sparse;
    if (!vkx_sparse_requirements(vk, &texture.image, VK_IMAGE_ASPECT_COLOR_BIT, &sparse))
        vkx_fail("the sparse texture has no colour aspect");
    texture.block_px = sparse.formatProperties.imageGranularity;
    texture.block_B = texture.image.requirements.alignment;
    texture.tails_B = vkx_bind_tails(vk, &texture.image);
    VkDeviceSize set_aside_B = (texture.tails_B / TEXTURE_TAILS_STEP_B + 1) * TEXTURE_TAILS_STEP_B;
    if (set_aside_B + texture.block_B > TEXTURE_BUDGET_B || texture.block_B > TEXTURE_STAGING_B)
        vkx_fail("this device's mip tail and blocks are too large for the budget");

    uint32_t tail_level = sparse.imageMipTailFirstLod < TEXTURE_LEVELS ? sparse.imageMipTailFirstLod : TEXTURE_LEVELS;
    for (uint32_t level = tail_level; level < TEXTURE_LEVELS; level++)
        paint_tail_level(&texture, level);

    uint32_t slot_count = (uint32_t)((TEXTURE_BUDGET_B - set_aside_B) / texture.block_B);
    struct vkx_memory_info pool = {slot_count * texture.block_B, texture.image.requirements.memoryTypeBits};
    texture.pool = vkx_allocate(vk, &pool).handle;
    texture.cache = cache_create(&texture.image, texture.block_px, tail_level, slot_count);
    struct vkx_buffer_info feedback = {texture.cache.block_count * sizeof(uint32_t),
                                       VK_BUFFER_USAGE_STORAGE_BUFFER_BIT};
    texture.feedback = vkx_create_buffer(vk, &feedback);
    return texture;
}

void texture_destroy(struct texture *texture)
{
    cache_destroy(&texture->cache);
}

struct vkx_sync texture_next_step(struct texture *texture)
{
    struct vkx_point previous = texture->last_step;
    texture->last_step.value++;
    return (struct vkx_sync){.wait = {previous}, .signal = {texture->last_step}};
}

/* Without memory, which unbinds the block. */
static VkSparseImageMemoryBind block_bind(const struct texture *texture, int32_t block)
{
    struct block_place place = cache_place(&texture->cache, block);
    return vkx_block_bind(&texture->image, texture->block_px, place.level, place.position_pg);
}

static void queue_binds(struct texture *texture, const struct cache_load *loads, uint32_t load_count)
{
    VkSparseImageMemoryBind binds[2 * MOST_LOADS];
    uint32_t count = 0;
    for (const struct cache_load *load = loads; load < loads + load_count; load++) {
        if (load->evicted_block != CACHE_NONE) {
            binds[count++] = block_bind(texture, load->evicted_block);
            texture->evicted_count++;
        }
        VkSparseImageMemoryBind bind = block_bind(texture, load->block);
        bind.memory = texture->pool;
        bind.memoryOffset = load->slot * texture->block_B;
        binds[count++] = bind;
        texture->bound_count++;
    }
    struct vkx_sync sync = texture_next_step(texture);
    vkx_bind_sparse(texture->vk, &(struct vkx_binds){.image = {texture->image.handle, count, binds}}, &sync);
}

static VkDeviceSize block_texels_B(const struct texture *texture)
{
    return (VkDeviceSize)texture->block_px.width * texture->block_px.height * TEXEL_B;
}

static void queue_upload(struct texture *texture, const struct cache_load *loads, uint32_t count)
{
    VkBufferImageCopy regions[MOST_LOADS];
    for (uint32_t i = 0; i < count; i++) {
        VkSparseImageMemoryBind bind = block_bind(texture, loads[i].block);
        regions[i] = block_region(&bind, i * block_texels_B(texture));
    }

    struct vkx *vk = texture->vk;
    vkFreeCommandBuffers(vk->device, vk->queue->pool, 1, &texture->upload);
    texture->upload = vkx_begin(vk);
    vkx_begin_label(vk, texture->upload, "new blocks");
    landscape_upload(texture->landscape, texture->upload, texture->image.handle, regions, count);
    vkx_end_label(vk, texture->upload);
    VKX_CHECK(vkEndCommandBuffer(texture->upload));
    struct vkx_sync sync = texture_next_step(texture);
    vkx_submit(vk, texture->upload, &sync);
}

bool texture_update(struct texture *texture)
{
    vkx_wait(texture->vk, texture->last_step);

    struct cache_load loads[MOST_LOADS];
    uint32_t room = (uint32_t)(TEXTURE_STAGING_B / block_texels_B(texture));
    uint32_t count = cache_plan(&texture->cache, texture->feedback.data, loads, room < MOST_LOADS ? room : MOST_LOADS);
    if (count == 0)
        return false;
    queue_binds(texture, loads, count);
    queue_upload(texture, loads, count);
    return true;
}
