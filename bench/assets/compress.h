/* A quick, rough encoder of block-compressed formats. */
#pragma once

#include "examples/common/vkx.h"

/* The blocks, for free(), of a square of RGBA texels, and their size. NULL unless `format` is BC1_RGB, BC3, BC5 or BC7,
 * as UNORM. */
uint8_t *compress(VkFormat format, const uint8_t *texels, uint32_t side_px, size_t *size_B);
