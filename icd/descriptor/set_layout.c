#include "icd/descriptor/set_layout.h"

#include "icd/core/device.h"
#include "icd/physical/physical_device.h"

#include <stdlib.h>
#include <string.h>

uint64_t lc_vk_array_length(VkDescriptorType type, uint32_t count)
{
    if (lc_vk_is_inline(type))
        return lc_div_round_up(count, sizeof(struct lc_descriptor));
    return count;
}

static VkDescriptorBindingFlags flags_of(const VkDescriptorSetLayoutCreateInfo *info, uint32_t index)
{
    const VkDescriptorSetLayoutBindingFlagsCreateInfo *flags =
        LC_VK_FIND(info, DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);
    return flags && flags->bindingCount ? flags->pBindingFlags[index] : 0;
}

static uint32_t immutable_sampler_count(const VkDescriptorSetLayoutBinding *binding)
{
    return lc_vk_has_sampler(binding->descriptorType) && binding->pImmutableSamplers ? binding->descriptorCount : 0;
}

static int compare_bindings(const void *a, const void *b)
{
    uint32_t left = ((const struct lc_vk_binding *)a)->number, right = ((const struct lc_vk_binding *)b)->number;
    return (left > right) - (left < right);
}

static void copy_bindings(struct lc_vk_set_layout *layout, const VkDescriptorSetLayoutCreateInfo *info)
{
    VkSampler *samplers = (VkSampler *)&layout->bindings[info->bindingCount];
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        const VkDescriptorSetLayoutBinding *given = &info->pBindings[i];
        if (!given->descriptorCount)
            continue;
        struct lc_vk_binding *binding = &layout->bindings[layout->binding_count++];
        *binding = (struct lc_vk_binding){
            .number = given->binding,
            .type = given->descriptorType,
            .count = given->descriptorCount,
            .flags = flags_of(info, i),
        };
        if (immutable_sampler_count(given)) {
            binding->immutable_samplers =
                memcpy(samplers, given->pImmutableSamplers, binding->count * sizeof *samplers);
            samplers += binding->count;
        }
    }
    qsort(layout->bindings, layout->binding_count, sizeof layout->bindings[0], compare_bindings);
}

static void place_bindings(struct lc_vk_set_layout *layout, bool dynamic)
{
    for (uint32_t i = 0; i < layout->binding_count; i++) {
        struct lc_vk_binding *binding = &layout->bindings[i];
        if (lc_vk_is_dynamic(binding->type) == dynamic) {
            binding->first = layout->descriptor_count;
            layout->descriptor_count += lc_vk_array_length(binding->type, binding->count);
        }
    }
}

void lc_vkGetDescriptorSetLayoutSupport(VkDevice device, const VkDescriptorSetLayoutCreateInfo *info,
                                        VkDescriptorSetLayoutSupport *support)
{
    uint64_t total = 0, fixed = 0;
    const VkDescriptorSetLayoutBinding *variable = NULL;
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        uint64_t length = lc_vk_array_length(info->pBindings[i].descriptorType, info->pBindings[i].descriptorCount);
        total += length;
        if (flags_of(info, i) & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT)
            variable = &info->pBindings[i];
        else
            fixed += length;
    }
    support->supported = total <= LC_VK_MAX_SET_DESCRIPTORS;

    VkDescriptorSetVariableDescriptorCountLayoutSupport *limit =
        LC_VK_FIND(support, DESCRIPTOR_SET_VARIABLE_DESCRIPTOR_COUNT_LAYOUT_SUPPORT);
    if (!limit)
        return;
    if (!variable || !support->supported)
        limit->maxVariableDescriptorCount = 0;
    else if (lc_vk_is_inline(variable->descriptorType))
        limit->maxVariableDescriptorCount = lc_vk_device(device)->physical_device->properties.maxInlineUniformBlockSize;
    else
        limit->maxVariableDescriptorCount = LC_VK_MAX_SET_DESCRIPTORS - fixed;
}

VkResult lc_vkCreateDescriptorSetLayout(VkDevice device, const VkDescriptorSetLayoutCreateInfo *info,
                                        const VkAllocationCallbacks *allocator, VkDescriptorSetLayout *handle)
{
    VkDescriptorSetLayoutSupport support = {0};
    lc_vkGetDescriptorSetLayoutSupport(device, info, &support);
    if (!support.supported)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;

    size_t size_B = sizeof(struct lc_vk_set_layout) + info->bindingCount * sizeof(struct lc_vk_binding);
    for (uint32_t i = 0; i < info->bindingCount; i++)
        size_B += immutable_sampler_count(&info->pBindings[i]) * sizeof(VkSampler);
    struct lc_vk_set_layout *layout = lc_vk_child_create(device, NULL, size_B);
    if (!layout)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    layout->references = 1;
    layout->is_sanitized = lc_vk_device(device)->core.settings.sanitize;
    copy_bindings(layout, info);
    place_bindings(layout, true);
    layout->dynamic_count = layout->descriptor_count;
    place_bindings(layout, false);
    *handle = lc_vk_set_layout_handle(layout);
    return VK_SUCCESS;
}

void lc_vkDestroyDescriptorSetLayout(VkDevice device, VkDescriptorSetLayout handle,
                                     const VkAllocationCallbacks *allocator)
{
    lc_vk_set_layout_unref(device, lc_vk_set_layout(handle));
}

struct lc_vk_set_layout *lc_vk_set_layout_ref(VkDescriptorSetLayout handle)
{
    struct lc_vk_set_layout *layout = lc_vk_set_layout(handle);
    if (layout)
        layout->references++;
    return layout;
}

void lc_vk_set_layout_unref(VkDevice device, struct lc_vk_set_layout *layout)
{
    if (layout && --layout->references == 0)
        lc_vk_child_destroy(device, NULL, layout);
}

const struct lc_vk_binding *lc_vk_find_binding(const struct lc_vk_set_layout *layout, uint32_t number)
{
    uint32_t low = 0, high = layout->binding_count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (layout->bindings[middle].number < number)
            low = middle + 1;
        else
            high = middle;
    }
    return &layout->bindings[low];
}

uint32_t lc_vk_set_descriptor_count(const struct lc_vk_set_layout *layout, uint32_t variable_count)
{
    const struct lc_vk_binding *last = layout->binding_count ? &layout->bindings[layout->binding_count - 1] : NULL;
    if (!last || !(last->flags & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT))
        return layout->descriptor_count;
    return last->first + lc_vk_array_length(last->type, LC_MIN(variable_count, last->count));
}

uint32_t lc_vk_set_readable_count(const struct lc_vk_set_layout *layout)
{
    const struct lc_vk_binding *last = layout->binding_count ? &layout->bindings[layout->binding_count - 1] : NULL;
    bool is_read_whole = last && (lc_vk_is_inline(last->type) || last->count <= LC_SHORT_BINDING_COUNT);
    return lc_vk_set_descriptor_count(layout, is_read_whole ? last->count : 0);
}
