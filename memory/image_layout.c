#include "memory/image_layout.h"

#include "base/util.h"
#include "memory/page_table.h"

/* A linear row is padded to this many elements, so its pitch is a multiple both of the element and of 16 bytes. */
enum { ROW_ALIGNMENT_EL = 16 };

/* The specification's tables follow one rule: the axes take turns to halve, for the element's size from the last
 * axis, and for samples from the first. */
struct lc_extent lc_block_extent_el(uint32_t dimensions, uint32_t element_B, uint32_t samples)
{
    uint32_t bits = LC_PAGE_SHIFT - lc_log2(element_B), sample_bits = lc_log2(samples);
    if (dimensions == 3)
        return (struct lc_extent){1U << (bits + 2) / 3, 1U << (bits + 1) / 3, 1U << bits / 3};
    return (struct lc_extent){1U << ((bits + 1) / 2 - (sample_bits + 1) / 2), 1U << (bits / 2 - sample_bits / 2), 1};
}

static struct lc_extent level_extent_px(const struct lc_plane_info *info, uint32_t level)
{
    return (struct lc_extent){lc_minify(info->extent_px.width, level), lc_minify(info->extent_px.height, level),
                              lc_minify(info->extent_px.depth, level)};
}

static struct lc_extent level_extent_el(const struct lc_plane_info *info, uint32_t level)
{
    struct lc_extent extent = level_extent_px(info, level);
    return (struct lc_extent){(uint32_t)lc_div_round_up(extent.width, info->element_width_px),
                              (uint32_t)lc_div_round_up(extent.height, info->element_height_px), extent.depth};
}

/* With all its samples. */
static uint64_t micro_tile_B(const struct lc_plane_info *info)
{
    return (uint64_t)LC_MICRO_TILE_EL * info->samples * info->element_B;
}

static void shape_linear_level(struct lc_level_layout *level, const struct lc_plane_info *info)
{
    uint64_t row_B = lc_round_up(level->extent_el.width, ROW_ALIGNMENT_EL) * info->element_B;
    level->step_B[0] = info->element_B;
    level->step_B[1] = info->row_pitch_B ? info->row_pitch_B : row_B;
    level->step_B[2] = level->step_B[1] * level->extent_el.height;
    level->size_B = level->step_B[2] * level->extent_el.depth;
    /* What follows the last row of an explicit layout may be another image's, or nobody's. */
    if (info->row_pitch_B)
        level->size_B -= info->row_pitch_B - (uint64_t)level->extent_el.width * info->element_B;
}

static void shape_tail_level(struct lc_level_layout *level, const struct lc_plane_info *info)
{
    level->step_B[0] = micro_tile_B(info);
    level->step_B[1] = level->step_B[0] * lc_div_round_up(level->extent_el.width, LC_MICRO_TILE_SIDE_EL);
    level->step_B[2] = level->step_B[1] * lc_div_round_up(level->extent_el.height, LC_MICRO_TILE_SIDE_EL);
    level->size_B = level->step_B[2] * level->extent_el.depth;
}

static void shape_block_level(struct lc_level_layout *level, const struct lc_plane_info *info,
                              struct lc_extent block_el)
{
    const uint64_t steps[3] = {block_el.width / LC_MICRO_TILE_SIDE_EL, block_el.height / LC_MICRO_TILE_SIDE_EL,
                               block_el.depth};
    const uint64_t blocks[3] = {lc_div_round_up(level->extent_el.width, block_el.width),
                                lc_div_round_up(level->extent_el.height, block_el.height),
                                lc_div_round_up(level->extent_el.depth, block_el.depth)};
    uint64_t step_B = micro_tile_B(info), block_pitch_B = LC_PAGE_B;
    for (int axis = 0; axis < 3; axis++) {
        level->step_B[axis] = step_B;
        step_B *= steps[axis];
        level->jump_B[axis] = block_pitch_B - step_B;
        block_pitch_B *= blocks[axis];
    }
    level->size_B = block_pitch_B;
}

static bool starts_tail(const struct lc_plane_info *info, uint32_t level, struct lc_extent block_el)
{
    struct lc_extent extent = level_extent_px(info, level);
    struct lc_extent block = {block_el.width * info->element_width_px, block_el.height * info->element_height_px,
                              block_el.depth};
    if (info->options.aligned_mip_size)
        return extent.width % block.width || extent.height % block.height || extent.depth % block.depth;
    return extent.width < block.width || extent.height < block.height || extent.depth < block.depth;
}

