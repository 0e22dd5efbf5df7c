#include "device/raster/common/vertex.h"

#include "base/util.h"

#include <string.h>

/* A stage's words follow one another without gaps, so a record's size is rounded only when it is read. */
static uint16_t end_of_words_B(const struct lc_vertex_layout *layout)
{
    uint32_t end_B = sizeof(struct lc_vertex) + 4U * layout->varying_count;
    for (uint32_t slot = 0; slot < LC_SLOT_TESS_OUTER; slot++)
        end_B = LC_MAX(end_B, layout->offset_B[slot] + 4U);
    return (uint16_t)end_B;
}

static void set_size(struct lc_vertex_layout *layout)
{
    layout->size_B = (uint16_t)lc_round_up(end_of_words_B(layout), LC_VERTEX_ALIGNMENT_B);
}

static uint16_t add_varying(struct lc_vertex_layout *layout, uint8_t flags)
{
    layout->varying_flags[layout->varying_count] = flags;
    return (uint16_t)(sizeof(struct lc_vertex) + sizeof(float) * layout->varying_count++);
}

static void add_word(struct lc_vertex_layout *layout, uint32_t slot, uint16_t *end_B)
{
    if (layout->offset_B[slot])
        return;
    layout->offset_B[slot] = *end_B;
    *end_B += 4;
}

void lc_vertex_layout_init(struct lc_vertex_layout *layout, const struct lc_shader *fragment)
{
    memset(layout, 0, sizeof *layout);
    for (uint32_t axis = 0; axis < 4; axis++)
        layout->offset_B[LC_SLOT_POSITION + axis] = (uint16_t)(offsetof(struct lc_vertex, position) + 4U * axis);

    for (uint32_t slot = 0; fragment && slot <= LC_SLOT_VIEWPORT; slot++) {
        uint8_t flags = fragment->info.inputs[slot];
        if (flags && (slot < LC_SLOT_POSITION || slot >= LC_SLOT_CLIP_DISTANCE))
            layout->offset_B[slot] = add_varying(layout, slot >= LC_SLOT_LAYER ? LC_SLOT_FLAT : flags);
    }
    if (fragment && fragment->info.system_values >> SpvBuiltInPointCoord & 1) {
        layout->point_coord_B = add_varying(layout, LC_SLOT_NO_PERSPECTIVE);
        add_varying(layout, LC_SLOT_NO_PERSPECTIVE);
    }
    set_size(layout);
}

void lc_vertex_layout_add_line_sides(struct lc_vertex_layout *layout)
{
    layout->line_sides_B = add_varying(layout, LC_SLOT_NO_PERSPECTIVE);
    for (uint32_t side = 1; side < 4; side++)
        add_varying(layout, LC_SLOT_NO_PERSPECTIVE);
    set_size(layout);
}

void lc_vertex_layout_add_fixed_function(struct lc_vertex_layout *layout, const struct lc_shader *last)
{
    uint16_t end_B = end_of_words_B(layout);
    for (uint32_t slot = LC_SLOT_POINT_SIZE; slot <= LC_SLOT_PRIMITIVE_ID; slot++)
        if (last->info.outputs[slot])
            add_word(layout, slot, &end_B);
    for (uint32_t i = 0; i < last->info.xfb.output_count; i++)
        add_word(layout, last->info.xfb.outputs[i].slot, &end_B);
    set_size(layout);
}

void lc_vertex_layout_init_between(struct lc_vertex_layout *layout, const struct lc_shader *producer)
{
    lc_vertex_layout_init(layout, NULL);
    uint16_t end_B = end_of_words_B(layout);
    for (uint32_t slot = 0; slot < LC_SLOT_TESS_OUTER; slot++)
        if (producer->info.outputs[slot])
            add_word(layout, slot, &end_B);
    set_size(layout);

    end_B = 4; /* offset 0 means "not stored" */
    for (uint32_t slot = LC_SLOT_TESS_OUTER; slot < LC_SLOT_COUNT; slot++)
        if (slot < LC_SLOT_PATCH || producer->info.outputs[slot])
            add_word(layout, slot, &end_B);
    layout->patch_size_B = (uint16_t)lc_round_up(end_B, LC_VERTEX_ALIGNMENT_B);
}
