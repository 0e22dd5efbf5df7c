/* Runs image instructions at random places of a texture, and compares what they give with the model. */
#pragma once

#include "tests/support/sampling_model.h"

enum test_instructions {
    TEST_EXPLICIT_LOD = 1 << 0, /* textureLod() */
    TEST_FETCHES = 1 << 1,
    TEST_GATHERS = 1 << 2,
    TEST_OTHER_SAMPLES =
        1 << 3, /* implicit level, bias, gradients, offsets and clamps; with it, all run in a fragment shader */
    TEST_ALL_INSTRUCTIONS = (1 << 4) - 1,
};

/* Leaves out instructions that the view's type does not have. On an image with holes it uses their sparse forms too,
 * checks the residency codes, and aims many lookups at the edges of blocks. */
void test_check_sampling(const struct test_texture *texture, enum test_instructions instructions,
                         struct test_random *random);
