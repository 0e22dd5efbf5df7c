#include "device/surface/combine.h"

#include "base/util.h"
#include "device/command/graphics_state.h"

static bool is_unorm8(const struct lc_format *format)
{
    for (uint32_t i = 0; i < LC_COUNT(format->channels); i++) {
        const struct lc_channel *channel = &format->channels[i];
        if (channel->numeric != LC_NUMERIC_NONE && (channel->numeric != LC_UNORM || channel->bits != 8))
            return false;
    }
    return true;
}

/* The exact mean of each byte, with halves rounded up. The even and the odd bytes are summed in 16 bits each. */
static struct lc_element_bits average_bytes(struct lc_builder *b, const struct lc_element_bits *elements,
                                            uint32_t count)
{
    enum { EVEN_BYTES = 0x00ff00ff, BOTH_HALVES = 0x00010001 };
    lc_value mean = lc_i32(b, 0);
    for (uint32_t shift = 0; shift <= 8; shift += 8) {
        lc_value sum = lc_i32(b, (int64_t)(count / 2) * BOTH_HALVES);
        for (uint32_t i = 0; i < count; i++)
            sum = lc_add(b, sum, lc_and_imm(b, lc_ushr_imm(b, elements[i].words[0], shift), EVEN_BYTES));
        mean = lc_or(b, mean, lc_shl_imm(b, lc_and_imm(b, lc_ushr_imm(b, sum, lc_log2(count)), EVEN_BYTES), shift));
    }
    return (struct lc_element_bits){{mean}};
}

/* Halving first keeps the largest values finite, and equal elements give exactly their value. */
static lc_value combine(struct lc_builder *b, VkResolveModeFlagBits mode, lc_value x, lc_value y)
{
    if (mode == VK_RESOLVE_MODE_AVERAGE_BIT)
        return lc_add(b, lc_mul_imm(b, x, 0.5), lc_mul_imm(b, y, 0.5));
    return mode == VK_RESOLVE_MODE_MIN_BIT ? lc_min(b, x, y) : lc_max(b, x, y);
}

struct lc_element_bits lc_emit_combination(struct lc_builder *b, const struct lc_combination *how,
                                           const struct lc_element_bits *elements)
{
    const struct lc_format *format = lc_format(how->format);
    if (how->mode == VK_RESOLVE_MODE_AVERAGE_BIT && is_unorm8(format))
        return average_bytes(b, elements, how->count);
    struct lc_texel texels[LC_MAX_SAMPLES];
    for (uint32_t i = 0; i < how->count; i++)
        texels[i] = lc_texel_unpack(b, format, &elements[i]);
    for (size_t pairs = how->count / 2; pairs; pairs /= 2) {
        for (size_t i = 0; i < pairs; i++) {
            for (uint32_t c = 0; c < LC_COUNT(texels[i].channels); c++)
                texels[i].channels[c] = combine(b, how->mode, texels[2 * i].channels[c], texels[2 * i + 1].channels[c]);
        }
    }
    return lc_texel_pack(b, format, &texels[0]);
}
