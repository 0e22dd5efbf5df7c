/* What each format is, from vk.xml. */
#pragma once

#include "memory/image_layout.h"

#include <vulkan/vulkan_core.h>

enum lc_numeric {
    LC_NUMERIC_NONE,
    LC_UNORM,
    LC_SNORM,
    LC_USCALED,
    LC_SSCALED,
    LC_UINT,
    LC_SINT,
    LC_UFLOAT,
    LC_SFLOAT,
    LC_SRGB, /* alpha is LC_UNORM */
};

enum lc_compression { LC_UNCOMPRESSED, LC_COMPRESSED_BC, LC_COMPRESSED_ETC, LC_COMPRESSED_ASTC, LC_COMPRESSED_OTHER };

struct lc_channel {
    uint8_t numeric; /* enum lc_numeric; NONE: the format lacks the channel */
    uint8_t bits;
    uint8_t first_bit;    /* within the little-endian element */
    uint8_t padding_bits; /* of the X6 and X4 formats: the rest of the channel's 16-bit word, below it */
};

struct lc_format_plane {
    VkFormat format;
    VkImageAspectFlagBits aspect;
    uint8_t width_shift, height_shift; /* chroma subsampling */
};

struct lc_format {
    VkFormat format;
    const char *name;
    VkImageAspectFlags aspects; /* COLOR, or DEPTH and STENCIL */
    enum lc_compression compression;
    uint8_t element_B, element_width_px, element_height_px;
    bool needs_ycbcr_conversion;
    /* R, G, B and A. A plane of depth or of stencil has its value in R. Compressed channels have no bits. */
    struct lc_channel channels[4];
    /* Depth and stencil are planes too, of single-aspect formats. A format of one plane is that plane's format. */
    uint8_t plane_count;
    struct lc_format_plane planes[LC_MAX_PLANES];
};

/* NULL for VK_FORMAT_UNDEFINED, for the formats of vendors, and for what vk.xml does not list. */
const struct lc_format *lc_format(VkFormat format);

/* The plane that holds one aspect: COLOR, DEPTH, STENCIL, PLANE_n or MEMORY_PLANE_n. */
uint32_t lc_format_plane_index(const struct lc_format *format, VkImageAspectFlagBits aspect);

static inline bool lc_format_is_integer(const struct lc_format *format)
{
    return format->channels[0].numeric == LC_UINT || format->channels[0].numeric == LC_SINT;
}

/* Multi-planar and packed 4:2:2 formats. Their images have one level. */
static inline bool lc_format_has_separate_chroma(const struct lc_format *format)
{
    return format->needs_ycbcr_conversion && (format->plane_count > 1 || format->element_width_px > 1);
}
