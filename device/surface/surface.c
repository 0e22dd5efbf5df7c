#include "device/surface/surface.h"

#include "base/util.h"

#include <string.h>

struct lc_surface lc_image_surface(const struct lc_image *image, uint32_t plane, uint32_t level)
{
    const struct lc_plane_layout *layout = &image->planes[plane].layout;
    const struct lc_level_layout *source = &layout->levels[level];
    struct lc_surface surface = {
        .table = image->planes[plane].table,
        .tiled = layout->tiled,
        .in_blocks = layout->tiled && level < layout->tail_first_level,
        .element_B = layout->element_B,
        .samples = layout->samples,
        .extent_el = {source->extent_el.width, source->extent_el.height, source->extent_el.depth},
        .offset_B = source->offset_B,
    };
    memcpy(surface.block_shift, layout->block_shift, sizeof(surface.block_shift));
    memcpy(surface.step_B, source->step_B, sizeof(surface.step_B));
    memcpy(surface.jump_B, source->jump_B, sizeof(surface.jump_B));
    if (image->type != VK_IMAGE_TYPE_3D) {
        surface.extent_el[2] = layout->layer_count;
        surface.step_B[2] = source->layer_pitch_B;
        surface.jump_B[2] = 0;
    }
    return surface;
}

struct lc_surface lc_raw_surface(const struct lc_image *image, uint32_t plane, uint32_t level)
{
    struct lc_surface raw = lc_image_surface(image, plane, level);
    raw.table = NULL;
    raw.offset_B = 0;
    raw.in_blocks = false;
    memset(raw.jump_B, 0, sizeof(raw.jump_B));
    if (raw.tiled) {
        raw.step_B[1] = raw.step_B[0] * lc_div_round_up(raw.extent_el[0], LC_MICRO_TILE_SIDE_EL);
        raw.step_B[2] = raw.step_B[1] * lc_div_round_up(raw.extent_el[1], LC_MICRO_TILE_SIDE_EL);
    } else if (image->type != VK_IMAGE_TYPE_3D) {
        raw.step_B[2] = image->planes[plane].layout.levels[level].size_B;
    }
    return raw;
}

uint64_t lc_raw_layer_B(const struct lc_image *image, uint32_t plane, uint32_t level)
{
    return lc_raw_surface(image, plane, level).step_B[2] * image->planes[plane].layout.levels[level].extent_el.depth;
}

struct lc_surface lc_sample_surface(const struct lc_surface *surface, uint32_t sample)
{
    struct lc_surface one = *surface;
    one.samples = 1;
    one.offset_B += (uint64_t)sample * LC_MICRO_TILE_EL * surface->element_B;
    return one;
}

struct lc_point lc_image_point(const struct lc_image *image, uint32_t plane, uint32_t layer, VkOffset3D offset_px)
{
    const struct lc_format *format = image->planes[plane].format;
    return (struct lc_point){(uint32_t)offset_px.x / format->element_width_px,
                             (uint32_t)offset_px.y / format->element_height_px,
                             image->type == VK_IMAGE_TYPE_3D ? (uint32_t)offset_px.z : layer};
}

static uint32_t clip(uint32_t start, uint32_t size, uint32_t limit)
{
    return start < limit ? LC_MIN(size, limit - start) : 0;
}

struct lc_extent lc_place_clip(struct lc_place place, struct lc_extent extent_el)
{
    const uint32_t *limit = place.surface->extent_el;
    return (struct lc_extent){clip(place.at.x, extent_el.width, limit[0]), clip(place.at.y, extent_el.height, limit[1]),
                              clip(place.at.z, extent_el.depth, limit[2])};
}

static uint32_t tiles_spanned(uint32_t start_el, uint32_t size_el)
{
    return (uint32_t)lc_div_round_up(start_el % LC_MICRO_TILE_SIDE_EL + size_el, LC_MICRO_TILE_SIDE_EL);
}

struct lc_tile_run lc_tile_run_at(struct lc_place place, uint32_t width_el)
{
    const struct lc_surface *surface = place.surface;
    if (surface->in_blocks) {
        uint32_t block_el = 1U << surface->block_shift[0];
        width_el = LC_MIN(width_el, block_el - (place.at.x & (block_el - 1)));
    }
    uint64_t size_B = LC_MIN(tiles_spanned(place.at.x, width_el) * surface->step_B[0], LC_PAGE_B);
    place.at.x -= place.at.x % LC_MICRO_TILE_SIDE_EL;
    place.at.y -= place.at.y % LC_MICRO_TILE_SIDE_EL;
    struct lc_span span = lc_page_table_span(surface->table, lc_place_offset_B(place), size_B);
    /* It rounds up for the surface of a later sample, which starts inside the first step. */
    return (struct lc_tile_run){span.data, (uint32_t)lc_div_round_up(span.size_B, surface->step_B[0])};
}

struct lc_tile_patch lc_tile_patch_at(struct lc_place place, uint32_t width_el, uint32_t height_el)
{
    const struct lc_surface *surface = place.surface;
    struct lc_tile_run run = lc_tile_run_at(place, width_el);
    if (surface->in_blocks) {
        uint32_t block_el = 1U << surface->block_shift[1];
        height_el = LC_MIN(height_el, block_el - (place.at.y & (block_el - 1)));
    }
    uint64_t run_B = run.count * surface->step_B[0];
    uint64_t size_B = (tiles_spanned(place.at.y, height_el) - 1) * surface->step_B[1] + run_B;
    place.at.x -= place.at.x % LC_MICRO_TILE_SIDE_EL;
    place.at.y -= place.at.y % LC_MICRO_TILE_SIDE_EL;
    size_B = lc_page_table_span(surface->table, lc_place_offset_B(place), size_B).size_B;
    uint64_t rows = size_B > run_B ? (size_B - run_B) / surface->step_B[1] + 1 : 1;
    return (struct lc_tile_patch){run.data, run.count, (uint32_t)rows};
}

struct lc_surface lc_piece_rows(const struct lc_page_table *table, const struct lc_piece *piece, uint32_t element_B)
{
    return (struct lc_surface){
        .table = table,
        .element_B = element_B,
        .samples = 1,
        .step_B = {element_B, (uint64_t)element_B * piece->width_el},
    };
}

struct lc_place lc_scratch_linear(struct lc_scratch *scratch, const struct lc_piece *piece, uint32_t element_B)
{
    lc_page_table_init_over(&scratch->table, scratch->bytes, sizeof(scratch->bytes));
    scratch->surface = lc_piece_rows(&scratch->table, piece, element_B);
    return (struct lc_place){&scratch->surface};
}

struct lc_place lc_scratch_tiled(struct lc_scratch *scratch, const struct lc_piece *piece, struct lc_place like)
{
    struct lc_surface *surface = &scratch->surface;
    lc_scratch_linear(scratch, piece, like.surface->element_B);
    surface->tiled = true;
    surface->step_B[0] = (uint64_t)LC_MICRO_TILE_EL * surface->element_B;
    surface->step_B[1] = surface->step_B[0] * tiles_spanned(like.at.x, piece->width_el);
    assert(surface->step_B[1] * tiles_spanned(like.at.y, piece->height_el) <= sizeof(scratch->bytes));
    return (struct lc_place){surface, {like.at.x % LC_MICRO_TILE_SIDE_EL, like.at.y % LC_MICRO_TILE_SIDE_EL, 0}};
}
