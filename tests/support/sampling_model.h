/* The specification's chapter on image operations, one sample at a time in double precision. */
#pragma once

#include "tests/support/image_model.h"

/* An image, and how it is viewed and sampled. */
struct test_texture {
    const struct test_image *image;
    VkImageViewType type;
    VkSamplerCreateInfo sampler;
    VkSamplerReductionMode reduction;
    double slack; /* how far a texel may be from the model's, where a decoder has a choice */
};

enum test_lookup_kind { TEST_SAMPLE, TEST_FETCH, TEST_GATHER };

struct test_lookup {
    enum test_lookup_kind kind;
    float coordinates[4]; /* as a shader gives them, the layer last; texel indices for a fetch */
    double lod;           /* with the shader's bias, without the sampler's */
    double min_lod;
    int32_t offsets[4][3]; /* the first; a gather with `separate_offsets` has one for each texel */
    bool separate_offsets;
    uint32_t component;
    double reference;
};

struct test_result {
    double color[4];
    bool resident;
    bool ambiguous; /* so close to a boundary that the precision of coordinates may pick other texels */
    bool filtered;  /* more than one texel counts */
};

struct test_result test_look_up(const struct test_texture *texture, const struct test_lookup *lookup);

/* The coordinates that select a texel within a layer: 1 to 3. */
uint32_t test_view_axes(VkImageViewType type);
bool test_view_is_cube(VkImageViewType type);
bool test_view_is_array(VkImageViewType type);

/* The direction of the point (s, t), in [0, 1] or somewhat outside, of a cube's face. */
void test_cube_direction(uint32_t face, double s, double t, double direction[3]);

/* The face that a direction points to, and the point on it. */
uint32_t test_cube_face(const double direction[3], double st[2]);
