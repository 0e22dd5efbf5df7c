/* Decoders that are emitted as vector code: each lane holds a block of 4x4 texels, and gets one texel of its own block
 * or of another lane's. What the texels of a block share is emitted for each, and merged by the builder. */
#pragma once

#include "sampler/format/texel.h"

struct lc_block_texel {
    const struct lc_format *format;
    const lc_value *words; /* of each lane's block */
    lc_value lane;         /* whose block is read, below 16; NULL: the lane's own */
    lc_value index;        /* of the texel, in row order */
};

/* Returns an element of the format's lc_decoded_format(). */
typedef lc_value lc_lane_decoder(struct lc_builder *b, const struct lc_block_texel *at);

/* NULL for a format whose blocks go through sampler/blocks/cache.h. */
lc_lane_decoder *lc_lane_decoder_of(const struct lc_format *format);

lc_lane_decoder lc_emit_bc1, lc_emit_bc2, lc_emit_bc3, lc_emit_bc4_bc5, lc_emit_bc7;

/* ---- For the decoders ---- */

/* A value that was worked out for each lane's block, as the block that is read has it. */
lc_value lc_block_value(struct lc_builder *b, const struct lc_block_texel *at, lc_value value);

/* The same, for number `which` of up to four such values. */
lc_value lc_block_choice(struct lc_builder *b, const struct lc_block_texel *at, const lc_value *values, uint32_t count,
                         lc_value which);

/* Turns four LC_I16X2, with one 8-bit channel of two colours each, into those colours. */
void lc_join_channels(struct lc_builder *b, const lc_value pairs[4], lc_value colors[2]);
