#include "sampler/fetch/class.h"
#include "tests/support/random.h"

#include <criterion/criterion.h>
#include <string.h>

static struct lc_routine_key random_key(struct test_random *random)
{
    struct lc_routine_key key = {.view.format = test_random_one_in(random, 2) ? VK_FORMAT_R8_UNORM
                                                                              : VK_FORMAT_A4B4G4R4_UNORM_PACK16};
    /* Any member may be 0 or 1. */
    for (size_t i = sizeof key.view.format; i < offsetof(struct lc_view_class, unused); i++)
        ((uint8_t *)&key.view)[i] = test_random_one_in(random, 2);
    for (size_t i = 0; i < offsetof(struct lc_sampler_class, unused); i++)
        ((uint8_t *)&key.sampler)[i] = test_random_one_in(random, 2);
    for (uint32_t c = 0; c < 4; c++)
        key.view.swizzle[c] = (uint8_t)test_random_between(random, 0, LC_SWIZZLE_ONE);
    for (uint32_t axis = 0; axis < 3; axis++)
        key.sampler.address_modes[axis] =
            (uint8_t)test_random_between(random, 0, VK_SAMPLER_ADDRESS_MODE_MIRROR_CLAMP_TO_EDGE);
    key.view.ycbcr_model = (uint8_t)test_random_between(random, 0, VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_2020);
    key.view.block_dimensions = (uint8_t)test_random_between(random, 0, 3);
    key.sampler.reduction = (uint8_t)test_random_between(random, 0, VK_SAMPLER_REDUCTION_MODE_MAX);
    key.sampler.compare_op = (uint8_t)test_random_between(random, 0, VK_COMPARE_OP_ALWAYS);
    key.op.dim = key.view.of_buffer ? LC_DIM_BUFFER : LC_DIM_2D;
    return key;
}

Test(classes, names_give_back_all_of_the_contents)
{
    struct test_random random = {1};
    for (int i = 0; i < 5000; i++) {
        struct lc_routine_key key = random_key(&random), found = {key.op};
        if (!lc_routine_key_from_names(&found, lc_name_view_class(&key.view), lc_name_sampler_class(&key.sampler)) ||
            memcmp(&found, &key, sizeof key) != 0)
            cr_assert_fail("key %d came back changed", i);
    }
}

Test(classes, names_that_do_not_suit_the_operation_are_refused)
{
    uint64_t image = lc_name_view_class(&(struct lc_view_class){VK_FORMAT_R8_UNORM});
    uint32_t sampler = lc_name_sampler_class(&(struct lc_sampler_class){0});
    struct lc_routine_key sample = {.op = {.kind = LC_IMAGE_SAMPLE, .dim = LC_DIM_2D}};
    struct lc_routine_key fetch = {.op = {.kind = LC_IMAGE_FETCH, .dim = LC_DIM_BUFFER}};
    cr_expect(lc_routine_key_from_names(&sample, image, sampler));
    cr_expect_not(lc_routine_key_from_names(&sample, 0, sampler));
    cr_expect_not(lc_routine_key_from_names(&sample, UINT64_MAX, sampler));
    cr_expect_not(lc_routine_key_from_names(&sample, image, 0));
    cr_expect_not(lc_routine_key_from_names(&fetch, image, 0));
}
