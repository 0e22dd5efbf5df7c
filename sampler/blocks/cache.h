/* How routines read compressed formats. They call these, which keep the thread's recently decoded blocks: a block is
 * decoded once for the many taps that fall in it, and no decoder needs compiling. */
#pragma once

#include "jit/access/abi.h"
#include "jit/ir/types.h"

#include <vulkan/vulkan_core.h>

enum { LC_MAX_REQUEST_BLOCKS = 9 };

/* Whole blocks of 4x4 texels. */
struct lc_block_request {
    uint32_t texels[LC_MAX_REQUEST_BLOCKS][2][LC_LANES]; /* the result: by block, by word, then in row order */
    const uint8_t *blocks[LC_MAX_REQUEST_BLOCKS];
};

/* One texel for each lane. */
struct lc_texel_request {
    uint32_t texels[2][LC_LANES]; /* the result, by word */
    const uint8_t *blocks[LC_LANES];
    uint32_t position_px[2][LC_LANES]; /* x and y within the block */
};

/* Texels come in the format's lc_decoded_format(). */
typedef void lc_block_reader(struct lc_thread_context *context, void *request, VkFormat format, uint32_t extent);

/* `extent` is the number of blocks in a struct lc_block_request. */
lc_block_reader lc_decode_blocks;

/* `extent` has a bit for each lane that is wanted of a struct lc_texel_request. */
lc_block_reader lc_decode_texels;
