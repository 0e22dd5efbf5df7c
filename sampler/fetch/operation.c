#include "sampler/fetch/operation.h"

#include "jit/access/descriptor.h"
#include "sampler/blocks/decode.h"

static struct lc_image_result zeros(struct lc_builder *b)
{
    lc_value zero = lc_i32(b, 0);
    return (struct lc_image_result){{zero, zero, zero, zero}, lc_bool(b, true)};
}

/* A value of 64 bits fills two words. Its format has no other channel, so alpha is 0 or 1 and fits in one. */
static struct lc_image_result to_words(struct lc_builder *b, const lc_value *values, uint32_t count)
{
    struct lc_image_result result = zeros(b);
    if (lc_type_bits(lc_type_of(values[0])) == 64) {
        lc_split_words(b, lc_bitcast(b, LC_I64, values[0]), result.texel);
        if (count == 4)
            result.texel[3] = lc_uconvert(b, LC_I32, lc_bitcast(b, LC_I64, values[3]));
        return result;
    }
    for (uint32_t i = 0; i < count; i++)
        result.texel[i] = lc_bitcast(b, LC_I32, values[i]);
    return result;
}

lc_value lc_swizzled(const struct lc_operation *o, const struct lc_texel *texel, uint32_t component)
{
    uint8_t source = o->view_class.swizzle[component];
    return source < 4 ? texel->channels[source] : lc_like(o->b, texel->channels[0], source == LC_SWIZZLE_ONE);
}

static struct lc_read to_color(const struct lc_operation *o, struct lc_read raw)
{
    struct lc_read result = raw;
    for (uint32_t c = 0; c < 4; c++)
        result.texel.channels[c] = lc_swizzled(o, &raw.texel, c);
    if (o->view_class.ycbcr_model != VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY)
        result.texel = lc_convert_ycbcr(o, &result.texel);
    return result;
}

static struct lc_image_result from_read(struct lc_builder *b, struct lc_read read)
{
    struct lc_image_result result = to_words(b, read.texel.channels, 4);
    result.resident = read.resident;
    return result;
}

struct lc_image_result lc_emit_image_operation(struct lc_builder *b, const struct lc_routine_key *key, lc_value view,
                                               lc_value sampler, const lc_value operands[LC_OPERAND_COUNT])
{
    const struct lc_format *format = lc_format(key->view.format);
    /* The host's MMU cannot tell a shader what is resident. */
    struct lc_view_class view_class = key->view;
    view_class.paged &= !lc_builder_options(b)->flat_addresses || key->op.wants_residency;
    const struct lc_operation o = {
        .b = b,
        .op = key->op,
        .view_class = view_class,
        .sampler_class = key->sampler,
        .view = view,
        .sampler = sampler,
        .operands = operands,
        .source = {.stored = format,
                   .format = lc_decoded_format(format),
                   .index = key->view.sliced ? LC_SLICED_LEVEL : 0},
    };
    bool separate_chroma = lc_format_has_separate_chroma(format);
    if (key->op.kind == LC_IMAGE_SAMPLE)
        return from_read(b, to_color(&o, separate_chroma ? lc_sample_ycbcr_planes(&o) : lc_emit_sample(&o)));
    if (key->op.kind == LC_IMAGE_QUERY_LOD)
        return to_words(b, lc_emit_lod_query(&o).channels, 2);

    /* Vulkan lets shaders do nothing else with separate chroma, and only read what is compressed. */
    if (separate_chroma)
        return zeros(b);
    if (key->op.kind == LC_IMAGE_GATHER)
        return from_read(b, lc_emit_gather(&o));
    if (key->op.kind == LC_IMAGE_FETCH)
        return from_read(b, to_color(&o, lc_emit_fetch(&o)));
    if (format->compression != LC_UNCOMPRESSED)
        return zeros(b);
    if (key->op.kind == LC_IMAGE_ATOMIC)
        return to_words(b, (lc_value[]){lc_emit_image_atomic(&o)}, 1);
    lc_emit_write(&o);
    return zeros(b);
}

static struct lc_image_result query_size(struct lc_builder *b, const struct lc_image_access *access, lc_value view,
                                         lc_value class)
{
    struct lc_image_result result = zeros(b);
    lc_value level = access->operands[LC_OPERAND_LOD] ? access->operands[LC_OPERAND_LOD] : lc_i32(b, 0);
    uint32_t axes = lc_image_op_axes(access->op);
    for (uint32_t axis = 0; axis < axes; axis++) {
        lc_value size_px = LC_FIELD(b, LC_I32, view, struct lc_view, levels[0].extent_px[axis]);
        if (axis == 2)
            size_px =
                lc_select(b, lc_ne_imm(b, lc_and_imm(b, class, LC_SLICED_NAME), 0),
                          LC_FIELD(b, LC_I32, view, struct lc_view, levels[LC_SLICED_LEVEL].extent_px[2]), size_px);
        result.texel[axis] = lc_umax(b, lc_ushr(b, size_px, level), lc_umin_imm(b, size_px, 1));
    }
    if (access->op.arrayed) {
        lc_value layers = LC_FIELD(b, LC_I32, view, struct lc_view, levels[0].extent_px[2]);
        result.texel[axes] = lc_udiv_imm(b, layers, access->op.dim == LC_DIM_CUBE ? LC_CUBE_FACES : 1);
    }
    return result;
}

struct lc_image_result lc_emit_view_query(struct lc_builder *b, const struct lc_image_access *access,
                                          struct lc_image_object object)
{
    static const uint8_t null_view[offsetof(struct lc_view, levels[LC_SLICED_LEVEL + 1])];
    if (access->op.dim == LC_DIM_BUFFER)
        return to_words(b, (lc_value[]){lc_emit_buffer_size(b, object.data)}, 1);
    lc_value view =
        lc_select(b, lc_ne_imm(b, object.class, 0), object.data, lc_const_memory(b, null_view, sizeof null_view));
    if (access->op.kind == LC_IMAGE_QUERY_SIZE)
        return query_size(b, access, view, object.class);
    lc_value count = access->op.kind == LC_IMAGE_QUERY_LEVELS ? LC_FIELD(b, LC_I32, view, struct lc_view, level_count)
                                                              : LC_FIELD(b, LC_I32, view, struct lc_view, samples);
    return to_words(b, &count, 1);
}
