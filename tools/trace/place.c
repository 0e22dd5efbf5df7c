#include "tools/trace/place.h"

#include "tools/trace/model.h"

#include <inttypes.h>

enum { MAX_LEVELS = 32 };

/* A level, a mip tail or metadata. */
struct part {
    uint64_t first_pg, layer_pitch_pg, size_pg;
    uint64_t extent_pg[3];
};

static struct part part_of(const json_object *json)
{
    struct part part = {lc_member_number(json, "first_pg"), lc_member_number(json, "layer_pitch_pg"),
                        lc_member_number(json, "size_pg")};
    for (int axis = 0; axis < 3; axis++)
        part.extent_pg[axis] = lc_item_number(lc_member(json, "extent_pg"), axis);
    if (!part.size_pg)
        part.size_pg = part.extent_pg[0] * part.extent_pg[1] * part.extent_pg[2];
    return part;
}

static uint64_t level_px(const json_object *description, uint64_t level, int axis)
{
    return lc_minify((uint32_t)lc_item_number(lc_member(description, "extent_px"), axis), (uint32_t)level);
}

static uint64_t block_px(const json_object *plane, int axis)
{
    return LC_MAX(lc_item_number(lc_member(plane, "block_px"), axis), 1);
}

/* ---- From a place to its page ---- */

/* A trace of Lacuna 0.1.0 does not say how many levels a mip tail has. */
static uint64_t level_count(const json_object *description)
{
    uint64_t count = lc_member_number(description, "levels");
    uint64_t longest_px = level_px(description, 0, 0) | level_px(description, 0, 1) | level_px(description, 0, 2);
    return count ? LC_MIN(count, MAX_LEVELS) : lc_log2(longest_px) + 1;
}

static bool has_texel(const json_object *description, const struct lc_place *place, struct lc_text *why)
{
    const json_object *planes = lc_member(description, "planes");
    uint64_t layers = lc_member_number(description, "layers"), levels = level_count(description);
    if (!lc_item(planes, 0))
        lc_text_add(why, "it has no blocks of texels, so give a byte offset");
    else if (!lc_item(planes, place->plane))
        lc_text_add(why, "its planes are 0 to %zu", json_object_array_length(planes) - 1);
    else if (place->layer >= layers)
        lc_text_add(why, "its layers are 0 to %" PRIu64, layers - 1);
    else if (place->level >= levels)
        lc_text_add(why, "its levels are 0 to %" PRIu64, levels - 1);
    for (int axis = 0; axis < 3 && !why->length; axis++) {
        if (place->texel[axis] >= level_px(description, place->level, axis))
            lc_text_add(why, "its level %" PRIu64 " has %" PRIu64 " by %" PRIu64 " by %" PRIu64 " texels", place->level,
                        level_px(description, place->level, 0), level_px(description, place->level, 1),
                        level_px(description, place->level, 2));
    }
    return !why->length;
}

static bool find_texel(const json_object *description, const struct lc_place *place, uint64_t *page,
                       struct lc_text *why)
{
    if (!has_texel(description, place, why))
        return false;
    const json_object *plane = lc_item(lc_member(description, "planes"), place->plane);
    const json_object *level = lc_item(lc_member(plane, "levels"), place->level);
    struct part part = part_of(level ? level : lc_member(plane, "tail"));
    uint64_t index = 0;
    for (int axis = 2; level && axis >= 0; axis--)
        index = index * part.extent_pg[axis] + place->texel[axis] / block_px(plane, axis);
    *page = part.first_pg + place->layer * part.layer_pitch_pg + index;
    if (index >= part.size_pg)
        lc_text_add(why, "it has no block there");
    return index < part.size_pg;
}

bool lc_place_find(const json_object *description, const struct lc_place *place, uint64_t *page, struct lc_text *why)
{
    if (place->is_texel)
        return find_texel(description, place, page, why);
    uint64_t size_B = lc_member_number(description, "size_B");
    *page = place->offset_B / LC_TRACE_PAGE_B;
    if (place->offset_B >= size_B)
        lc_text_add(why, "it has %" PRIu64 " bytes", size_B);
    return place->offset_B < size_B;
}

/* ---- From a page to words ---- */

static bool holds(const json_object *description, const struct part *part, uint64_t page, uint64_t *layer,
                  uint64_t *index)
{
    if (page < part->first_pg)
        return false;
    *layer = part->layer_pitch_pg ? (page - part->first_pg) / part->layer_pitch_pg : 0;
    *index = page - part->first_pg - *layer * part->layer_pitch_pg;
    return *index < part->size_pg && *layer < lc_member_number(description, "layers");
}

static void add_triple(struct lc_text *text, const char *before, const uint64_t values[3])
{
    lc_text_add(text, "%s (%" PRIu64 ", %" PRIu64 ", %" PRIu64 ")", before, values[0], values[1], values[2]);
}

static bool describe_texels(struct lc_text *text, const json_object *description, const json_object *plane,
                            uint64_t page)
{
    const json_object *levels = lc_member(plane, "levels");
    for (uint64_t level = 0, layer, index; level < MAX_LEVELS && lc_item(levels, level); level++) {
        struct part part = part_of(lc_item(levels, level));
        if (!holds(description, &part, page, &layer, &index))
            continue;
        uint64_t position[3], low[3], high[3];
        for (int axis = 0; axis < 3; axis++) {
            uint64_t extent_pg = LC_MAX(part.extent_pg[axis], 1);
            position[axis] = index % extent_pg;
            index /= extent_pg;
            low[axis] = position[axis] * block_px(plane, axis);
            high[axis] = LC_MIN(low[axis] + block_px(plane, axis), level_px(description, level, axis)) - 1;
        }
        lc_text_add(text, "layer %" PRIu64 ", level %" PRIu64, layer, level);
        add_triple(text, ", block", position);
        add_triple(text, ", texels", low);
        add_triple(text, " to", high);
        return true;
    }
    return false;
}

void lc_place_describe(struct lc_text *text, const json_object *description, uint64_t page)
{
    const json_object *planes = lc_member(description, "planes"), *plane;
    for (uint64_t i = 0, layer, index; (plane = lc_item(planes, i)); i++) {
        const struct part tail = part_of(lc_member(plane, "tail")), metadata = part_of(lc_member(plane, "metadata"));
        if (describe_texels(text, description, plane, page)) {
            if (lc_item(planes, 1))
                lc_text_add(text, ", plane %" PRIu64, i);
            return;
        }
        if (holds(description, &metadata, page, &layer, &index))
            lc_text_add(text, "metadata, ");
        else if (holds(description, &tail, page, &layer, &index))
            lc_text_add(text, "layer %" PRIu64 ", the mip tail of %" PRIu64 " block%s, ", layer, tail.size_pg,
                        tail.size_pg == 1 ? "" : "s");
    }
    lc_text_add(text, "block %" PRIu64 ", bytes %" PRIu64 " to %" PRIu64, page, page * LC_TRACE_PAGE_B,
                LC_MIN((page + 1) * LC_TRACE_PAGE_B, lc_member_number(description, "size_B")) - 1);
}
