#include "tests/support/format_model.h"

#include <math.h>
#include <string.h>

#define FORMAT(name, ...) {VK_FORMAT_##name, #name, __VA_ARGS__}

/* `count` channels of `bits` each, in RGBA order. */
#define PLAIN(channels, numeric, count, bits)                                                    \
    FORMAT(channels##_##numeric, (count) * (bits) / 8, TEST_##numeric,                           \
           {bits, (count) > 1 ? (bits) : 0, (count) > 2 ? (bits) : 0, (count) > 3 ? (bits) : 0}, \
           {0, bits, 2 * (bits), 3 * (bits)})
#define FAMILY(numeric, n) \
    PLAIN(R##n, numeric, 1, n), PLAIN(R##n##G##n, numeric, 2, n), PLAIN(R##n##G##n##B##n##A##n, numeric, 4, n)

const struct test_format test_formats[] = {
    FAMILY(UNORM, 8),
    FAMILY(SNORM, 8),
    FAMILY(UINT, 8),
    FAMILY(SINT, 8),
    FAMILY(UNORM, 16),
    FAMILY(SNORM, 16),
    FAMILY(UINT, 16),
    FAMILY(SINT, 16),
    FAMILY(SFLOAT, 16),
    FAMILY(UINT, 32),
    FAMILY(SINT, 32),
    FAMILY(SFLOAT, 32),
    PLAIN(R8G8B8A8, SRGB, 4, 8),
    PLAIN(R8G8B8, UNORM, 3, 8),
    PLAIN(R32G32B32, SFLOAT, 3, 32),
    PLAIN(R64, UINT, 1, 64),
    FORMAT(B8G8R8A8_UNORM, 4, TEST_UNORM, {8, 8, 8, 8}, {16, 8, 0, 24}),
    FORMAT(B8G8R8A8_SRGB, 4, TEST_SRGB, {8, 8, 8, 8}, {16, 8, 0, 24}),
    FORMAT(R5G6B5_UNORM_PACK16, 2, TEST_UNORM, {5, 6, 5}, {11, 5, 0}),
    FORMAT(A1R5G5B5_UNORM_PACK16, 2, TEST_UNORM, {5, 5, 5, 1}, {10, 5, 0, 15}),
    FORMAT(B4G4R4A4_UNORM_PACK16, 2, TEST_UNORM, {4, 4, 4, 4}, {4, 8, 12, 0}),
    FORMAT(A2B10G10R10_UNORM_PACK32, 4, TEST_UNORM, {10, 10, 10, 2}, {0, 10, 20, 30}),
    FORMAT(A2B10G10R10_UINT_PACK32, 4, TEST_UINT, {10, 10, 10, 2}, {0, 10, 20, 30}),
    FORMAT(B10G11R11_UFLOAT_PACK32, 4, TEST_UFLOAT, {11, 11, 10}, {0, 11, 22}),
    FORMAT(D16_UNORM, 2, TEST_UNORM, {16}),
    FORMAT(X8_D24_UNORM_PACK32, 4, TEST_UNORM, {24}),
    FORMAT(D32_SFLOAT, 4, TEST_SFLOAT, {32}),
    FORMAT(S8_UINT, 1, TEST_UINT, {8}),
    FORMAT(BC1_RGB_UNORM_BLOCK, 8, TEST_BLOCKS),
    FORMAT(BC1_RGBA_UNORM_BLOCK, 8, TEST_BLOCKS),
    FORMAT(BC2_UNORM_BLOCK, 16, TEST_BLOCKS),
    FORMAT(BC3_SRGB_BLOCK, 16, TEST_BLOCKS),
    FORMAT(BC4_UNORM_BLOCK, 8, TEST_BLOCKS),
    FORMAT(BC5_SNORM_BLOCK, 16, TEST_BLOCKS),
    FORMAT(BC6H_UFLOAT_BLOCK, 16, TEST_BLOCKS),
    FORMAT(BC7_UNORM_BLOCK, 16, TEST_BLOCKS),
    FORMAT(ETC2_R8G8B8_UNORM_BLOCK, 8, TEST_BLOCKS),
    FORMAT(ASTC_4x4_UNORM_BLOCK, 16, TEST_BLOCKS),
    {0},
};

static VkFormat aspect_format(VkFormat format, VkImageAspectFlags aspect)
{
    if (aspect == VK_IMAGE_ASPECT_STENCIL_BIT)
        return VK_FORMAT_S8_UINT;
    switch (format) {
    case VK_FORMAT_D16_UNORM_S8_UINT: return VK_FORMAT_D16_UNORM;
    case VK_FORMAT_D24_UNORM_S8_UINT: return VK_FORMAT_X8_D24_UNORM_PACK32;
    case VK_FORMAT_D32_SFLOAT_S8_UINT: return VK_FORMAT_D32_SFLOAT;
    default: return format;
    }
}

const struct test_format *test_format(VkFormat format, VkImageAspectFlags aspect)
{
    for (const struct test_format *row = test_formats; row->name; row++) {
        if (row->format == aspect_format(format, aspect))
            return row;
    }
    vkx_fail("the model lacks format %d", format);
}

bool test_format_has(VkFormat format, VkFormatFeatureFlags features)
{
    VkFormatProperties properties;
    vkGetPhysicalDeviceFormatProperties(vk->physical, format, &properties);
    return (properties.optimalTilingFeatures & features) == features;
}

bool test_format_is_integer(const struct test_format *format)
{
    return format->numeric == TEST_UINT || format->numeric == TEST_SINT;
}

bool test_format_is_color(const struct test_format *format)
{
    return format->format < VK_FORMAT_D16_UNORM;
}

const char *test_format_prefix(const struct test_format *format)
{
    if (!test_format_is_integer(format))
        return "";
    return format->numeric == TEST_UINT ? "u" : "i";
}

/* ---- One channel ---- */

struct channel {
    enum test_numeric numeric;
    int bits;
};

static struct channel channel_of(const struct test_format *format, uint32_t index)
{
    bool linear_alpha = format->numeric == TEST_SRGB && index == 3;
    return (struct channel){linear_alpha ? TEST_UNORM : format->numeric, format->bits[index]};
}

struct float_layout {
    int mantissa_bits, exponent_bits, bias;
};

static struct float_layout float_layout(struct channel channel)
{
    int exponent_bits = channel.bits == 32 ? 8 : 5;
    int sign_bits = channel.numeric == TEST_SFLOAT;
    return (struct float_layout){channel.bits - exponent_bits - sign_bits, exponent_bits,
                                 (1 << (exponent_bits - 1)) - 1};
}

/* The biased exponent that scales `value`, which for denormals is 1. */
static int float_exponent(struct float_layout layout, double value)
{
    return value == 0 ? 1 : LC_MAX(ilogb(value) + layout.bias, 1);
}

static double decode_float(struct float_layout layout, uint64_t bits)
{
    uint64_t mantissa = bits & lc_low_bits(layout.mantissa_bits);
    int exponent = (int)(bits >> layout.mantissa_bits & lc_low_bits(layout.exponent_bits));
    double sign = bits >> (layout.mantissa_bits + layout.exponent_bits) ? -1 : 1;
    if (exponent == 2 * layout.bias + 1)
        return mantissa ? NAN : sign * INFINITY;
    if (exponent)
        mantissa |= UINT64_C(1) << layout.mantissa_bits;
    return sign * ldexp((double)mantissa, LC_MAX(exponent, 1) - layout.bias - layout.mantissa_bits);
}

/* For values in the format's finite range. */
static uint64_t encode_float(struct float_layout layout, double value)
{
    int exponent = float_exponent(layout, value);
    uint64_t mantissa = (uint64_t)rint(ldexp(fabs(value), layout.mantissa_bits + layout.bias - exponent));
    uint64_t sign = (uint64_t)(value < 0) << (layout.mantissa_bits + layout.exponent_bits);
    return sign | (((uint64_t)(exponent - 1) << layout.mantissa_bits) + mantissa);
}

static double srgb_to_linear(double value)
{
    return value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4);
}