/* Puts levels one after the other, and returns their size. */
static uint64_t place_levels(struct lc_plane_layout *layout, uint32_t first, uint32_t end, uint64_t offset_B)
{
    uint64_t size_B = 0;
    for (uint32_t i = first; i < end; i++) {
        layout->levels[i].offset_B = offset_B + size_B;
        size_B += layout->levels[i].size_B;
    }
    return size_B;
}

static void lay_out_linear(struct lc_plane_layout *layout, const struct lc_plane_info *info)
{
    for (uint32_t i = 0; i < info->levels; i++)
        shape_linear_level(&layout->levels[i], info);
    uint64_t layer_B = place_levels(layout, 0, info->levels, info->offset_B);
    uint64_t pitch_B = info->layer_pitch_B ? info->layer_pitch_B : layer_B;
    for (uint32_t i = 0; i < info->levels; i++)
        layout->levels[i].layer_pitch_B = pitch_B;
    layout->size_B = pitch_B * (info->layers - 1) + layer_B;
}

static void shape_tiled_levels(struct lc_plane_layout *layout, const struct lc_plane_info *info)
{
    struct lc_extent block_el = info->options.block_el;
    if (!block_el.width)
        block_el = lc_block_extent_el(info->dimensions, info->element_B, info->samples);
    layout->block_shift[0] = lc_log2(block_el.width);
    layout->block_shift[1] = lc_log2(block_el.height);
    layout->block_shift[2] = lc_log2(block_el.depth);

    uint32_t i = 0;
    for (; i < info->levels && !starts_tail(info, i, block_el); i++)
        shape_block_level(&layout->levels[i], info, block_el);
    layout->tail_first_level = i;
    for (; i < info->levels; i++)
        shape_tail_level(&layout->levels[i], info);
}

/* Each layer is its blocks and then its tail; a single tail follows the blocks of all layers. */
static void lay_out_tiled(struct lc_plane_layout *layout, const struct lc_plane_info *info)
{
    shape_tiled_levels(layout, info);
    bool single = info->options.single_tail;
    uint32_t tail_level = layout->tail_first_level;
    uint64_t blocks_B = place_levels(layout, 0, tail_level, info->offset_B);
    layout->tail_offset_B = info->offset_B + blocks_B * (single ? info->layers : 1);
    uint64_t tail_B = place_levels(layout, tail_level, info->levels, layout->tail_offset_B);
    layout->tail_size_B = lc_round_up(tail_B * (single ? info->layers : 1), layout->alignment_B);
    layout->tail_pitch_B = single ? 0 : blocks_B + layout->tail_size_B;
    for (uint32_t i = 0; i < info->levels; i++)
        layout->levels[i].layer_pitch_B = !single ? layout->tail_pitch_B : i < tail_level ? blocks_B : tail_B;
    layout->size_B = blocks_B * info->layers + layout->tail_size_B * (single ? 1 : info->layers);

    if (info->sparse && info->options.metadata) {
        layout->metadata_offset_B = info->offset_B + layout->size_B;
        layout->metadata_size_B = LC_PAGE_B;
        layout->size_B += LC_PAGE_B;
    }
}

void lc_plane_layout_init(struct lc_plane_layout *layout, const struct lc_plane_info *info)
{
    bool tiled = !info->linear && info->dimensions > 1 && lc_is_pow2(info->element_B);
    *layout = (struct lc_plane_layout){
        .tiled = tiled,
        .element_B = info->element_B,
        .samples = info->samples,
        .level_count = info->levels,
        .layer_count = info->layers,
        .offset_B = info->offset_B,
        .alignment_B = info->sparse ? LC_PAGE_B : LC_MAX(tiled ? micro_tile_B(info) : 0, LC_CACHE_LINE_B),
        .tail_first_level = info->levels,
    };
    for (uint32_t i = 0; i < info->levels; i++)
        layout->levels[i].extent_el = level_extent_el(info, i);
    if (tiled)
        lay_out_tiled(layout, info);
    else
        lay_out_linear(layout, info);
    if (info->sparse)
        layout->size_B = lc_round_up(layout->size_B, LC_PAGE_B);
}

uint64_t lc_plane_used_in_page_B(const struct lc_plane_layout *layout, uint64_t page)
{
    uint64_t start_B = page * LC_PAGE_B, last_B = start_B + LC_PAGE_B - 1, end_B = start_B;
    for (const struct lc_level_layout *level = layout->levels; level < layout->levels + layout->level_count; level++) {
        if (level->offset_B > last_B)
            continue;
        uint64_t last_layer = LC_MIN((last_B - level->offset_B) / level->layer_pitch_B, layout->layer_count - 1);
        end_B = LC_MAX(end_B, level->offset_B + last_layer * level->layer_pitch_B + level->size_B);
    }
    return LC_MIN(end_B - start_B, (uint64_t)LC_PAGE_B);
}
