#include "sampler/blocks/decode.h"

#include "base/util.h"
#include "sampler/blocks/lanes.h"

struct codec {
    const struct lc_format *decoded;
    lc_block_decoder *decode; /* a format has one of these */
    lc_lane_decoder *emit;
};

/* A decoded element is padded to a power of two, even where the format has three channels. */
#define CHANNEL(numeric, bits, index) {numeric, bits, (index) * (bits)}
#define DECODED(size_B, ...)                                        \
    &(const struct lc_format){.aspects = VK_IMAGE_ASPECT_COLOR_BIT, \
                              .element_B = (size_B),                \
                              .element_width_px = 1,                \
                              .element_height_px = 1,               \
                              .channels = {__VA_ARGS__},            \
                              .plane_count = 1}
#define RGB(numeric, bits) CHANNEL(numeric, bits, 0), CHANNEL(numeric, bits, 1), CHANNEL(numeric, bits, 2)
#define RGB8(numeric) DECODED(4, RGB(numeric, 8))
#define RGBA8(numeric) DECODED(4, RGB(numeric, 8), CHANNEL(LC_UNORM, 8, 3))
#define R16(numeric) DECODED(4, CHANNEL(numeric, 16, 0))
#define RG16(numeric) DECODED(4, CHANNEL(numeric, 16, 0), CHANNEL(numeric, 16, 1))
#define RGB16F DECODED(8, RGB(LC_SFLOAT, 16))

#define CODEC(name) [VK_FORMAT_##name##_BLOCK - VK_FORMAT_BC1_RGB_UNORM_BLOCK]

static const struct codec codecs[] = {
    CODEC(BC1_RGB_UNORM) = {RGB8(LC_UNORM), .emit = lc_emit_bc1},
    CODEC(BC1_RGB_SRGB) = {RGB8(LC_SRGB), .emit = lc_emit_bc1},
    CODEC(BC1_RGBA_UNORM) = {RGBA8(LC_UNORM), .emit = lc_emit_bc1},
    CODEC(BC1_RGBA_SRGB) = {RGBA8(LC_SRGB), .emit = lc_emit_bc1},
    CODEC(BC2_UNORM) = {RGBA8(LC_UNORM), .emit = lc_emit_bc2},
    CODEC(BC2_SRGB) = {RGBA8(LC_SRGB), .emit = lc_emit_bc2},
    CODEC(BC3_UNORM) = {RGBA8(LC_UNORM), .emit = lc_emit_bc3},
    CODEC(BC3_SRGB) = {RGBA8(LC_SRGB), .emit = lc_emit_bc3},
    CODEC(BC4_UNORM) = {R16(LC_UNORM), .emit = lc_emit_bc4_bc5},
    CODEC(BC4_SNORM) = {R16(LC_SNORM), .emit = lc_emit_bc4_bc5},
    CODEC(BC5_UNORM) = {RG16(LC_UNORM), .emit = lc_emit_bc4_bc5},
    CODEC(BC5_SNORM) = {RG16(LC_SNORM), .emit = lc_emit_bc4_bc5},
    CODEC(BC6H_UFLOAT) = {RGB16F, lc_decode_bc6h},
    CODEC(BC6H_SFLOAT) = {RGB16F, lc_decode_bc6h},
    CODEC(BC7_UNORM) = {RGBA8(LC_UNORM), .emit = lc_emit_bc7},
    CODEC(BC7_SRGB) = {RGBA8(LC_SRGB), .emit = lc_emit_bc7},
    CODEC(ETC2_R8G8B8_UNORM) = {RGB8(LC_UNORM), lc_decode_etc2},
    CODEC(ETC2_R8G8B8_SRGB) = {RGB8(LC_SRGB), lc_decode_etc2},
    CODEC(ETC2_R8G8B8A1_UNORM) = {RGBA8(LC_UNORM), lc_decode_etc2},
    CODEC(ETC2_R8G8B8A1_SRGB) = {RGBA8(LC_SRGB), lc_decode_etc2},
    CODEC(ETC2_R8G8B8A8_UNORM) = {RGBA8(LC_UNORM), lc_decode_etc2_eac},
    CODEC(ETC2_R8G8B8A8_SRGB) = {RGBA8(LC_SRGB), lc_decode_etc2_eac},
    CODEC(EAC_R11_UNORM) = {R16(LC_UNORM), lc_decode_eac},
    CODEC(EAC_R11_SNORM) = {R16(LC_SNORM), lc_decode_eac},
    CODEC(EAC_R11G11_UNORM) = {RG16(LC_UNORM), lc_decode_eac},
    CODEC(EAC_R11G11_SNORM) = {RG16(LC_SNORM), lc_decode_eac},
};

/* For all block sizes. */
static const struct codec astc_unorm = {DECODED(8, RGB(LC_SFLOAT, 16), CHANNEL(LC_SFLOAT, 16, 3)), lc_decode_astc};
static const struct codec astc_srgb = {RGBA8(LC_SRGB), lc_decode_astc};

static const struct codec *codec_of(const struct lc_format *format)
{
    if (format->compression == LC_COMPRESSED_ASTC)
        return format->channels[0].numeric == LC_SRGB ? &astc_srgb : &astc_unorm;
    uint32_t index = (uint32_t)format->format - VK_FORMAT_BC1_RGB_UNORM_BLOCK;
    return index < LC_COUNT(codecs) ? &codecs[index] : NULL;
}

const struct lc_format *lc_decoded_format(const struct lc_format *format)
{
    if (format->compression == LC_UNCOMPRESSED)
        return format;
    return codec_of(format) ? codec_of(format)->decoded : NULL;
}

lc_lane_decoder *lc_lane_decoder_of(const struct lc_format *format)
{
    return format->compression == LC_COMPRESSED_BC ? codec_of(format)->emit : NULL;
}

void lc_decode_block(const struct lc_block *block, uint32_t texels[2][LC_BLOCK_TEXELS])
{
    codec_of(block->format)->decode(block, texels);
}
