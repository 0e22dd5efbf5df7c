#include "device/queue/bind.h"

#include "base/log.h"

#include <inttypes.h>
#include <stdio.h>

static void bind_pages(struct lc_sync *sync, struct lc_page_table *table, const struct lc_page_bind *bind)
{
    if (table->watch)
        sync->hooks->pages_bound(table, bind);
    if (!lc_page_table_bind(table, bind))
        lc_lose_device(sync, "there is no memory for a sparse bind");
}

enum { DESCRIPTION_B = 160 };

static void refuse(struct lc_sync *sync, const struct lc_page_table *table, const char *which, const char *rule)
{
    if (!table->watch || !sync->hooks->bind_refused(table, which, rule))
        lc_log_error("vkQueueBindSparse: %s is skipped: %s", which, rule);
}

/* The checks return the rule that is broken, or NULL. */
static const char *check_memory(const struct lc_range_bind *bind)
{
    if (!bind->allocation)
        return NULL;
    uint64_t memory_B = lc_allocation_size_B(bind->allocation);
    if (bind->allocation_offset_B >= memory_B)
        return "memoryOffset is outside the memory (VUID-VkSparseMemoryBind-memoryOffset-01101)";
    if (bind->size_B > memory_B - bind->allocation_offset_B)
        return "it reaches past the end of the memory (VUID-VkSparseMemoryBind-size-01102)";
    return NULL;
}

static const char *check_range(const struct lc_range_bind *bind)
{
    if (!bind->table->sparse)
        return "the resource was not created with a SPARSE_BINDING flag";
    uint64_t resource_B = lc_round_up(bind->table->size_B, LC_PAGE_B);
    if (bind->size_B == 0)
        return "size is 0 (VUID-VkSparseMemoryBind-size-01098)";
    if (bind->offset_B >= resource_B)
        return "resourceOffset is outside the resource (VUID-VkSparseMemoryBind-resourceOffset-01099)";
    if (bind->size_B > resource_B - bind->offset_B)
        return "it reaches past the end of the resource (VUID-VkSparseMemoryBind-size-01100)";
    if (bind->binds_metadata && !bind->is_image)
        return "it has VK_SPARSE_MEMORY_BIND_METADATA_BIT, but a buffer has no metadata";
    if (bind->binds_metadata && bind->offset_B < resource_B - bind->metadata_B)
        return "it has VK_SPARSE_MEMORY_BIND_METADATA_BIT, but is not in the metadata's mip tail "
               "(VUID-VkSparseImageOpaqueMemoryBindInfo-pBinds-01103)";
    uint64_t memory_offset_B = bind->allocation ? bind->allocation_offset_B : 0;
    if (bind->is_image && (bind->offset_B | memory_offset_B) % LC_PAGE_B)
        return "an offset is not a multiple of 65536 (VUID-VkSparseMemoryBind-resourceOffset-09492)";
    /* Older versions of the specification let a size end with the buffer, inside a page, and programs rely on that. */
    bool ends_well = bind->size_B % LC_PAGE_B == 0 || bind->offset_B + bind->size_B == bind->table->size_B;
    if (!bind->is_image && ((bind->offset_B | memory_offset_B) % LC_PAGE_B || !ends_well))
        return "an offset or the size is not a multiple of 65536 (VUID-VkSparseMemoryBind-resourceOffset-09491)";
    return check_memory(bind);
}

static void bind_range(struct lc_sync *sync, const struct lc_range_bind *bind)
{
    const char *error = check_range(bind);
    if (error) {
        char which[DESCRIPTION_B];
        snprintf(which, sizeof which, "the bind of %" PRIu64 " bytes at resourceOffset %" PRIu64, bind->size_B,
                 bind->offset_B);
        refuse(sync, bind->table, which, error);
        return;
    }
    bind_pages(sync, bind->table,
               &(struct lc_page_bind){
                   .first_pg = bind->offset_B / LC_PAGE_B,
                   .count_pg = lc_div_round_up(bind->size_B, LC_PAGE_B),
                   .allocation = bind->allocation,
                   .allocation_offset_B = bind->allocation_offset_B,
               });
}

/* Each bind takes a lock, which waits for its stores, so their misses would not overlap without this look ahead. */
void lc_bind_ranges(struct lc_sync *sync, const struct lc_range_bind *binds, uint32_t count)
{
    enum { AHEAD = 8 };
    for (uint32_t i = 0; i < count; i++) {
        if (i + AHEAD < count) {
            __builtin_prefetch(&binds[LC_MIN(i + 4 * AHEAD, count - 1)]);
            lc_page_table_prefetch(binds[i + AHEAD].table, binds[i + AHEAD].offset_B / LC_PAGE_B);
        }
        bind_range(sync, &binds[i]);
    }
}

/* A bind's blocks along one axis. */
struct block_run {
    uint32_t first_el, count_pg;
};

struct block_region {
    const struct lc_image_plane *plane;
    struct block_run axes[3];
};

