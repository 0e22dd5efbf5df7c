#include "icd/pipeline/layout.h"

#include "base/log.h"
#include "icd/core/device.h"

static void add_bindings(struct lc_vk_pipeline_layout *layout, uint32_t set)
{
    for (uint32_t i = 0; layout->sets[set] && i < layout->sets[set]->binding_count; i++) {
        const struct lc_vk_binding *binding = &layout->sets[set]->bindings[i];
        layout->bindings[layout->binding_count++] = (struct lc_binding_layout){
            .set = set,
            .binding = binding->number,
            .first = binding->first,
            .count = lc_vk_is_inline(binding->type) ? 1 : binding->count,
            .is_dynamic = lc_vk_is_dynamic(binding->type),
            .inline_B = lc_vk_is_inline(binding->type) ? binding->count : 0,
        };
    }
}

VkResult lc_vkCreatePipelineLayout(VkDevice device, const VkPipelineLayoutCreateInfo *info,
                                   const VkAllocationCallbacks *allocator, VkPipelineLayout *handle)
{
    if (info->setLayoutCount > LC_MAX_DESCRIPTOR_SETS) {
        lc_log_error("a pipeline layout has %u sets, more than maxBoundDescriptorSets", info->setLayoutCount);
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    }
    size_t binding_count = 0;
    for (uint32_t set = 0; set < info->setLayoutCount; set++)
        binding_count += info->pSetLayouts[set] ? lc_vk_set_layout(info->pSetLayouts[set])->binding_count : 0;
    struct lc_vk_pipeline_layout *layout =
        lc_vk_child_create(device, allocator, sizeof *layout + binding_count * sizeof layout->bindings[0]);
    if (!layout)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t set = 0; set < info->setLayoutCount; set++) {
        layout->sets[set] = lc_vk_set_layout_ref(info->pSetLayouts[set]);
        add_bindings(layout, set);
    }
    *handle = lc_vk_pipeline_layout_handle(layout);
    return VK_SUCCESS;
}

void lc_vkDestroyPipelineLayout(VkDevice device, VkPipelineLayout handle, const VkAllocationCallbacks *allocator)
{
    struct lc_vk_pipeline_layout *layout = lc_vk_pipeline_layout(handle);
    for (uint32_t set = 0; layout && set < LC_MAX_DESCRIPTOR_SETS; set++)
        lc_vk_set_layout_unref(device, layout->sets[set]);
    lc_vk_child_destroy(device, allocator, layout);
}
