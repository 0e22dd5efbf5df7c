/* Emits the conversions between an element's bits and its values, for uncompressed formats of one plane. Sampling,
 * storage, vertex fetch, attachments and transfers all use these. */
#pragma once

#include "jit/access/region.h"
#include "sampler/format/format.h"

enum { LC_MAX_ELEMENT_WORDS = 8 };

/* An element's bytes as LC_I32 words, in little-endian order; the last is padded with zeros. */
struct lc_element_bits {
    lc_value words[LC_MAX_ELEMENT_WORDS];
};

static inline uint32_t lc_element_words(const struct lc_format *format)
{
    return (format->element_B + 3U) / 4;
}

static inline lc_value lc_join_words(struct lc_builder *b, lc_value low, lc_value high)
{
    return lc_or(b, lc_uconvert(b, LC_I64, low), lc_shl_imm(b, lc_uconvert(b, LC_I64, high), 32));
}

static inline void lc_split_words(struct lc_builder *b, lc_value x, lc_value words[2])
{
    words[0] = lc_uconvert(b, LC_I32, x);
    words[1] = lc_uconvert(b, LC_I32, lc_ushr_imm(b, x, 32));
}

/* R, G, B and A: LC_I32 for integer formats, LC_I64 or LC_F64 for 64-bit channels, else LC_F32. */
struct lc_texel {
    lc_value channels[4];
};

enum lc_type lc_texel_type(const struct lc_format *format);

/* `x`, limited to what the channel can hold. */
lc_value lc_channel_clamp(struct lc_builder *b, const struct lc_channel *channel, lc_value x);

/* Missing channels become 0, and alpha 1. sRGB is decoded. */
struct lc_texel lc_texel_unpack(struct lc_builder *b, const struct lc_format *format,
                                const struct lc_element_bits *bits);

/* Clamps, encodes sRGB and rounds. Channels that the format lacks may be NULL. */
struct lc_element_bits lc_texel_pack(struct lc_builder *b, const struct lc_format *format,
                                     const struct lc_texel *texel);

/* What Vulkan aligns an element to: its channels, or its packed words. */
uint32_t lc_element_alignment_B(const struct lc_format *format);

/* Accesses an element that has only that alignment, so it may straddle two pages. The load returns whether all of it is
 * bound. */
lc_value lc_element_load(struct lc_builder *b, const struct lc_format *format, const struct lc_region *region,
                         const struct lc_region_access *access, struct lc_element_bits *bits);
void lc_element_store(struct lc_builder *b, const struct lc_format *format, const struct lc_region *region,
                      const struct lc_region_access *access, const struct lc_element_bits *bits);

/* The same, and slower, for an element at any byte. */
lc_value lc_element_load_bytes(struct lc_builder *b, const struct lc_format *format, const struct lc_region *region,
                               const struct lc_region_access *access, struct lc_element_bits *bits);

/* The same, and faster, for an element of an image: it is aligned to the largest power of two that divides its size. */
lc_value lc_element_load_aligned(struct lc_builder *b, const struct lc_format *format, const struct lc_region *region,
                                 const struct lc_region_access *access, struct lc_element_bits *bits);
void lc_element_store_aligned(struct lc_builder *b, const struct lc_format *format, const struct lc_region *region,
                              const struct lc_region_access *access, const struct lc_element_bits *bits);

/* The LC_BOOL `x op y`, for depth comparison and the depth and stencil tests. Integers are signed. */
lc_value lc_emit_compare(struct lc_builder *b, VkCompareOp op, lc_value x, lc_value y);
