/* Emits the work of one image instruction, for known classes. */
#pragma once

#include "sampler/fetch/class.h"
#include "sampler/fetch/view.h"
#include "sampler/format/texel.h"

/* `key` is normalised. `view` and `sampler` are uniform, and the `data` of a struct lc_image_object each. */
struct lc_image_result lc_emit_image_operation(struct lc_builder *b, const struct lc_routine_key *key, lc_value view,
                                               lc_value sampler, const lc_value operands[LC_OPERAND_COUNT]);

/* The size, the levels or the samples: they depend on no class. */
struct lc_image_result lc_emit_view_query(struct lc_builder *b, const struct lc_image_access *access,
                                          struct lc_image_object object);

/* ---- For the emitters of this folder ---- */

enum { LC_CUBE_FACES = 6 };

/* The plane that is being read or written. */
struct lc_source {
    const struct lc_format *stored;
    const struct lc_format *format; /* of the bits that loads return: the same, unless `stored` is compressed */
    uint32_t index;                 /* where its levels start in the view */
    bool is_chroma;                 /* of a packed 4:2:2 format: one texel per element, not two */
};

struct lc_operation {
    struct lc_builder *b;
    union lc_image_op op;
    struct lc_view_class view_class;
    struct lc_sampler_class sampler_class;
    lc_value view, sampler;
    const lc_value *operands;
    struct lc_source source;
};

#define LC_VIEW_FIELD(operation, type, member) LC_FIELD((operation)->b, type, (operation)->view, struct lc_view, member)
#define LC_SAMPLER_FIELD(operation, type, member) \
    LC_FIELD((operation)->b, type, (operation)->sampler, struct lc_sampler, member)

struct lc_read {
    struct lc_texel texel;
    lc_value resident;
};

/* Before the swizzle, but for the gather, which picks by it. */
struct lc_read lc_emit_sample(const struct lc_operation *o);
struct lc_read lc_emit_gather(const struct lc_operation *o);
struct lc_read lc_emit_fetch(const struct lc_operation *o);
struct lc_texel lc_emit_lod_query(const struct lc_operation *o);
void lc_emit_write(const struct lc_operation *o);
lc_value lc_emit_image_atomic(const struct lc_operation *o);

/* `component` of the swizzled texel. */
lc_value lc_swizzled(const struct lc_operation *o, const struct lc_texel *texel, uint32_t component);

/* Samples each plane of a format with separate chroma, and joins their channels. */
struct lc_read lc_sample_ycbcr_planes(const struct lc_operation *o);

/* Range expansion and model conversion of a swizzled texel. */
struct lc_texel lc_convert_ycbcr(const struct lc_operation *o, const struct lc_texel *texel);
