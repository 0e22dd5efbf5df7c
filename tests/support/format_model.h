/* Formats as the specification defines them, in plain scalar arithmetic and independent of the driver's tables. */
#pragma once

#include "tests/support/harness.h"

enum test_numeric { TEST_UNORM, TEST_SNORM, TEST_SRGB, TEST_UINT, TEST_SINT, TEST_SFLOAT, TEST_UFLOAT, TEST_BLOCKS };

enum { TEST_MAX_ELEMENT_B = 16 };

struct test_format {
    VkFormat format;
    const char *name;
    uint32_t element_B;
    enum test_numeric numeric; /* TEST_BLOCKS: compressed 4x4 blocks, which the model treats as mere bytes */
    uint8_t bits[4];           /* of R, G, B and A */
    uint8_t first_bit[4];
};

/* Ends with a row that has no name. */
extern const struct test_format test_formats[];

/* The format of one aspect, as copies to buffers lay it out. `aspect` matters only for depth with stencil. */
const struct test_format *test_format(VkFormat format, VkImageAspectFlags aspect);

/* Whether optimal images of the format have all of `features`. */
bool test_format_has(VkFormat format, VkFormatFeatureFlags features);

bool test_format_is_integer(const struct test_format *format);
bool test_format_is_color(const struct test_format *format);

/* What GLSL puts in front of "vec4" and "sampler2D": "", "i" or "u". */
const char *test_format_prefix(const struct test_format *format);

/* Channels that the format lacks read as 0, 0, 0 and 1. */
void test_decode(const struct test_format *format, const void *element, double color[4]);

/* Clamps, and rounds to nearest. */
void test_encode(const struct test_format *format, const double color[4], void *element);

/* The distance from `value` to the next that a channel can hold; 0 for integers and missing channels. */
double test_format_step(const struct test_format *format, uint32_t channel, double value);

/* An element whose unused bits are zero, and whose floats lie in [0, 1], or in [-1, 1] for signed colours. */
void test_random_element(const struct test_format *format, struct test_random *random, void *element);

/* A colour as a shader or a clear takes it, and back. */
VkClearColorValue test_color_to_shader(const struct test_format *format, const double color[4]);
void test_color_from_shader(const struct test_format *format, const VkClearColorValue *value, double color[4]);

/* The test of depth, of stencil, and of sampling with comparison. */
bool test_compare(VkCompareOp op, double reference, double stored);

/* A colour that the format holds exactly. */
void test_random_color(const struct test_format *format, struct test_random *random, double color[4]);
