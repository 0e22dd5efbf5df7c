/* Filters that combine texels in other ways than one weighted blend. */
#include "tests/support/harness.h"

enum { SIDE_PX = 16, LEVELS = 5 };

/* Level 0 has columns of `even` and `odd`, and all other levels hold `coarse`. */
static VkImageView stripes(VkFormat format, uint32_t even, uint32_t odd, uint32_t coarse)
{
    struct vkx_image image = vkx_create_image(
        vk, &(struct vkx_image_info){format, {SIDE_PX, SIDE_PX}, VK_IMAGE_USAGE_SAMPLED_BIT, 0, LEVELS});
    uint32_t texels[SIDE_PX * SIDE_PX];
    for (uint32_t level = 0; level < LEVELS; level++) {
        for (uint32_t i = 0; i < LC_COUNT(texels); i++)
            texels[i] = level ? coarse : i % 2 ? odd : even;
        vkx_write_image(vk, &image, &(struct vkx_texels){texels, sizeof texels >> 2 * level, .level = level});
    }
    return image.view;
}

/* `type` is the sampler's, and `expression` a uint. */
static uint32_t evaluate(VkImageView view, VkSamplerCreateInfo sampler, const char *type, const char *expression)
{
    sampler.maxLod = VK_LOD_CLAMP_NONE;
    struct vkx_buffer result = test_buffer(NULL, sizeof(uint32_t));
    test_compute(&(struct test_compute_info){
        .glsl = test_text("layout(binding = 0) uniform %s image; layout(binding = 1) buffer Out { uint result; };"
                          "void main() { result = %s; }",
                          type, expression),
        .bindings = {VKX_TEXTURE(view, vkx_create_sampler(vk, &sampler)), VKX_STORAGE_BUFFER(result.handle)},
    });
    return *(uint32_t *)result.data;
}

DriverTest(combining, anisotropy_keeps_detail_across_the_long_axis_and_averages_along_it)
{
    VkImageView view = stripes(VK_FORMAT_R8G8B8A8_UNORM, 200, 100, 7);
    const char *format = "uint(round(255 * textureGrad(image, vec2(8.5) / 16, vec2(%d, 0) / 16, vec2(0, %d) / 16).r))";
    for (VkFilter filter = VK_FILTER_NEAREST; filter <= VK_FILTER_LINEAR; filter++) {
        VkSamplerCreateInfo plain = {.magFilter = filter, .minFilter = filter}, anisotropic = plain;
        anisotropic.anisotropyEnable = VK_TRUE;
        anisotropic.maxAnisotropy = 16;
        cr_assert_eq(evaluate(view, plain, "sampler2D", test_text(format, 1, 8)), 7);
        cr_assert_eq(evaluate(view, anisotropic, "sampler2D", test_text(format, 1, 8)), 200);
        cr_assert_eq(evaluate(view, anisotropic, "sampler2D", test_text(format, 8, 1)), 150);
    }
}

/* The layer asks for linear filtering, which the specification waives for a sampler that reduces. */
DriverTest(combining, integers_reduce_by_their_sign, .waived = VKX_NAMES("VUID-vkCmdDispatch-magFilter-04553"))
{
    VkSamplerReductionModeCreateInfo minimum = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO,
        .reductionMode = VK_SAMPLER_REDUCTION_MODE_MIN,
    };
    VkSamplerCreateInfo sampler = {.pNext = &minimum, .magFilter = VK_FILTER_LINEAR, .minFilter = VK_FILTER_LINEAR};
    const char *between = "uint(textureLod(image, vec2(0.5), 0).r)";
    cr_assert_eq(evaluate(stripes(VK_FORMAT_R32_UINT, UINT32_MAX, 5, 0), sampler, "usampler2D", between), 5);
    cr_assert_eq(evaluate(stripes(VK_FORMAT_R32_SINT, UINT32_MAX, 5, 0), sampler, "isampler2D", between), UINT32_MAX);
}