static double linear_to_srgb(double value)
{
    return value <= 0.0031308 ? value * 12.92 : 1.055 * pow(value, 1 / 2.4) - 0.055;
}

static double decode_channel(struct channel channel, uint64_t bits)
{
    double top = ldexp(1, channel.bits);
    double as_signed = (double)bits < top / 2 ? (double)bits : (double)bits - top;
    switch (channel.numeric) {
    case TEST_UNORM: return (double)bits / (top - 1);
    case TEST_SRGB: return srgb_to_linear((double)bits / (top - 1));
    case TEST_SNORM: return fmax(as_signed / (top / 2 - 1), -1);
    case TEST_UINT: return (double)bits;
    case TEST_SINT: return as_signed;
    default: return decode_float(float_layout(channel), bits);
    }
}

static uint64_t encode_channel(struct channel channel, double value)
{
    double top = ldexp(1, channel.bits);
    switch (channel.numeric) {
    case TEST_UNORM: return llrint(LC_CLAMP(value, 0, 1) * (top - 1));
    case TEST_SRGB: return llrint(linear_to_srgb(LC_CLAMP(value, 0, 1)) * (top - 1));
    case TEST_SNORM: return llrint(LC_CLAMP(value, -1, 1) * (top / 2 - 1));
    case TEST_UINT: return llrint(LC_CLAMP(value, 0, top - 1));
    case TEST_SINT: return llrint(LC_CLAMP(value, -top / 2, top / 2 - 1));
    case TEST_UFLOAT: return encode_float(float_layout(channel), fmax(value, 0));
    default: return encode_float(float_layout(channel), value);
    }
}

