/* From a page of an image back to its texels: the reverse of the image's layout. */
#include "base/util.h"
#include "device/check/observer.h"

/* The layer of a level that holds `offset_B`, and the offset within that. False: none does. */
static bool find_in_level(const struct lc_plane_layout *layout, uint32_t level, uint64_t offset_B, uint32_t *layer,
                          uint64_t *within_B)
{
    const struct lc_level_layout *at = &layout->levels[level];
    if (offset_B < at->offset_B)
        return false;
    uint64_t index = at->layer_pitch_B ? (offset_B - at->offset_B) / at->layer_pitch_B : 0;
    *layer = (uint32_t)index;
    *within_B = offset_B - at->offset_B - index * at->layer_pitch_B;
    return index < layout->layer_count && *within_B < at->size_B;
}

static void place_block(struct lc_block_place *place, const struct lc_image_plane *plane, uint64_t index)
{
    const uint32_t image_px[] = {plane->extent_px.width, plane->extent_px.height, plane->extent_px.depth};
    const uint32_t element_px[] = {plane->format->element_width_px, plane->format->element_height_px, 1};
    place->kind = LC_PLACE_BLOCK;
    for (int axis = 0; axis < 3; axis++) {
        uint32_t block_px = element_px[axis] << plane->layout.block_shift[axis];
        uint32_t level_px = lc_minify(image_px[axis], place->level);
        uint64_t count = lc_div_round_up(level_px, block_px);
        place->position_pg[axis] = (uint32_t)(index % count);
        place->offset_px[axis] = place->position_pg[axis] * block_px;
        place->extent_px[axis] = LC_MIN(block_px, level_px - place->offset_px[axis]);
        index /= count;
    }
}

static uint32_t plane_at(const struct lc_image *image, uint64_t offset_B)
{
    uint32_t plane = 0;
    while (plane + 1 < image->format->plane_count && offset_B >= image->planes[plane + 1].layout.offset_B)
        plane++;
    return plane;
}

struct lc_block_place lc_locate_block(const struct lc_image *image, uint64_t page)
{
    uint64_t offset_B = page * LC_PAGE_B, within_B;
    struct lc_block_place place = {LC_PLACE_OPAQUE, plane_at(image, offset_B)};
    const struct lc_image_plane *plane = &image->planes[place.plane];
    const struct lc_plane_layout *layout = &plane->layout;
    if (offset_B - layout->metadata_offset_B < layout->metadata_size_B)
        return (struct lc_block_place){LC_PLACE_METADATA, place.plane};
    if (!layout->tiled)
        return place;

    for (; place.level < layout->tail_first_level; place.level++) {
        if (find_in_level(layout, place.level, offset_B, &place.layer, &within_B)) {
            place_block(&place, plane, within_B / LC_PAGE_B);
            return place;
        }
    }
    place.kind = LC_PLACE_TAIL;
    place.layer = layout->tail_pitch_B ? (uint32_t)((offset_B - layout->tail_offset_B) / layout->tail_pitch_B) : 0;
    return place;
}

/* Moves `*coordinate`, a member of `at`, by as many steps as stay below `limit` and do not pass the byte. */
static void approach(const struct lc_plane_layout *layout, struct lc_element *at, uint32_t *coordinate, uint32_t step,
                     uint32_t limit, uint64_t offset_B)
{
    for (uint32_t leap = limit > step ? step << lc_log2((limit - 1) / step) : 0; leap >= step; leap /= 2) {
        *coordinate += leap;
        if (*coordinate >= limit || lc_element_offset_B(layout, *at) > offset_B)
            *coordinate -= leap;
    }
}

/* From the weightiest digits of an offset to the lightest: blocks, micro-tiles, samples, and the bits within those. */
static void find_element(const struct lc_plane_layout *layout, struct lc_element *at, uint64_t offset_B)
{
    const struct lc_level_layout *level = &layout->levels[at->level];
    uint32_t *const axes[] = {&at->x, &at->y, &at->z};
    const uint32_t limits[] = {level->extent_el.width, level->extent_el.height, level->extent_el.depth};
    bool has_blocks = layout->tiled && at->level < layout->tail_first_level;
    for (int axis = 3; has_blocks && axis--;)
        approach(layout, at, axes[axis], 1U << layout->block_shift[axis], limits[axis], offset_B);
    for (int axis = 3; axis--;)
        approach(layout, at, axes[axis], layout->tiled && axis < 2 ? LC_MICRO_TILE_SIDE_EL : 1, limits[axis], offset_B);
    if (!layout->tiled)
        return;
    uint32_t index = (uint32_t)((offset_B - lc_element_offset_B(layout, *at)) / layout->element_B);
    at->sample = index / LC_MICRO_TILE_EL;
    at->x += (index & 1) | (index >> 1 & 2);
    at->y += (index >> 1 & 1) | (index >> 2 & 2);
}

bool lc_locate_texel(const struct lc_image *image, uint64_t offset_B, uint32_t *plane, struct lc_element *texel)
{
    *plane = plane_at(image, offset_B);
    const struct lc_image_plane *own = &image->planes[*plane];
    uint64_t within_B;
    for (*texel = (struct lc_element){0}; texel->level < own->layout.level_count; texel->level++) {
        if (find_in_level(&own->layout, texel->level, offset_B, &texel->layer, &within_B)) {
            find_element(&own->layout, texel, offset_B);
            texel->x *= own->format->element_width_px;
            texel->y *= own->format->element_height_px;
            return true;
        }
    }
    return false;
}
