#include "tests/support/picture.h"

#include <math.h>

/* Vertices move by up to 1/512 of a pixel, and values change by a few units a pixel at most. */
static const double tolerance = 1.0 / 64;

void test_check_picture(const struct test_draw_info *info, test_pixel_model *model, const char *what)
{
    struct test_draw_info draw = *info;
    if (!draw.fragment)
        draw.fragment =
            GLSL(layout(location = 0) in float value; layout(location = 0) out float color; void main() { color = value; });
    draw.state.blend[0] = (VkPipelineColorBlendAttachmentState){VK_TRUE, VK_BLEND_FACTOR_ONE, VK_BLEND_FACTOR_ONE};
    const float *pixel = test_render(VK_FORMAT_R32_SFLOAT, (VkExtent2D){TEST_PICTURE_PX, TEST_PICTURE_PX}, &draw);
    for (int32_t y = 0; y < TEST_PICTURE_PX; y++) {
        for (int32_t x = 0; x < TEST_PICTURE_PX; x++, pixel++) {
            double expected = model(x, y);
            TEST_CHECK(isnan(expected) || fabs(*pixel - expected) <= tolerance, "%s: (%d, %d) is %g, not %g", what, x,
                       y, *pixel, expected);
        }
    }
}
