/* Moves elements between memory and words, in the largest pieces that cannot straddle a page. */
#include "base/util.h"
#include "sampler/format/texel.h"

uint32_t lc_element_alignment_B(const struct lc_format *format)
{
    uint32_t bits = format->channels[0].bits;
    return bits == 8 || bits == 16 ? bits / 8 : LC_MIN(format->element_B, 4U);
}

static uint32_t largest_piece_B(const struct lc_format *format)
{
    return LC_MIN(format->element_B & -format->element_B, 4);
}

static uint32_t unaligned_piece_B(const struct lc_format *format, const struct lc_region *region)
{
    return region->host ? largest_piece_B(format) : lc_element_alignment_B(format);
}

static struct lc_region_access advanced(struct lc_builder *b, const struct lc_region_access *access, uint32_t by_B)
{
    struct lc_region_access result = *access;
    result.offset_B = lc_add_imm(b, access->offset_B, by_B);
    return result;
}

static lc_value load_pieces(struct lc_builder *b, const struct lc_format *format, const struct lc_region *region,
                            const struct lc_region_access *access, uint32_t piece_B, struct lc_element_bits *bits)
{
    lc_value bound = lc_bool(b, true);
    for (uint32_t i = 0; i < lc_element_words(format); i++)
        bits->words[i] = lc_i32(b, 0);
    for (uint32_t at_B = 0; at_B < format->element_B;) {
        lc_value pieces[LC_MAX_ACCESS_COUNT];
        uint32_t count = LC_MIN((format->element_B - at_B) / piece_B, LC_MAX_ACCESS_COUNT);
        struct lc_region_access part = advanced(b, access, at_B);
        bound = lc_and(b, bound, lc_region_load(b, region, &part, lc_int_type(piece_B * 8), count, pieces));
        for (uint32_t i = 0; i < count; i++, at_B += piece_B) {
            lc_value *word = &bits->words[at_B / 4];
            *word = lc_or(b, *word, lc_shl_imm(b, lc_uconvert(b, LC_I32, pieces[i]), at_B % 4 * 8));
        }
    }
    return bound;
}

static void store_pieces(struct lc_builder *b, const struct lc_format *format, const struct lc_region *region,
                         const struct lc_region_access *access, uint32_t piece_B, const struct lc_element_bits *bits)
{
    for (uint32_t at_B = 0; at_B < format->element_B;) {
        lc_value pieces[LC_MAX_ACCESS_COUNT];
        uint32_t count = LC_MIN((format->element_B - at_B) / piece_B, LC_MAX_ACCESS_COUNT);
        struct lc_region_access part = advanced(b, access, at_B);
        for (uint32_t i = 0; i < count; i++, at_B += piece_B)
            pieces[i] = lc_uconvert(b, lc_int_type(piece_B * 8), lc_ushr_imm(b, bits->words[at_B / 4], at_B % 4 * 8));
        lc_region_store(b, region, &part, count, pieces);
    }
}

lc_value lc_element_load(struct lc_builder *b, const struct lc_format *format, const struct lc_region *region,
                         const struct lc_region_access *access, struct lc_element_bits *bits)
{
    return load_pieces(b, format, region, access, unaligned_piece_B(format, region), bits);
}

void lc_element_store(struct lc_builder *b, const struct lc_format *format, const struct lc_region *region,
                      const struct lc_region_access *access, const struct lc_element_bits *bits)
{
    store_pieces(b, format, region, access, unaligned_piece_B(format, region), bits);
}

lc_value lc_element_load_bytes(struct lc_builder *b, const struct lc_format *format, const struct lc_region *region,
                               const struct lc_region_access *access, struct lc_element_bits *bits)
{
    return load_pieces(b, format, region, access, 1, bits);
}

lc_value lc_element_load_aligned(struct lc_builder *b, const struct lc_format *format, const struct lc_region *region,
                                 const struct lc_region_access *access, struct lc_element_bits *bits)
{
    return load_pieces(b, format, region, access, largest_piece_B(format), bits);
}

void lc_element_store_aligned(struct lc_builder *b, const struct lc_format *format, const struct lc_region *region,
                              const struct lc_region_access *access, const struct lc_element_bits *bits)
{
    store_pieces(b, format, region, access, largest_piece_B(format), bits);
}
