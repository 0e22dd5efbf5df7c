#include "sampler/fetch/report.h"

#include "jit/access/watch.h"

static enum lc_touch_kind kind_of(union lc_image_op op)
{
    if (op.kind == LC_IMAGE_WRITE || op.kind == LC_IMAGE_ATOMIC)
        return LC_TOUCH_WRITE;
    return op.wants_residency ? LC_TOUCH_AWARE_READ : LC_TOUCH_READ;
}

bool lc_reports_texels(const struct lc_operation *o, lc_value level)
{
    const struct lc_region region = lc_level_region(o, level);
    return lc_watch_reports(o->b, &region, kind_of(o->op));
}

void lc_report_texel(const struct lc_operation *o, const struct lc_texel_site *site)
{
    if (!lc_reports_texels(o, site->level))
        return;
    const struct lc_region region = lc_level_region(o, site->level);
    lc_watch_access(o->b, &region,
                    &(struct lc_watched_access){
                        .offset_B = lc_site_access(o, site).offset_B,
                        .mask = site->mask,
                        .size_B = o->source.stored->element_B,
                        .kind = kind_of(o->op),
                        .is_atomic = o->op.kind == LC_IMAGE_ATOMIC,
                    });
}

/* The texels mostly lie in one block, and offsets rise along each axis, so the block's corners bound them. */
lc_value lc_wants_texels(const struct lc_operation *o, const struct lc_texel_group *group)
{
    struct lc_builder *b = o->b;
    if (!o->view_class.tiled)
        return lc_bool(b, true);
    lc_value level = group->level, slice = lc_read_first(b, group->slice), apart = lc_xor(b, group->slice, slice);
    lc_value slice_B = lc_axis_offset_B(o, level, 2, slice, LC_I64);
    lc_value limits_B[2] = {slice_B, lc_add(b, slice_B, lc_sub_imm(b, lc_micro_tile_step_B(o, level, 0, LC_I64), 1))};
    for (uint32_t axis = 0; axis < 2; axis++) {
        lc_value low_el = lc_element_position(o, axis, group->positions_px[axis][0]);
        lc_value high_el = lc_element_position(o, axis, group->positions_px[axis][1]);
        lc_value first_el = lc_read_first(b, low_el), shift = lc_block_shift(o, level, axis);
        apart = lc_or(b, apart, lc_ushr(b, lc_or(b, lc_xor(b, low_el, first_el), lc_xor(b, high_el, first_el)), shift));

        lc_value within = lc_sub_imm(b, lc_shl(b, lc_i32(b, 1), lc_sub_imm(b, shift, LC_MICRO_TILE_SHIFT)), 1);
        lc_value last = lc_or(b, lc_ushr_imm(b, first_el, LC_MICRO_TILE_SHIFT), within);
        const lc_value corners[] = {lc_sub(b, last, within),
                                    lc_umin(b, last, LC_LEVEL_FIELD(o, LC_I32, level, last_cell[axis]))};
        for (uint32_t i = 0; i < 2; i++)
            limits_B[i] = lc_add(b, limits_B[i], lc_micro_tile_offset_B(o, level, axis, corners[i], LC_I64));
    }
    const struct lc_region region = lc_level_region(o, level);
    return lc_or(b, lc_any(b, lc_ne_imm(b, apart, 0)), lc_watch_wants(b, &region, limits_B, kind_of(o->op)));
}
