/* Sampler Y'CbCr conversion. Chroma is reconstructed implicitly: each plane is filtered on its own. */
#include "base/util.h"
#include "sampler/fetch/operation.h"

enum { CR, LUMA, CB, ALPHA }; /* the channels R, G, B and A */

/* Plane 1 of a packed format is the chroma of the same elements. */
static struct lc_read sample_plane(const struct lc_operation *whole, uint32_t index)
{
    const struct lc_format *format = whole->source.stored;
    bool packed = format->plane_count == 1;
    const struct lc_format *plane_format = packed ? format : lc_format(format->planes[index].format);
    struct lc_operation o = *whole;
    o.source = (struct lc_source){plane_format, plane_format, index, packed && index > 0};
    if (index == 0)
        return lc_emit_sample(&o);

    const bool subsampled[2] = {packed || format->planes[index].width_shift,
                                !packed && format->planes[index].height_shift};
    lc_value operands[LC_OPERAND_COUNT];
    for (uint32_t i = 0; i < LC_OPERAND_COUNT; i++)
        operands[i] = whole->operands[i];
    o.operands = operands;
    if (subsampled[0])
        o.sampler_class.linear_mag = o.sampler_class.linear_min = o.view_class.linear_chroma;
    for (uint32_t axis = 0; axis < LC_MIN(lc_image_op_axes(o.op), 2); axis++) {
        if (!subsampled[axis] || !o.view_class.cosited_chroma[axis] || !o.view_class.linear_chroma)
            continue;
        lc_value luma_px = lc_convert(o.b, LC_F32, LC_VIEW_FIELD(&o, LC_I32, levels[0].extent_px[axis]));
        lc_value *coordinate = &operands[LC_OPERAND_COORD + axis];
        *coordinate = lc_add(o.b, *coordinate, lc_div(o.b, lc_f32(o.b, 0.5F), luma_px));
    }
    return lc_emit_sample(&o);
}

struct lc_read lc_sample_ycbcr_planes(const struct lc_operation *o)
{
    uint32_t plane_count = o->source.stored->plane_count;
    struct lc_read luma = sample_plane(o, 0), blue = sample_plane(o, 1);
    struct lc_read red = plane_count == 3 ? sample_plane(o, 2) : blue;
    /* The channel of its plane that holds each, by the number of planes. */
    static const uint8_t sources[LC_MAX_PLANES][3] = {{CR, LUMA, CB}, {1, 0, 0}, {0, 0, 0}};
    const uint8_t *source = sources[plane_count - 1];
    return (struct lc_read){
        {{red.texel.channels[source[CR]], luma.texel.channels[source[LUMA]], blue.texel.channels[source[CB]],
          lc_f32(o->b, 1)}},
        lc_and(o->b, luma.resident, lc_and(o->b, blue.resident, red.resident)),
    };
}

static lc_value scale_and_add(struct lc_builder *b, lc_value x, double scale, lc_value addend)
{
    return lc_fma(b, x, lc_f32(b, (float)scale), addend);
}

static lc_value expand_range(const struct lc_operation *o, const struct lc_texel *texel, uint32_t c)
{
    uint8_t source = o->view_class.swizzle[c];
    uint32_t bits = source < 4 ? o->source.format->channels[source].bits : 0;
    double levels = (double)(UINT64_C(1) << (bits ? bits : 8)), step = levels / 256;
    double zero = c != LUMA ? levels / 2 : o->view_class.narrow_range ? 16 * step : 0;
    double range = !o->view_class.narrow_range ? levels - 1 : c == LUMA ? 219 * step : 224 * step;
    return scale_and_add(o->b, texel->channels[c], (levels - 1) / range, lc_f32(o->b, (float)(-zero / range)));
}

struct lc_texel lc_convert_ycbcr(const struct lc_operation *o, const struct lc_texel *texel)
{
    /* The shares of red and blue in luma. */
    static const double shares[][2] = {
        [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_709] = {0.2126, 0.0722},
        [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601] = {0.299, 0.114},
        [VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_2020] = {0.2627, 0.0593},
    };
    struct lc_builder *b = o->b;
    if (lc_type_of(texel->channels[0]) != LC_F32 || o->view_class.ycbcr_model >= LC_COUNT(shares))
        return *texel;
    lc_value cr = expand_range(o, texel, CR), luma = expand_range(o, texel, LUMA), cb = expand_range(o, texel, CB);
    if (o->view_class.ycbcr_model == VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_IDENTITY)
        return (struct lc_texel){{cr, luma, cb, texel->channels[ALPHA]}};

    double red = shares[o->view_class.ycbcr_model][0], blue = shares[o->view_class.ycbcr_model][1];
    double green = 1 - red - blue, cr_to_red = 2 - 2 * red, cb_to_blue = 2 - 2 * blue;
    return (struct lc_texel){{
        scale_and_add(b, cr, cr_to_red, luma),
        scale_and_add(b, cr, -cr_to_red * red / green, scale_and_add(b, cb, -cb_to_blue * blue / green, luma)),
        scale_and_add(b, cb, cb_to_blue, luma),
        texel->channels[ALPHA],
    }};
}
