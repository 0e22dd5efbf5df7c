/* The layouts that generated code relies on, in bytes. They are the same on every host. */
#include "base/util.h"
#include "sampler/fetch/view.h"

LC_ASSERT_SIZE(lc_view_level, 112);
LC_ASSERT_OFFSET(lc_view_level, host, 0);
LC_ASSERT_OFFSET(lc_view_level, start_B, 8);
LC_ASSERT_OFFSET(lc_view_level, entries, 16);
LC_ASSERT_OFFSET(lc_view_level, extent_px, 24);
LC_ASSERT_OFFSET(lc_view_level, subtexels, 36);
LC_ASSERT_OFFSET(lc_view_level, step_B, 48);
LC_ASSERT_OFFSET(lc_view_level, jump_B, 72);
LC_ASSERT_OFFSET(lc_view_level, block_shift, 96);
LC_ASSERT_OFFSET(lc_view_level, last_cell, 100);
LC_ASSERT_OFFSET(lc_view_level, first_slice, 108);

LC_ASSERT_SIZE(lc_view, 1840);
LC_ASSERT_OFFSET(lc_view, level_count, 0);
LC_ASSERT_OFFSET(lc_view, samples, 4);
LC_ASSERT_OFFSET(lc_view, first_readable_level, 8);
LC_ASSERT_OFFSET(lc_view, level_hint_B, 12);
LC_ASSERT_OFFSET(lc_view, min_level, 16);
LC_ASSERT_OFFSET(lc_view, max_level, 20);
LC_ASSERT_OFFSET(lc_view, decode_blocks, 24);
LC_ASSERT_OFFSET(lc_view, decode_texels, 32);
LC_ASSERT_OFFSET(lc_view, levels, 40);

LC_ASSERT_SIZE(lc_sampler, 40);
LC_ASSERT_OFFSET(lc_sampler, lod_bias, 4);
LC_ASSERT_OFFSET(lc_sampler, min_lod, 8);
LC_ASSERT_OFFSET(lc_sampler, max_lod, 12);
LC_ASSERT_OFFSET(lc_sampler, max_anisotropy, 16);
LC_ASSERT_OFFSET(lc_sampler, border, 20);
LC_ASSERT_OFFSET(lc_sampler, border_unorm8, 36);

LC_ASSERT_SIZE(lc_block_request, 1224);
LC_ASSERT_OFFSET(lc_block_request, texels, 0);
LC_ASSERT_OFFSET(lc_block_request, blocks, 1152);

LC_ASSERT_SIZE(lc_texel_request, 384);
LC_ASSERT_OFFSET(lc_texel_request, texels, 0);
LC_ASSERT_OFFSET(lc_texel_request, blocks, 128);
LC_ASSERT_OFFSET(lc_texel_request, position_px, 256);