/* ---- Elements ---- */

void test_decode(const struct test_format *format, const void *element, double color[4])
{
    unsigned __int128 bits = 0;
    memcpy(&bits, element, format->element_B);
    for (uint32_t i = 0; i < 4; i++) {
        uint64_t field = (uint64_t)(bits >> format->first_bit[i] % 128) & lc_low_bits(format->bits[i]);
        color[i] = format->bits[i] ? decode_channel(channel_of(format, i), field) : i == 3;
    }
}

void test_encode(const struct test_format *format, const double color[4], void *element)
{
    unsigned __int128 bits = 0;
    for (uint32_t i = 0; i < 4 && format->bits[i]; i++) {
        uint64_t field = encode_channel(channel_of(format, i), color[i]) & lc_low_bits(format->bits[i]);
        bits |= (unsigned __int128)field << format->first_bit[i];
    }
    memcpy(element, &bits, format->element_B);
}

double test_format_step(const struct test_format *format, uint32_t index, double value)
{
    struct channel channel = channel_of(format, index);
    if (!channel.bits || test_format_is_integer(format))
        return 0;
    double top = ldexp(1, channel.bits);
    struct float_layout layout = float_layout(channel);
    switch (channel.numeric) {
    case TEST_UNORM: return 1 / (top - 1);
    case TEST_SNORM: return 1 / (top / 2 - 1);
    case TEST_SRGB: return srgb_to_linear(linear_to_srgb(value) + 1 / (top - 1)) - value;
    default: return ldexp(1, float_exponent(layout, value) - layout.bias - layout.mantissa_bits);
    }
}

void test_random_element(const struct test_format *format, struct test_random *random, void *element)
{
    bool has_padding = format->format == VK_FORMAT_X8_D24_UNORM_PACK32;
    if (format->numeric != TEST_SFLOAT && format->numeric != TEST_UFLOAT && !has_padding) {
        test_random_fill(random, element, format->element_B);
        return;
    }
    /* Multiples of 2^-12 are never denormal, which a driver may flush. */
    int32_t low = format->numeric == TEST_SFLOAT && test_format_is_color(format) ? -4096 : 0;
    double color[4];
    for (uint32_t i = 0; i < 4; i++)
        color[i] = test_random_between(random, low, 4096) / 4096.0;
    test_encode(format, color, element);
}

VkClearColorValue test_color_to_shader(const struct test_format *format, const double color[4])
{
    VkClearColorValue value;
    for (uint32_t i = 0; i < 4; i++) {
        if (test_format_is_integer(format))
            value.uint32[i] = (uint32_t)(int64_t)color[i];
        else
            value.float32[i] = (float)color[i];
    }
    return value;
}

void test_color_from_shader(const struct test_format *format, const VkClearColorValue *value, double color[4])
{
    for (uint32_t i = 0; i < 4; i++) {
        switch (format->numeric) {
        case TEST_UINT: color[i] = value->uint32[i]; break;
        case TEST_SINT: color[i] = value->int32[i]; break;
        default: color[i] = value->float32[i];
        }
    }
}

bool test_compare(VkCompareOp op, double reference, double stored)
{
    /* The operators are numbered by the outcomes that they accept. */
    return (reference < stored && (op & VK_COMPARE_OP_LESS)) || (reference == stored && (op & VK_COMPARE_OP_EQUAL)) ||
           (reference > stored && (op & VK_COMPARE_OP_GREATER));
}

void test_random_color(const struct test_format *format, struct test_random *random, double color[4])
{
    uint8_t element[TEST_MAX_ELEMENT_B];
    test_random_element(format, random, element);
    test_decode(format, element, color);
}
