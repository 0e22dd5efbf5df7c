#include "memory/overlap.h"

/* The rows of one layer. */
struct rows {
    uint64_t offset_B, size_B; /* of the first */
    uint64_t pitch_B, count;
    uint64_t end_B; /* of the last */
};

static struct rows rows_of(const struct lc_plane_layout *plane, uint32_t layer)
{
    const struct lc_level_layout *level = &plane->levels[0];
    uint64_t offset_B = level->offset_B + layer * level->layer_pitch_B;
    return (struct rows){offset_B, (uint64_t)level->extent_el.width * plane->element_B, level->step_B[1],
                         level->extent_el.height, offset_B + level->size_B};
}

static bool touches(const struct rows *rows, uint64_t offset_B, uint64_t size_B)
{
    uint64_t first_end_B = rows->offset_B + rows->size_B;
    uint64_t ended_before = offset_B < first_end_B ? 0 : (offset_B - first_end_B) / rows->pitch_B + 1;
    return ended_before < rows->count && rows->offset_B + ended_before * rows->pitch_B < offset_B + size_B;
}

/* Only distances matter, so if any two layers meet, a first row meets the first layer. */
bool lc_layers_overlap(const struct lc_plane_layout *plane)
{
    const struct rows first = rows_of(plane, 0);
    for (uint32_t layer = 1; layer < plane->layer_count; layer++) {
        if (touches(&first, rows_of(plane, layer).offset_B, first.size_B))
            return true;
    }
    return false;
}

static bool rows_overlap(struct rows one, struct rows other)
{
    if (one.end_B <= other.offset_B || other.end_B <= one.offset_B)
        return false;
    for (uint64_t row = 0; row < one.count; row++) {
        if (touches(&other, one.offset_B + row * one.pitch_B, one.size_B))
            return true;
    }
    return false;
}

/* With equal pitches, if any two layers meet, so do two of which one is the first. */
bool lc_planes_overlap(const struct lc_plane_layout *one, const struct lc_plane_layout *other)
{
    bool in_step = one->levels[0].layer_pitch_B == other->levels[0].layer_pitch_B;
    for (uint32_t i = 0; i < one->layer_count; i++) {
        for (uint32_t j = 0; j < (in_step && i ? 1 : other->layer_count); j++) {
            if (rows_overlap(rows_of(one, i), rows_of(other, j)))
                return true;
        }
    }
    return false;
}
