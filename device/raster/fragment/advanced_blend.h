/* Blend operations that take no factors, and work on whole colours. */
#pragma once

#include "base/util.h"
#include "device/command/graphics_state.h"
#include "sampler/format/texel.h"

static inline bool lc_is_advanced_blend(VkBlendOp op)
{
    return op > VK_BLEND_OP_MAX;
}

/* The colours are floats, and the source has been clamped to the attachment's range. */
struct lc_texel lc_emit_advanced_blend(struct lc_builder *b, VkBlendOp op, const struct lc_advanced_blend *options,
                                       struct lc_texel source, struct lc_texel destination);
