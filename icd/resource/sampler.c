#include "icd/resource/sampler.h"

#include "base/float_mode.h"
#include "icd/core/device.h"
#include "icd/resource/slot.h"

static VkClearColorValue border_color(const VkSamplerCreateInfo *info)
{
    static const VkClearColorValue standard[] = {
        [VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK] = {.float32 = {0, 0, 0, 1}},
        [VK_BORDER_COLOR_INT_OPAQUE_BLACK] = {.int32 = {0, 0, 0, 1}},
        [VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE] = {.float32 = {1, 1, 1, 1}},
        [VK_BORDER_COLOR_INT_OPAQUE_WHITE] = {.int32 = {1, 1, 1, 1}},
    };
    if ((uint32_t)info->borderColor < LC_COUNT(standard))
        return standard[info->borderColor];
    const VkSamplerCustomBorderColorCreateInfoEXT *custom =
        LC_VK_FIND(info, SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT);
    return custom ? custom->customBorderColor : (VkClearColorValue){0};
}

VkResult lc_vkCreateSampler(VkDevice device, const VkSamplerCreateInfo *info, const VkAllocationCallbacks *allocator,
                            VkSampler *handle)
{
    const VkSamplerReductionModeCreateInfo *reduction = LC_VK_FIND(info, SAMPLER_REDUCTION_MODE_CREATE_INFO);
    struct lc_sampler_info description = {
        .mag_filter = info->magFilter,
        .min_filter = info->minFilter,
        .mipmap_mode = info->mipmapMode,
        .address_modes = {info->addressModeU, info->addressModeV, info->addressModeW},
        .reduction = reduction ? reduction->reductionMode : VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE,
        .lod_bias = info->mipLodBias,
        .min_lod = info->minLod,
        .max_lod = info->maxLod,
        .max_anisotropy = info->anisotropyEnable ? info->maxAnisotropy : 1,
        .compare = info->compareEnable,
        .compare_op = info->compareEnable ? info->compareOp : VK_COMPARE_OP_NEVER,
        .unnormalized = info->unnormalizedCoordinates,
        .non_seamless_cubes = info->flags & VK_SAMPLER_CREATE_NON_SEAMLESS_CUBE_MAP_BIT_EXT,
        .border = border_color(info),
    };
    struct lc_vk_sampler *sampler = lc_vk_child_create(device, allocator, sizeof *sampler);
    if (!sampler)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    fenv_t callers = lc_float_mode_enter();
    lc_sampler_init(&sampler->core, &description);
    lc_float_mode_leave(&callers);
    const struct lc_vk_slot_request slot = {
        .chain = info->pNext,
        .kind = LC_WITHOUT_ADDRESS,
        .is_replayable = info->flags & VK_SAMPLER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT,
        .contents = {&sampler->core, .class_name = sampler->core.class_name},
    };
    VkResult result = lc_vk_add_slot(device, &slot, &sampler->slot);
    if (result != VK_SUCCESS) {
        lc_vk_child_destroy(device, allocator, sampler);
        return result;
    }
    lc_check_add_slot(lc_vk_device(device)->core.checker, sampler, VK_OBJECT_TYPE_SAMPLER, sampler->slot);
    *handle = lc_vk_sampler_handle(sampler);
    return VK_SUCCESS;
}

void lc_vkDestroySampler(VkDevice device, VkSampler handle, const VkAllocationCallbacks *allocator)
{
    if (handle)
        lc_address_space_remove(lc_vk_device(device)->core.address_space, lc_vk_sampler(handle)->slot);
    lc_vk_child_destroy(device, allocator, lc_vk_sampler(handle));
}

VkResult lc_vkCreateSamplerYcbcrConversion(VkDevice device, const VkSamplerYcbcrConversionCreateInfo *info,
                                           const VkAllocationCallbacks *allocator, VkSamplerYcbcrConversion *handle)
{
    struct lc_vk_ycbcr_conversion *conversion = lc_vk_child_create(device, allocator, sizeof *conversion);
    if (!conversion)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    conversion->core = (struct lc_ycbcr_conversion){
        .enabled = true,
        .model = info->ycbcrModel,
        .range = info->ycbcrRange,
        .components = info->components,
        .x_chroma_offset = info->xChromaOffset,
        .y_chroma_offset = info->yChromaOffset,
        .chroma_filter = info->chromaFilter,
    };
    *handle = lc_vk_ycbcr_conversion_handle(conversion);
    return VK_SUCCESS;
}

void lc_vkDestroySamplerYcbcrConversion(VkDevice device, VkSamplerYcbcrConversion handle,
                                        const VkAllocationCallbacks *allocator)
{
    lc_vk_child_destroy(device, allocator, lc_vk_ycbcr_conversion(handle));
}
