#include "icd/descriptor/update.h"

#include "icd/core/device.h"
#include "icd/descriptor/set.h"
#include "icd/resource/buffer.h"
#include "icd/resource/sampler.h"
#include "icd/resource/view.h"

#include <string.h>

/* An array element, or a byte of an inline uniform block. Updates run on into the following bindings. */
struct cursor {
    const struct lc_vk_descriptors *descriptors;
    const struct lc_vk_binding *binding;
    uint32_t element;
};

static struct cursor cursor_at(const struct lc_vk_descriptors *descriptors, uint32_t binding, uint32_t element)
{
    return (struct cursor){descriptors, lc_vk_find_binding(descriptors->layout, binding), element};
}

static bool is_inline(const struct lc_vk_binding *binding)
{
    return lc_vk_is_inline(binding->type);
}

/* How many elements or bytes the binding has in this set. */
static uint32_t length_in_set(const struct lc_vk_descriptors *descriptors, const struct lc_vk_binding *binding)
{
    uint32_t room = descriptors->count - binding->first;
    return LC_MIN(binding->count, is_inline(binding) ? room * (uint32_t)sizeof(struct lc_descriptor) : room);
}

/* Moves to the binding that holds the element, and returns how many elements it has from there on; 0 past the end. */
static uint32_t settle(struct cursor *at)
{
    const struct lc_vk_set_layout *layout = at->descriptors->layout;
    for (; at->binding < layout->bindings + layout->binding_count; at->binding++) {
        uint32_t length = length_in_set(at->descriptors, at->binding);
        if (at->element < length)
            return length - at->element;
        at->element -= length;
    }
    return 0;
}

static void *address_of(const struct cursor *at)
{
    struct lc_descriptor *first = &at->descriptors->array[at->binding->first];
    return is_inline(at->binding) ? (uint8_t *)first + at->element : (void *)(first + at->element);
}

static void set_sampler(struct lc_descriptor *descriptor, VkSampler handle)
{
    const struct lc_vk_sampler *sampler = lc_vk_sampler(handle);
    descriptor->sampler = sampler ? (struct lc_sampler_descriptor){sampler->slot, .class = sampler->core.class_name}
                                  : (struct lc_sampler_descriptor){0};
}

static void set_view(struct lc_descriptor *descriptor, VkDescriptorType type, VkImageView handle)
{
    const struct lc_vk_image_view *view = lc_vk_image_view(handle);
    descriptor->resource = view ? view->slot : (struct lc_slot_name){0};
    descriptor->view_class = 0;
    if (view)
        descriptor->view_class =
            type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE ? view->core.storage_class_name : view->core.class_name;
}

struct lc_descriptor lc_vk_describe_image(VkDescriptorType type, VkImageView view, VkSampler sampler)
{
    struct lc_descriptor descriptor;
    set_view(&descriptor, type, view);
    set_sampler(&descriptor, sampler);
    return descriptor;
}

static struct lc_descriptor describe_buffer(const VkDescriptorBufferInfo *info)
{
    if (!info->buffer)
        return (struct lc_descriptor){0};
    struct lc_buffer_range range = lc_vk_buffer_range(info->buffer, info->offset, info->range);
    return lc_vk_describe_range(lc_vk_buffer(info->buffer)->slot, range.offset_B, range.size_B);
}

void lc_vk_tag_descriptor(struct lc_descriptor *descriptor, VkDescriptorType type)
{
    if (descriptor->resource.generation || type == VK_DESCRIPTOR_TYPE_SAMPLER)
        descriptor->view_class |= (type + UINT64_C(1)) << LC_DESCRIPTOR_TAG_SHIFT;
}

/* `source` need not be aligned. */
static void write_descriptor(const struct cursor *at, VkDescriptorType type, const void *source)
{
    struct lc_descriptor *descriptor = address_of(at);
    const VkSampler *immutable = at->binding->immutable_samplers;
    VkDescriptorBufferInfo buffer;
    VkBufferView texels;
    VkDescriptorImageInfo image;
    switch (type) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC:
        *descriptor = describe_buffer(memcpy(&buffer, source, sizeof buffer));
        break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        memcpy(&texels, source, sizeof texels);
        *descriptor = texels ? lc_vk_buffer_view(texels)->descriptor : (struct lc_descriptor){0};
        break;
    default:
        memcpy(&image, source, sizeof image);
        set_view(descriptor, type, type == VK_DESCRIPTOR_TYPE_SAMPLER ? VK_NULL_HANDLE : image.imageView);
        if (!immutable)
            set_sampler(descriptor, lc_vk_has_sampler(type) ? image.sampler : VK_NULL_HANDLE);
    }
    if (at->descriptors->layout->is_sanitized)
        lc_vk_tag_descriptor(descriptor, type);
}

static void write_entry(const struct lc_vk_descriptors *descriptors, const VkDescriptorUpdateTemplateEntry *entry,
                        const void *data)
{
    const uint8_t *source = (const uint8_t *)data + entry->offset;
    struct cursor at = cursor_at(descriptors, entry->dstBinding, entry->dstArrayElement);
    for (uint32_t done = 0, run; done < entry->descriptorCount && (run = settle(&at)); done += run) {
        run = is_inline(at.binding) ? LC_MIN(run, entry->descriptorCount - done) : 1;
        if (is_inline(at.binding))
            memcpy(address_of(&at), source + done, run);
        else
            write_descriptor(&at, entry->descriptorType, source + done * entry->stride);
        at.element += run;
    }
}

