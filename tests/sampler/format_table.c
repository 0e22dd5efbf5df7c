#include "base/util.h"
#include "sampler/format/format.h"
#include "sampler/format_features.h"

#include <criterion/criterion.h>

static void expect_first_bits(VkFormat format, const uint8_t first_bits[3])
{
    for (uint32_t c = 0; c < 3; c++)
        cr_assert_eq(lc_format(format)->channels[c].first_bit, first_bits[c], "%s", lc_format(format)->name);
}

Test(format_table, channels_lie_where_the_name_says)
{
    expect_first_bits(VK_FORMAT_B8G8R8A8_UNORM, (uint8_t[]){16, 8, 0});
    expect_first_bits(VK_FORMAT_B5G5R5A1_UNORM_PACK16, (uint8_t[]){1, 6, 11});
    expect_first_bits(VK_FORMAT_B10G11R11_UFLOAT_PACK32, (uint8_t[]){0, 11, 22});
    expect_first_bits(VK_FORMAT_R64G64_UINT, (uint8_t[]){0, 64, 0});
    expect_first_bits(VK_FORMAT_B10X6G10X6R10X6G10X6_422_UNORM_4PACK16, (uint8_t[]){38, 22, 6});
}

Test(format_table, channels_fit_in_the_element_and_do_not_overlap)
{
    for (VkFormat id = VK_FORMAT_R4G4_UNORM_PACK8; id <= VK_FORMAT_D32_SFLOAT_S8_UINT; id++) {
        const struct lc_format *format = lc_format(id);
        bool taken[256] = {0};
        for (const struct lc_channel *channel = format->channels; channel < format->channels + 4; channel++) {
            for (uint32_t bit = channel->first_bit; bit < channel->first_bit + channel->bits; bit++) {
                cr_assert(bit < format->element_B * 8U && !taken[bit], "%s", format->name);
                taken[bit] = true;
            }
        }
    }
}

Test(format_table, depth_and_stencil_are_planes)
{
    const struct lc_format *both = lc_format(VK_FORMAT_D24_UNORM_S8_UINT);
    cr_assert_eq(both->planes[lc_format_plane_index(both, VK_IMAGE_ASPECT_DEPTH_BIT)].format,
                 VK_FORMAT_X8_D24_UNORM_PACK32);
    cr_assert_eq(both->planes[lc_format_plane_index(both, VK_IMAGE_ASPECT_STENCIL_BIT)].format, VK_FORMAT_S8_UINT);
    cr_assert_eq(lc_format_plane_index(lc_format(VK_FORMAT_S8_UINT), VK_IMAGE_ASPECT_STENCIL_BIT), 0);
}

Test(format_table, only_elements_of_a_power_of_two_are_attachments)
{
    for (VkFormat id = VK_FORMAT_R4G4_UNORM_PACK8; id <= VK_FORMAT_ASTC_12x12_SRGB_BLOCK; id++) {
        if (lc_format_image_features(id) & VK_FORMAT_FEATURE_2_COLOR_ATTACHMENT_BIT)
            cr_assert(lc_is_pow2(lc_format(id)->element_B), "%s", lc_format(id)->name);
    }
}

Test(format_table, an_unknown_format_can_do_nothing)
{
    cr_assert_null(lc_format(VK_FORMAT_UNDEFINED));
    cr_assert_eq(lc_format_image_features(12345) | lc_format_buffer_features(12345), 0);
}
