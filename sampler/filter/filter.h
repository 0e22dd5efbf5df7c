/* Emits the arithmetic of filtering, as docs/arithmetic.md defines it. */
#pragma once

#include "sampler/fetch/operation.h"

/* A texel on its way through a filter. For 8-bit UNORM formats it is the element's bytes in 8.8 fixed point, as one or
 * two LC_I16X2. For all others it is the channels, NULL where the format has none. */
struct lc_color {
    lc_value parts[4];
};

/* One texel, after the border's replacement (`on_border` may be NULL) and the depth comparison. */
struct lc_color lc_color_of(const struct lc_operation *o, const struct lc_element_bits *bits, lc_value on_border);

/* Whether a mean of texels exists, and could change the result. It never changes a minimum or a maximum. */
bool lc_color_has_mean(const struct lc_operation *o);

/* The colours of four texels, of which one may be missing, off a cube's corner. The mean of the others stands in for
 * it, before the depth comparison. */
void lc_colors_at_corner(const struct lc_operation *o, const struct lc_element_bits bits[4],
                         const lc_value is_missing[4], struct lc_color colors[4]);

/* Only the low LC_SUBTEXEL_BITS of a weight count. It is that of `second`. */
struct lc_color lc_color_blend(const struct lc_operation *o, const struct lc_color *first,
                               const struct lc_color *second, lc_value weight);

/* The blend of two texels: exact in fixed point too, and cheaper. */
struct lc_color lc_color_between(const struct lc_operation *o, const struct lc_element_bits bits[2],
                                 const lc_value on_border[2], lc_value weight);

struct lc_texel lc_color_to_texel(const struct lc_operation *o, const struct lc_color *color);

/* The minimum or the maximum, for a sampler that reduces. */
lc_value lc_emit_reduction(const struct lc_operation *o, lc_value x, lc_value y);

/* A colour that passes through branches and loops. */
struct lc_color_variable {
    struct lc_local *parts[4];
};

struct lc_color_variable lc_color_declare(const struct lc_operation *o);
struct lc_color lc_color_get(struct lc_builder *b, const struct lc_color_variable *variable);
void lc_color_set_if(struct lc_builder *b, const struct lc_color_variable *variable, lc_value condition,
                     const struct lc_color *color);

static inline void lc_color_set(struct lc_builder *b, const struct lc_color_variable *variable,
                                const struct lc_color *color)
{
    lc_color_set_if(b, variable, lc_bool(b, true), color);
}
