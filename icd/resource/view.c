#include "icd/resource/view.h"

#include "base/float_mode.h"
#include "icd/core/device.h"
#include "icd/resource/buffer.h"
#include "icd/resource/image.h"
#include "icd/resource/sampler.h"
#include "icd/resource/slot.h"

static VkImageSubresourceRange view_range(const struct lc_image *image, const VkImageViewCreateInfo *info)
{
    VkImageSubresourceRange range = info->subresourceRange;
    bool of_slices = image->type == VK_IMAGE_TYPE_3D && info->viewType != VK_IMAGE_VIEW_TYPE_3D;
    if (of_slices && range.layerCount == VK_REMAINING_ARRAY_LAYERS)
        range.layerCount = lc_minify(image->extent_px.depth, range.baseMipLevel) - range.baseArrayLayer;
    return lc_vk_image_range(image, range);
}

static void add_to_image(struct lc_vk_device *device, struct lc_vk_image_view *view, struct lc_vk_image *image)
{
    if (!device->core.settings.sanitize)
        return;
    pthread_mutex_lock(&device->views_mutex);
    LIST_INSERT_HEAD(&image->views, view, in_image);
    pthread_mutex_unlock(&device->views_mutex);
}

/* It may be called twice. */
static void retire(struct lc_vk_device *device, struct lc_vk_image_view *view)
{
    lc_address_space_remove(device->core.address_space, view->slot);
    view->slot = (struct lc_slot_name){0};
    if (view->in_image.le_prev)
        LIST_REMOVE(view, in_image);
    view->in_image.le_prev = NULL;
}

void lc_vk_orphan_views(VkDevice device, struct lc_vk_image *image)
{
    struct lc_vk_device *owner = lc_vk_device(device);
    pthread_mutex_lock(&owner->views_mutex);
    while (!LIST_EMPTY(&image->views))
        retire(owner, LIST_FIRST(&image->views));
    pthread_mutex_unlock(&owner->views_mutex);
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
    const VkImageViewSlicedCreateInfoEXT *sliced = LC_VK_FIND(info, IMAGE_VIEW_SLICED_CREATE_INFO_EXT);
    if (sliced) {
        description.slice_offset = sliced->sliceOffset;
        description.slice_count = sliced->sliceCount;
    }
    if (ycbcr && ycbcr->conversion)
        description.ycbcr = lc_vk_ycbcr_conversion(ycbcr->conversion)->core;

    struct lc_vk_image_view *view = lc_vk_child_create(device, allocator, sizeof *view);
    if (!view)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    fenv_t callers = lc_float_mode_enter();
    lc_view_init(&view->core, &description);
    lc_float_mode_leave(&callers);
    const struct lc_vk_slot_request slot = {
        .chain = info->pNext,
        .kind = LC_WITHOUT_ADDRESS,
        .is_replayable = info->flags & VK_IMAGE_VIEW_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT,
        .contents = {&view->core, .class_name = view->core.class_name},
    };
    VkResult result = lc_vk_add_slot(device, &slot, &view->slot);
    if (result != VK_SUCCESS) {
        lc_vk_child_destroy(device, allocator, view);
        return result;
    }
    lc_check_add_slot(lc_vk_device(device)->core.checker, view, VK_OBJECT_TYPE_IMAGE_VIEW, view->slot);
    add_to_image(lc_vk_device(device), view, lc_vk_image(info->image));
    *handle = lc_vk_image_view_handle(view);
    return VK_SUCCESS;
}

void lc_vkDestroyImageView(VkDevice device, VkImageView handle, const VkAllocationCallbacks *allocator)
{
    if (!handle)
        return;
    struct lc_vk_device *owner = lc_vk_device(device);
    pthread_mutex_lock(&owner->views_mutex);
    retire(owner, lc_vk_image_view(handle));
    pthread_mutex_unlock(&owner->views_mutex);
    lc_vk_child_destroy(device, allocator, lc_vk_image_view(handle));
}

VkResult lc_vkCreateBufferView(VkDevice device, const VkBufferViewCreateInfo *info,
                               const VkAllocationCallbacks *allocator, VkBufferView *handle)
{
    struct lc_vk_buffer_view *view = lc_vk_child_create(device, allocator, sizeof *view);
    if (!view)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    struct lc_buffer_range range = lc_vk_buffer_range(info->buffer, info->offset, info->range);
    /* The view of an ordinary buffer that has no memory acts as a null descriptor. */
    if (range.table->sparse || range.table->huge_entry)
        view->descriptor = lc_describe_texel_buffer(&(struct lc_texel_buffer_info){
            .buffer = lc_vk_buffer(info->buffer)->slot,
            .page_shift = range.table->page_shift,
            .offset_B = range.offset_B,
            .size_B = range.size_B,
            .format = info->format,
        });
    *handle = lc_vk_buffer_view_handle(view);
    return VK_SUCCESS;
}

void lc_vkDestroyBufferView(VkDevice device, VkBufferView handle, const VkAllocationCallbacks *allocator)
{
    lc_vk_child_destroy(device, allocator, lc_vk_buffer_view(handle));
}