static const char *check_subresource(const struct lc_block_bind *bind, const struct lc_image_plane **found)
{
    const struct lc_image *image = bind->image;
    const VkImageSubresource *subresource = &bind->subresource;
    if (subresource->mipLevel >= image->levels)
        return "the image has no such level (VUID-VkSparseImageMemoryBindInfo-subresource-01722)";
    if (subresource->arrayLayer >= image->layers)
        return "the image has no such layer (VUID-VkSparseImageMemoryBindInfo-subresource-01723)";
    const struct lc_image_plane *plane = NULL;
    for (uint32_t i = 0; i < image->format->plane_count; i++) {
        if (image->format->planes[i].aspect == subresource->aspectMask)
            plane = &image->planes[i];
    }
    if (!plane && subresource->aspectMask & ~image->format->aspects)
        return "the format has no such aspect (VUID-VkSparseImageMemoryBindInfo-subresource-01106)";
    if (!plane)
        return "aspectMask is not one aspect, as the image's sparse memory requirements list them";
    if (bind->lacks_residency_flag || !plane->table->sparse || !plane->layout.tiled)
        return "the image is not partially resident (VUID-VkSparseImageMemoryBindInfo-image-02901)";
    if (subresource->mipLevel >= plane->layout.tail_first_level)
        return "the level is in the mip tail, which only an opaque bind can address";
    *found = plane;
    return NULL;
}

#define AXIS_RULES(offset, empty, end)                                                             \
    {"the offset is not a multiple of the block (VUID-VkSparseImageMemoryBind-offset-" offset ")", \
     "the extent is empty (VUID-VkSparseImageMemoryBind-extent-" empty ")",                        \
     "it ends inside a block, but not at the level's edge (VUID-VkSparseImageMemoryBind-extent-" end ")"}
static const struct {
    const char *offset, *empty, *end;
} axis_rules[] = {
    AXIS_RULES("01107", "09388", "01108"),
    AXIS_RULES("01109", "09389", "01110"),
    AXIS_RULES("01111", "09390", "01112"),
};

static const char *check_block_memory(const struct lc_block_bind *bind, uint64_t size_B)
{
    if (!bind->allocation)
        return NULL;
    if (bind->allocation_offset_B % LC_PAGE_B)
        return "memoryOffset is not a multiple of 65536 (VUID-VkSparseImageMemoryBind-memory-01105)";
    uint64_t memory_B = lc_allocation_size_B(bind->allocation);
    if (bind->allocation_offset_B >= memory_B || size_B > memory_B - bind->allocation_offset_B)
        return "its blocks reach past the end of the memory (VUID-VkSparseImageMemoryBind-memory-01105)";
    return NULL;
}

static const char *find_blocks(const struct lc_block_bind *bind, struct block_region *region)
{
    const char *error = check_subresource(bind, &region->plane);
    if (error)
        return error;
    const struct lc_image_plane *plane = region->plane;
    const int32_t offset_px[] = {bind->offset_px.x, bind->offset_px.y, bind->offset_px.z};
    const uint64_t extent_px[] = {bind->extent_px.width, bind->extent_px.height, bind->extent_px.depth};
    const uint32_t image_px[] = {plane->extent_px.width, plane->extent_px.height, plane->extent_px.depth};
    const uint32_t element_px[] = {plane->format->element_width_px, plane->format->element_height_px, 1};
    uint64_t size_B = LC_PAGE_B;
    for (int axis = 0; axis < 3; axis++) {
        uint32_t block_px = element_px[axis] << plane->layout.block_shift[axis];
        uint32_t level_px = lc_minify(image_px[axis], bind->subresource.mipLevel);
        uint32_t first_px = (uint32_t)offset_px[axis];
        uint64_t end_px = first_px + extent_px[axis];
        if (first_px % block_px)
            return axis_rules[axis].offset;
        if (extent_px[axis] == 0)
            return axis_rules[axis].empty;
        if (end_px > lc_round_up(level_px, block_px))
            return "it reaches outside the level";
        if (end_px % block_px && end_px != level_px)
            return axis_rules[axis].end;
        region->axes[axis] =
            (struct block_run){first_px / element_px[axis], (uint32_t)lc_div_round_up(extent_px[axis], block_px)};
        size_B *= region->axes[axis].count_pg;
    }
    return check_block_memory(bind, size_B);
}

/* The memory goes to the blocks in order of x, then y, then z. */
static void bind_region(struct lc_sync *sync, const struct lc_block_bind *bind, const struct block_region *region)
{
    const struct lc_plane_layout *layout = &region->plane->layout;
    struct lc_page_bind row = {
        .count_pg = region->axes[0].count_pg,
        .allocation = bind->allocation,
        .allocation_offset_B = bind->allocation_offset_B,
    };
    for (uint32_t z = 0; z < region->axes[2].count_pg; z++) {
        for (uint32_t y = 0; y < region->axes[1].count_pg; y++) {
            struct lc_element corner = {
                .x = region->axes[0].first_el,
                .y = region->axes[1].first_el + (y << layout->block_shift[1]),
                .z = region->axes[2].first_el + (z << layout->block_shift[2]),
                .layer = bind->subresource.arrayLayer,
                .level = bind->subresource.mipLevel,
            };
            row.first_pg = lc_element_offset_B(layout, corner) / LC_PAGE_B;
            bind_pages(sync, region->plane->table, &row);
            row.allocation_offset_B += row.count_pg * LC_PAGE_B;
        }
    }
}

void lc_bind_blocks(struct lc_sync *sync, const struct lc_block_bind *bind)
{
    struct block_region region;
    const char *error = find_blocks(bind, &region);
    if (error) {
        char which[DESCRIPTION_B];
        snprintf(which, sizeof which, "the bind at texel (%d, %d, %d) of level %u, layer %u", bind->offset_px.x,
                 bind->offset_px.y, bind->offset_px.z, bind->subresource.mipLevel, bind->subresource.arrayLayer);
        refuse(sync, bind->image->planes[0].table, which, error);
        return;
    }
    bind_region(sync, bind, &region);
}
