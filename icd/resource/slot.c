#include "icd/resource/slot.h"

#include "icd/core/device.h"
#include "icd/resource/buffer.h"
#include "icd/resource/sampler.h"
#include "icd/resource/view.h"

#include <string.h>

/* `data` need not be aligned. */
static struct lc_slot_name replay(struct lc_address_space *space, const void *data, struct lc_address_slot contents)
{
    struct lc_slot_name captured;
    memcpy(&captured, data, sizeof captured);
    return captured.generation ? lc_address_space_add_as(space, captured, contents) : (struct lc_slot_name){0};
}

VkResult lc_vk_add_slot(VkDevice device, const struct lc_vk_slot_request *request, struct lc_slot_name *name)
{
    struct lc_address_space *space = lc_vk_device(device)->core.address_space;
    const VkOpaqueCaptureDescriptorDataCreateInfoEXT *descriptor =
        lc_vk_find(request->chain, VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT);
    const VkBufferOpaqueCaptureAddressCreateInfo *buffer =
        lc_vk_find(request->chain, VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO);
    uint64_t address = buffer && request->kind != LC_WITHOUT_ADDRESS ? buffer->opaqueCaptureAddress : 0;

    if (descriptor && descriptor->opaqueCaptureDescriptorData) {
        *name = replay(space, descriptor->opaqueCaptureDescriptorData, request->contents);
    } else if (address) {
        *name = lc_address_space_add_at(space, address, request->contents);
    } else {
        enum lc_slot_kind kind = request->is_replayable ? LC_WITH_REPLAYABLE_ADDRESS : request->kind;
        *name = lc_address_space_add(space, kind, request->contents);
        if (name->index)
            return VK_SUCCESS;
        return kind == LC_WITHOUT_ADDRESS ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }
    if (name->index && (!address || address == lc_slot_address(*name)))
        return VK_SUCCESS;
    lc_address_space_remove(space, *name);
    *name = (struct lc_slot_name){0};
    return VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS;
}

static VkResult capture(struct lc_slot_name name, void *data)
{
    memcpy(data, &name, sizeof name);
    return VK_SUCCESS;
}

VkResult lc_vkGetBufferOpaqueCaptureDescriptorDataEXT(VkDevice device, const VkBufferCaptureDescriptorDataInfoEXT *info,
                                                      void *data)
{
    return capture(lc_vk_buffer(info->buffer)->slot, data);
}

VkResult lc_vkGetImageViewOpaqueCaptureDescriptorDataEXT(VkDevice device,
                                                         const VkImageViewCaptureDescriptorDataInfoEXT *info,
                                                         void *data)
{
    return capture(lc_vk_image_view(info->imageView)->slot, data);
}

VkResult lc_vkGetSamplerOpaqueCaptureDescriptorDataEXT(VkDevice device,
                                                       const VkSamplerCaptureDescriptorDataInfoEXT *info, void *data)
{
    return capture(lc_vk_sampler(info->sampler)->slot, data);
}

/* Descriptors name views and never their images, so an image's data has no bytes. */
VkResult lc_vkGetImageOpaqueCaptureDescriptorDataEXT(VkDevice device, const VkImageCaptureDescriptorDataInfoEXT *info,
                                                     void *data)
{
    return VK_SUCCESS;
}
