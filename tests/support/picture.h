/* Draws a picture of one number a pixel, and compares it with a function of the pixel. */
#pragma once

#include "tests/support/harness.h"

enum { TEST_PICTURE_PX = 128 };

/* For the stages before rasterization. corner() gives those of the unit square, in the order of a strip. */
#define TEST_PICTURE_GLSL \
    GLSL( \
    vec4 at_pixel(vec2 at) { return vec4(at / 64 - 1, 0.5, 1); } \
    vec2 corner(int index) { return vec2(index % 2, index / 2); })

/* NAN where the specification leaves a choice. */
typedef double test_pixel_model(int32_t x, int32_t y);

/* Fragments add up, from 0, so a pixel that is covered twice shows. Without a fragment shader of its own, the draw gets
 * one that puts out the float at location 0. */
void test_check_picture(const struct test_draw_info *info, test_pixel_model *model, const char *what);
