/* VkDescriptorSetLayout. A set is one array of descriptors: first its dynamic buffers, then the other bindings, each
 * group in the order of binding numbers. */
#pragma once

#include "icd/core/object.h"
#include "jit/access/abi.h"

struct lc_vk_binding {
    uint32_t number;
    VkDescriptorType type;
    uint32_t count; /* of an inline uniform block, bytes */
    uint32_t first; /* in the set's array */
    VkDescriptorBindingFlags flags;
    const VkSampler *immutable_samplers; /* or NULL */
};

/* Sets and pipeline layouts keep it alive, so it lives in the device's memory. */
struct lc_vk_set_layout {
    struct lc_vk_object object;
    atomic_uint references;
    uint32_t descriptor_count; /* with a variable count at its largest */
    uint32_t dynamic_count;
    uint32_t binding_count;
    bool is_sanitized;               /* its descriptors are tagged */
    struct lc_vk_binding bindings[]; /* sorted by number; none is empty */
};

LC_VK_DEFINE_HANDLE(set_layout, VkDescriptorSetLayout)

struct lc_vk_set_layout *lc_vk_set_layout_ref(VkDescriptorSetLayout handle);
void lc_vk_set_layout_unref(VkDevice device, struct lc_vk_set_layout *layout);

/* The first binding whose number is at least `number`; the end of `bindings` if there is none. */
const struct lc_vk_binding *lc_vk_find_binding(const struct lc_vk_set_layout *layout, uint32_t number);

/* How many elements of a set's array a binding takes. */
uint64_t lc_vk_array_length(VkDescriptorType type, uint32_t count);

/* The length of a set's array. */
uint32_t lc_vk_set_descriptor_count(const struct lc_vk_set_layout *layout, uint32_t variable_count);

/* How long it must be for what is read without regard to a variable count: an inline block, or a short binding. */
uint32_t lc_vk_set_readable_count(const struct lc_vk_set_layout *layout);

static inline bool lc_vk_is_dynamic(VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC || type == VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC;
}

static inline bool lc_vk_is_inline(VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
}

static inline bool lc_vk_has_sampler(VkDescriptorType type)
{
    return type == VK_DESCRIPTOR_TYPE_SAMPLER || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
}