void lc_vk_descriptors_write(const struct lc_vk_descriptors *descriptors, const VkWriteDescriptorSet *write)
{
    VkDescriptorUpdateTemplateEntry entry = {write->dstBinding, write->dstArrayElement, write->descriptorCount,
                                             write->descriptorType};
    const VkWriteDescriptorSetInlineUniformBlock *block;
    switch (write->descriptorType) {
    case VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK:
        block = LC_VK_FIND(write, WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK);
        write_entry(descriptors, &entry, block->pData);
        break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC:
        entry.stride = sizeof *write->pBufferInfo;
        write_entry(descriptors, &entry, write->pBufferInfo);
        break;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        entry.stride = sizeof *write->pTexelBufferView;
        write_entry(descriptors, &entry, write->pTexelBufferView);
        break;
    default: entry.stride = sizeof *write->pImageInfo; write_entry(descriptors, &entry, write->pImageInfo);
    }
}

static void copy_descriptors(const VkCopyDescriptorSet *copy)
{
    struct cursor from = cursor_at(&lc_vk_set(copy->srcSet)->descriptors, copy->srcBinding, copy->srcArrayElement);
    struct cursor to = cursor_at(&lc_vk_set(copy->dstSet)->descriptors, copy->dstBinding, copy->dstArrayElement);
    for (uint32_t left = copy->descriptorCount; left;) {
        uint32_t readable = settle(&from), writable = settle(&to);
        uint32_t run = LC_MIN(left, LC_MIN(readable, writable));
        if (!run)
            break;
        memmove(address_of(&to), address_of(&from), run * (is_inline(to.binding) ? 1 : sizeof(struct lc_descriptor)));
        for (uint32_t i = 0; to.binding->immutable_samplers && i < run; i++)
            set_sampler((struct lc_descriptor *)address_of(&to) + i, to.binding->immutable_samplers[to.element + i]);
        from.element += run;
        to.element += run;
        left -= run;
    }
}

void lc_vk_descriptors_mark_unwritten(const struct lc_vk_descriptors *descriptors)
{
    const struct lc_vk_set_layout *layout = descriptors->layout;
    for (uint32_t i = 0; layout->is_sanitized && i < layout->binding_count; i++) {
        const struct lc_vk_binding *binding = &layout->bindings[i];
        for (uint32_t element = is_inline(binding) ? 0 : length_in_set(descriptors, binding); element--;)
            descriptors->array[binding->first + element].view_class = (uint64_t)LC_UNWRITTEN_TAG
                                                                      << LC_DESCRIPTOR_TAG_SHIFT;
    }
}

void lc_vk_descriptors_init(const struct lc_vk_descriptors *descriptors)
{
    for (uint32_t i = 0; i < descriptors->layout->binding_count; i++) {
        const struct lc_vk_binding *binding = &descriptors->layout->bindings[i];
        struct lc_descriptor *first = &descriptors->array[binding->first];
        uint32_t length = length_in_set(descriptors, binding);
        for (uint32_t element = 0; binding->immutable_samplers && element < length; element++)
            set_sampler(&first[element], binding->immutable_samplers[element]);
    }
}

void lc_vkUpdateDescriptorSets(VkDevice device, uint32_t write_count, const VkWriteDescriptorSet *writes,
                               uint32_t copy_count, const VkCopyDescriptorSet *copies)
{
    for (uint32_t i = 0; i < write_count; i++)
        lc_vk_descriptors_write(&lc_vk_set(writes[i].dstSet)->descriptors, &writes[i]);
    for (uint32_t i = 0; i < copy_count; i++)
        copy_descriptors(&copies[i]);
}

VkResult lc_vkCreateDescriptorUpdateTemplate(VkDevice device, const VkDescriptorUpdateTemplateCreateInfo *info,
                                             const VkAllocationCallbacks *allocator, VkDescriptorUpdateTemplate *handle)
{
    size_t entries_B = info->descriptorUpdateEntryCount * sizeof *info->pDescriptorUpdateEntries;
    struct lc_vk_update_template *update = lc_vk_child_create(device, allocator, sizeof *update + entries_B);
    if (!update)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    update->bind_point = info->pipelineBindPoint;
    update->entry_count = info->descriptorUpdateEntryCount;
    memcpy(update->entries, info->pDescriptorUpdateEntries, entries_B);
    *handle = lc_vk_update_template_handle(update);
    return VK_SUCCESS;
}

void lc_vkDestroyDescriptorUpdateTemplate(VkDevice device, VkDescriptorUpdateTemplate handle,
                                          const VkAllocationCallbacks *allocator)
{
    lc_vk_child_destroy(device, allocator, lc_vk_update_template(handle));
}

void lc_vk_descriptors_apply(const struct lc_vk_descriptors *descriptors, VkDescriptorUpdateTemplate handle,
                             const void *data)
{
    const struct lc_vk_update_template *update = lc_vk_update_template(handle);
    for (uint32_t i = 0; i < update->entry_count; i++)
        write_entry(descriptors, &update->entries[i], data);
}

void lc_vkUpdateDescriptorSetWithTemplate(VkDevice device, VkDescriptorSet set, VkDescriptorUpdateTemplate update,
                                          const void *data)
{
    lc_vk_descriptors_apply(&lc_vk_set(set)->descriptors, update, data);
}
