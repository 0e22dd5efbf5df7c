#include "icd/resource/view.h"

#include "base/float_mode.h"
#include "icd/core/device.h"
#include "icd/resource/buffer.h"
#include "icd/resource/image.h"
#include "icd/resource/sampler.h"

static VkImageSubresourceRange view_range(const struct lc_image *image, const VkImageViewCreateInfo *info)
{
    VkImageSubresourceRange range = info->subresourceRange;
    bool of_slices = image->type == VK_IMAGE_TYPE_3D && info->viewType != VK_IMAGE_VIEW_TYPE_3D;
    if (of_slices && range.layerCount == VK_REMAINING_ARRAY_LAYERS)
        range.layerCount = lc_minify(image->extent_px.depth, range.baseMipLevel) - range.baseArrayLayer;
    return lc_vk_image_range(image, range);
}

VkResult lc_vkCreateImageView(VkDevice device, const VkImageViewCreateInfo *info,
                              const VkAllocationCallbacks *allocator, VkImageView *handle)
{
    const struct lc_image *image = &lc_vk_image(info->image)->core;
    const VkImageViewMinLodCreateInfoEXT *min_lod = LC_VK_FIND(info, IMAGE_VIEW_MIN_LOD_CREATE_INFO_EXT);
    const VkSamplerYcbcrConversionInfo *ycbcr = LC_VK_FIND(info, SAMPLER_YCBCR_CONVERSION_INFO);
    struct lc_view_info description = {
        .image = image,
        .type = info->viewType,
        .format = info->format,
        .components = info->components,
        .range = view_range(image, info),
        .min_lod = min_lod ? min_lod->minLod : 0,
    };
    if (ycbcr && ycbcr->conversion)
        description.ycbcr = lc_vk_ycbcr_conversion(ycbcr->conversion)->core;

    struct lc_vk_image_view *view = lc_vk_child_create(device, allocator, sizeof *view);
    fenv_t callers = lc_float_mode_enter();
    bool ready = view && lc_view_init(&view->core, lc_vk_device(device)->core.runtime.routines, &description);
    lc_float_mode_leave(&callers);
    if (!ready) {
        lc_vk_child_destroy(device, allocator, view);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    *handle = lc_vk_image_view_handle(view);
    return VK_SUCCESS;
}

void lc_vkDestroyImageView(VkDevice device, VkImageView handle, const VkAllocationCallbacks *allocator)
{
    lc_vk_child_destroy(device, allocator, lc_vk_image_view(handle));
}

VkResult lc_vkCreateBufferView(VkDevice device, const VkBufferViewCreateInfo *info,
                               const VkAllocationCallbacks *allocator, VkBufferView *handle)
{
    struct lc_buffer_range range = lc_vk_buffer_range(info->buffer, info->offset, info->range);
    struct lc_vk_buffer_view *view = lc_vk_child_create(device, allocator, sizeof *view);
    fenv_t callers = lc_float_mode_enter();
    bool ready =
        view && lc_view_init_buffer(&view->core, lc_vk_device(device)->core.runtime.routines, info->format, &range);
    lc_float_mode_leave(&callers);
    if (!ready) {
        lc_vk_child_destroy(device, allocator, view);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    *handle = lc_vk_buffer_view_handle(view);
    return VK_SUCCESS;
}

void lc_vkDestroyBufferView(VkDevice device, VkBufferView handle, const VkAllocationCallbacks *allocator)
{
    lc_vk_child_destroy(device, allocator, lc_vk_buffer_view(handle));
}
