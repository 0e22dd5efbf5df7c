#include "sampler/blocks/decode.h"

#include "base/util.h"

struct codec {
    lc_block_decoder *decode;
    const struct lc_format *decoded;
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
    CODEC(BC1_RGB_UNORM) = {lc_decode_bc1, RGB8(LC_UNORM)},
    CODEC(BC1_RGB_SRGB) = {lc_decode_bc1, RGB8(LC_SRGB)},
    CODEC(BC1_RGBA_UNORM) = {lc_decode_bc1, RGBA8(LC_UNORM)},
    CODEC(BC1_RGBA_SRGB) = {lc_decode_bc1, RGBA8(LC_SRGB)},
    CODEC(BC2_UNORM) = {lc_decode_bc2, RGBA8(LC_UNORM)},
    CODEC(BC2_SRGB) = {lc_decode_bc2, RGBA8(LC_SRGB)},
    CODEC(BC3_UNORM) = {lc_decode_bc3, RGBA8(LC_UNORM)},
    CODEC(BC3_SRGB) = {lc_decode_bc3, RGBA8(LC_SRGB)},
    CODEC(BC4_UNORM) = {lc_decode_bc4_bc5, R16(LC_UNORM)},
    CODEC(BC4_SNORM) = {lc_decode_bc4_bc5, R16(LC_SNORM)},
    CODEC(BC5_UNORM) = {lc_decode_bc4_bc5, RG16(LC_UNORM)},
    CODEC(BC5_SNORM) = {lc_decode_bc4_bc5, RG16(LC_SNORM)},
    CODEC(BC6H_UFLOAT) = {lc_decode_bc6h, RGB16F},
    CODEC(BC6H_SFLOAT) = {lc_decode_bc6h, RGB16F},
    CODEC(BC7_UNORM) = {lc_decode_bc7, RGBA8(LC_UNORM)},
    CODEC(BC7_SRGB) = {lc_decode_bc7, RGBA8(LC_SRGB)},
    CODEC(ETC2_R8G8B8_UNORM) = {lc_decode_etc2, RGB8(LC_UNORM)},
    CODEC(ETC2_R8G8B8_SRGB) = {lc_decode_etc2, RGB8(LC_SRGB)},
    CODEC(ETC2_R8G8B8A1_UNORM) = {lc_decode_etc2, RGBA8(LC_UNORM)},
    CODEC(ETC2_R8G8B8A1_SRGB) = {lc_decode_etc2, RGBA8(LC_SRGB)},
    CODEC(ETC2_R8G8B8A8_UNORM) = {lc_decode_etc2_eac, RGBA8(LC_UNORM)},
    CODEC(ETC2_R8G8B8A8_SRGB) = {lc_decode_etc2_eac, RGBA8(LC_SRGB)},
    CODEC(EAC_R11_UNORM) = {lc_decode_eac, R16(LC_UNORM)},
    CODEC(EAC_R11_SNORM) = {lc_decode_eac, R16(LC_SNORM)},
    CODEC(EAC_R11G11_UNORM) = {lc_decode_eac, RG16(LC_UNORM)},
    CODEC(EAC_R11G11_SNORM) = {lc_decode_eac, RG16(LC_SNORM)},
};

/* For all block sizes. */
static const struct codec astc_unorm = {lc_decode_astc, DECODED(8, RGB(LC_SFLOAT, 16), CHANNEL(LC_SFLOAT, 16, 3))};
static const struct codec astc_srgb = {lc_decode_astc, RGBA8(LC_SRGB)};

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

void lc_decode_block(const struct lc_block *block, uint32_t texels[2][LC_BLOCK_TEXELS])
{
    codec_of(block->format)->decode(block, texels);
}
