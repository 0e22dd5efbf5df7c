/* Emits the conversions between an element's bits and its values, for uncompressed formats of one plane. Sampling,
 * storage, vertex fetch, attachments and transfers all use these. */
#pragma once

#include "jit/region.h"
#include "sampler/format.h"

enum { LC_MAX_ELEMENT_WORDS = 8 };

/* An element's bytes as LC_I32 words, in little-endian order; the last is padded with zeros. */
struct lc_element_bits {
    lc_value words[LC_MAX_ELEMENT_WORDS];
};

/* R, G, B and A: LC_I32 for integer formats, LC_I64 or LC_F64 for 64-bit channels, else LC_F32. */
struct lc_texel {
    lc_value channels[4];
};

/* Missing channels become 0, and alpha 1. sRGB is decoded. */
struct lc_texel lc_texel_unpack(struct lc_builder *b, const struct lc_format *format,
                                const struct lc_element_bits *bits);

/* Clamps, encodes sRGB and rounds. Channels that the format lacks may be NULL. */
struct lc_element_bits lc_texel_pack(struct lc_builder *b, const struct lc_format *format,
                                     const struct lc_texel *texel);

/* Accesses an element that is aligned only as Vulkan requires (to its channels, or as a whole if it is packed), so it
 * may straddle two pages. The load returns whether all of it is bound. */
lc_value lc_element_load(struct lc_builder *b, const struct lc_format *format, const struct lc_region *region,
                         const struct lc_region_access *access, struct lc_element_bits *bits);
void lc_element_store(struct lc_builder *b, const struct lc_format *format, const struct lc_region *region,
                      const struct lc_region_access *access, const struct lc_element_bits *bits);

/* The LC_BOOL `x op y`, for depth comparison and the depth and stencil tests. Integers are signed. */
lc_value lc_emit_compare(struct lc_builder *b, VkCompareOp op, lc_value x, lc_value y);
