#include "bench/output.h"
#include "tests/support/shell.h"

#include <math.h>

TestSuite(output, .init = scratch_enter, .fini = scratch_leave);

Test(output, channels_beyond_the_tolerance_are_outliers)
{
    uint8_t texels[8] = {10, 10, 10, 10, 0, 255, 10, 10};
    struct output output = {"picture", texels, sizeof(texels), {2, 1}};
    output_save(&output, ".");
    cr_assert_eq(output_outlier_share(&output, ".", 0), 0);

    output.data = (uint8_t[]){13, 7, 14, 6, 255, 0, 10, 10};
    cr_assert_eq(output_outlier_share(&output, ".", 3), 0.5);
}

Test(output, a_nan_is_an_outlier)
{
    float values[4] = {1, 2, 3, 4};
    struct output output = {"floats", values, sizeof(values)};
    output_save(&output, ".");
    values[0] = 1.25F;
    values[1] = NAN;
    cr_assert_eq(output_outlier_share(&output, ".", 0.5), 0.25);
}

Test(output, a_missing_reference_is_not_agreement)
{
    float value = 1;
    cr_assert_lt(output_outlier_share(&(struct output){"floats", &value, sizeof(value)}, ".", 1), 0);
}
