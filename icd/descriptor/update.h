/* Writing descriptors, into a set or into a command buffer's pushed ones. */
#pragma once

#include "base/util.h"
#include "icd/descriptor/set_layout.h"

/* Either handle may be null. */
struct lc_descriptor lc_vk_describe_image(VkDescriptorType type, VkImageView view, VkSampler sampler);

static inline struct lc_descriptor lc_vk_describe_range(struct lc_slot_name buffer, uint64_t offset_B, uint64_t size_B)
{
    return (struct lc_descriptor){buffer, .range = {offset_B, (uint32_t)LC_MIN(size_B, (uint64_t)INT32_MAX)}};
}

struct lc_vk_descriptors {
    const struct lc_vk_set_layout *layout;
    struct lc_descriptor *array;
    uint32_t count; /* writes past it are dropped */
};

/* Sets what the layout fixes: immutable samplers. */
void lc_vk_descriptors_init(const struct lc_vk_descriptors *descriptors);

void lc_vk_descriptors_write(const struct lc_vk_descriptors *descriptors, const VkWriteDescriptorSet *write);

struct lc_vk_update_template {
    struct lc_vk_object object;
    VkPipelineBindPoint bind_point; /* for pushed descriptors */
    uint32_t entry_count;
    VkDescriptorUpdateTemplateEntry entries[];
};

LC_VK_DEFINE_HANDLE(update_template, VkDescriptorUpdateTemplate)

void lc_vk_descriptors_apply(const struct lc_vk_descriptors *descriptors, VkDescriptorUpdateTemplate handle,
                             const void *data);

/* For the sanitizer: see LC_DESCRIPTOR_TAG_SHIFT. The second is for new descriptors, and does nothing without it. */
void lc_vk_tag_descriptor(struct lc_descriptor *descriptor, VkDescriptorType type);
void lc_vk_descriptors_mark_unwritten(const struct lc_vk_descriptors *descriptors);
