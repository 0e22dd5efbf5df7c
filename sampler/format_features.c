#include "sampler/format_features.h"

#include "base/util.h"
#include "sampler/blocks/decode.h"

#define FEATURE(name) VK_FORMAT_FEATURE_2_##name##_BIT

#define TRANSFER_FEATURES (FEATURE(TRANSFER_SRC) | FEATURE(TRANSFER_DST))
#define SAMPLED_FEATURES \
    (TRANSFER_FEATURES | FEATURE(SAMPLED_IMAGE) | FEATURE(SAMPLED_IMAGE_FILTER_MINMAX) | FEATURE(BLIT_SRC))
#define FORMATLESS_FEATURES (FEATURE(STORAGE_READ_WITHOUT_FORMAT) | FEATURE(STORAGE_WRITE_WITHOUT_FORMAT))

static bool has_atomics(const struct lc_format *format)
{
    const struct lc_channel *red = &format->channels[0];
    return red->bits == format->element_B * 8 && (red->bits == 32 || (red->bits == 64 && lc_format_is_integer(format)));
}

/* Of the formats with 64-bit channels, shaders can name only those of one integer. */
static bool is_plain_color(const struct lc_format *format)
{
    return format->aspects == VK_IMAGE_ASPECT_COLOR_BIT && format->compression == LC_UNCOMPRESSED &&
           !format->needs_ycbcr_conversion && (format->channels[0].bits < 64 || has_atomics(format));
}

static bool is_scaled(const struct lc_format *format)
{
    return format->channels[0].numeric == LC_USCALED || format->channels[0].numeric == LC_SSCALED;
}

static bool is_storable(const struct lc_format *format)
{
    return lc_is_pow2(format->element_B) && !is_scaled(format);
}

static VkFormatFeatureFlags2 color_features(const struct lc_format *format)
{
    VkFormatFeatureFlags2 features = TRANSFER_FEATURES | FEATURE(SAMPLED_IMAGE);
    if (is_storable(format))
        features |= FEATURE(STORAGE_IMAGE) | FORMATLESS_FEATURES;
    if (has_atomics(format))
        features |= FEATURE(STORAGE_IMAGE_ATOMIC);
    if (format->channels[0].bits == 64)
        return features;

    features |= SAMPLED_FEATURES | FEATURE(BLIT_DST);
    if (!lc_format_is_integer(format))
        features |= FEATURE(SAMPLED_IMAGE_FILTER_LINEAR);
    /* A write mask cannot spare one of the channels that share an exponent. */
    if (is_storable(format) && format->format != VK_FORMAT_E5B9G9R9_UFLOAT_PACK32)
        features |= FEATURE(COLOR_ATTACHMENT) | (lc_format_is_integer(format) ? 0 : FEATURE(COLOR_ATTACHMENT_BLEND));
    return features;
}

static VkFormatFeatureFlags2 depth_stencil_features(const struct lc_format *format)
{
    VkFormatFeatureFlags2 features = SAMPLED_FEATURES | FEATURE(BLIT_DST) | FEATURE(DEPTH_STENCIL_ATTACHMENT);
    if (format->aspects & VK_IMAGE_ASPECT_DEPTH_BIT)
        features |= FEATURE(SAMPLED_IMAGE_FILTER_LINEAR) | FEATURE(SAMPLED_IMAGE_DEPTH_COMPARISON);
    return features;
}

static VkFormatFeatureFlags2 ycbcr_features(const struct lc_format *format)
{
    return TRANSFER_FEATURES | FEATURE(SAMPLED_IMAGE) | FEATURE(SAMPLED_IMAGE_FILTER_LINEAR) |
           FEATURE(MIDPOINT_CHROMA_SAMPLES) | FEATURE(COSITED_CHROMA_SAMPLES) |
           FEATURE(SAMPLED_IMAGE_YCBCR_CONVERSION_LINEAR_FILTER) |
           FEATURE(SAMPLED_IMAGE_YCBCR_CONVERSION_SEPARATE_RECONSTRUCTION_FILTER) |
           (format->plane_count > 1 ? FEATURE(DISJOINT) : 0);
}

VkFormatFeatureFlags2 lc_format_image_features(VkFormat vk_format)
{
    const struct lc_format *format = lc_format(vk_format);
    if (!format)
        return 0;
    if (format->compression != LC_UNCOMPRESSED)
        return lc_decoded_format(format) ? SAMPLED_FEATURES | FEATURE(SAMPLED_IMAGE_FILTER_LINEAR) : 0;
    if (format->needs_ycbcr_conversion)
        return ycbcr_features(format);
    if (format->aspects != VK_IMAGE_ASPECT_COLOR_BIT)
        return depth_stencil_features(format);
    return is_plain_color(format) ? color_features(format) : 0;
}

VkFormatFeatureFlags2 lc_format_buffer_features(VkFormat vk_format)
{
    const struct lc_format *format = lc_format(vk_format);
    if (!format || !is_plain_color(format))
        return 0;
    VkFormatFeatureFlags2 features = FEATURE(UNIFORM_TEXEL_BUFFER);
    if (format->channels[0].bits < 64)
        features |= FEATURE(VERTEX_BUFFER);
    if (is_storable(format))
        features |= FEATURE(STORAGE_TEXEL_BUFFER) | FORMATLESS_FEATURES;
    if (has_atomics(format))
        features |= FEATURE(STORAGE_TEXEL_BUFFER_ATOMIC);
    return features;
}
