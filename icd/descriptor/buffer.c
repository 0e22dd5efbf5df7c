#include "icd/descriptor/buffer.h"

#include "base/log.h"
#include "icd/descriptor/update.h"
#include "sampler/fetch/view.h"

#include <inttypes.h>
#include <string.h>

static uint64_t descriptors_B(uint32_t count)
{
    return (uint64_t)count * sizeof(struct lc_descriptor);
}

void lc_vkGetDescriptorSetLayoutSizeEXT(VkDevice device, VkDescriptorSetLayout layout, VkDeviceSize *size_B)
{
    *size_B = descriptors_B(lc_vk_set_layout(layout)->descriptor_count);
}

/* A binding without descriptors lies where the next one does. */
void lc_vkGetDescriptorSetLayoutBindingOffsetEXT(VkDevice device, VkDescriptorSetLayout handle, uint32_t number,
                                                 VkDeviceSize *offset_B)
{
    const struct lc_vk_set_layout *layout = lc_vk_set_layout(handle);
    const struct lc_vk_binding *binding = lc_vk_find_binding(layout, number);
    bool is_past_all = binding == layout->bindings + layout->binding_count;
    *offset_B = descriptors_B(is_past_all ? layout->descriptor_count : binding->first);
}

static bool is_ordinary(const struct lc_address_slot *slot)
{
    return slot->page_shift == LC_HUGE_PAGE_SHIFT;
}

/* Its slot is NULL if the address is of no use, which has been logged. `what` is to be found there. */
static struct lc_addressed follow(const struct lc_vk_device *device, VkDeviceAddress address, const char *what)
{
    struct lc_addressed at = lc_directory_follow(*device->core.runtime.directory, address);
    if (at.slot && (at.slot->data || !is_ordinary(at.slot)))
        return at;
    lc_log_error("the address 0x%" PRIx64 " of %s is in no buffer that has memory", address, what);
    return (struct lc_addressed){0};
}

static struct lc_descriptor describe_address(const struct lc_vk_device *device, const VkDescriptorAddressInfoEXT *info,
                                             bool of_texels)
{
    const struct lc_descriptor null = {0};
    if (!info || !info->address)
        return null;
    struct lc_addressed at = follow(device, info->address, "a descriptor's range");
    if (!at.slot)
        return null;
    uint64_t size_B = LC_MIN(info->range, at.room_B);
    if (!of_texels)
        return lc_vk_describe_range(at.name, at.offset_B, size_B);
    if (!lc_format(info->format)) {
        lc_log_error("a texel buffer cannot have the format %d", info->format);
        return null;
    }
    return lc_describe_texel_buffer(
        &(struct lc_texel_buffer_info){at.name, at.slot->page_shift, at.offset_B, size_B, info->format});
}

static struct lc_descriptor describe_view(VkDescriptorType type, const VkDescriptorImageInfo *info)
{
    return lc_vk_describe_image(type, info ? info->imageView : VK_NULL_HANDLE, VK_NULL_HANDLE);
}

static struct lc_descriptor describe(const struct lc_vk_device *device, VkDescriptorType type, VkDescriptorDataEXT data)
{
    switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER: return lc_vk_describe_image(type, VK_NULL_HANDLE, *data.pSampler);
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
        return lc_vk_describe_image(type, data.pCombinedImageSampler->imageView, data.pCombinedImageSampler->sampler);
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE: return describe_view(type, data.pSampledImage);
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE: return describe_view(type, data.pStorageImage);
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT: return describe_view(type, data.pInputAttachmentImage);
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER: return describe_address(device, data.pUniformTexelBuffer, true);
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER: return describe_address(device, data.pStorageTexelBuffer, true);
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER: return describe_address(device, data.pUniformBuffer, false);
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER: return describe_address(device, data.pStorageBuffer, false);
    default:
        lc_log_error("vkGetDescriptorEXT has no descriptors of the type %d", type);
        return (struct lc_descriptor){0};
    }
}

void lc_vkGetDescriptorEXT(VkDevice device, const VkDescriptorGetInfoEXT *info, size_t size_B, void *bytes)
{
    struct lc_descriptor descriptor = describe(lc_vk_device(device), info->type, info->data);
    if (lc_vk_device(device)->core.settings.sanitize)
        lc_vk_tag_descriptor(&descriptor, info->type);
    if (size_B >= sizeof descriptor)
        memcpy(bytes, &descriptor, sizeof descriptor);
    else
        lc_log_error("a descriptor takes %zu bytes, and vkGetDescriptorEXT was given %zu", sizeof descriptor, size_B);
}

/* An ordinary buffer's one page stays where it is, so one lookup serves for good. The set must lie in the buffer whole,
 * with a variable count at its largest, since descriptors are also read ahead of their use. */
struct lc_vk_located_set lc_vk_locate_set(const struct lc_vk_device *device, const struct lc_vk_set_layout *layout,
                                          VkDeviceAddress address)
{
    /* Slot 0 is always free. */
    const struct lc_vk_located_set nowhere = {lc_unbound_set(), sizeof(struct lc_descriptor)};
    if (!layout || !layout->descriptor_count)
        return (struct lc_vk_located_set){lc_unbound_set()};
    if (address % sizeof(struct lc_descriptor)) {
        lc_log_error("the address 0x%" PRIx64 " of a set is no multiple of descriptorBufferOffsetAlignment", address);
        return nowhere;
    }
    struct lc_addressed at = follow(device, address, "a set");
    if (!at.slot)
        return nowhere;
    const struct lc_code_options *options = device->core.runtime.options;
    if (!is_ordinary(at.slot) || at.room_B < descriptors_B(layout->descriptor_count) || !options->fast_paths ||
        lc_reports_accesses(options))
        return (struct lc_vk_located_set){lc_unbound_set(), address};
    return (struct lc_vk_located_set){(const void *)((const uint8_t *)at.slot->data + at.offset_B)};
}
