/* The commands that bind sets in descriptor buffers, and embedded samplers. */
#include "base/log.h"
#include "icd/command/bind.h"
#include "icd/descriptor/update.h"
#include "icd/pipeline/layout.h"

void lc_vkCmdBindDescriptorBuffersEXT(VkCommandBuffer commands, uint32_t count,
                                      const VkDescriptorBufferBindingInfoEXT *infos)
{
    if (count > LC_VK_MAX_DESCRIPTOR_BUFFERS)
        lc_log_error("%u descriptor buffers are bound, more than maxDescriptorBufferBindings", count);
    for (uint32_t i = 0; i < LC_VK_MAX_DESCRIPTOR_BUFFERS; i++)
        lc_vk_recording(commands)->descriptor_buffers[i] = i < count ? infos[i].address : 0;
}

void lc_vkCmdSetDescriptorBufferOffsets2EXT(VkCommandBuffer commands, const VkSetDescriptorBufferOffsetsInfoEXT *info)
{
    const struct lc_vk_pipeline_layout *layout = lc_vk_pipeline_layout(info->layout);
    for (uint32_t i = 0; i < info->setCount; i++) {
        uint32_t set = info->firstSet + i, index = info->pBufferIndices[i];
        VkDeviceAddress start =
            index < LC_VK_MAX_DESCRIPTOR_BUFFERS ? lc_vk_recording(commands)->descriptor_buffers[index] : 0;
        struct lc_vk_located_set located =
            lc_vk_locate_set(lc_vk_command_buffer(commands)->device, layout->sets[set], start + info->pOffsets[i]);
        LC_VK_FOREACH_BIND_POINT (which, info->stageFlags)
            lc_vk_bind_set(commands, lc_vk_bind_point(commands, which), set, located);
    }
}

void lc_vkCmdSetDescriptorBufferOffsetsEXT(VkCommandBuffer commands, VkPipelineBindPoint which, VkPipelineLayout layout,
                                           uint32_t first, uint32_t count, const uint32_t *indices,
                                           const VkDeviceSize *offsets_B)
{
    const VkSetDescriptorBufferOffsetsInfoEXT info = {
        .stageFlags = LC_VK_STAGES_AT(which),
        .layout = layout,
        .firstSet = first,
        .setCount = count,
        .pBufferIndices = indices,
        .pOffsets = offsets_B,
    };
    lc_vkCmdSetDescriptorBufferOffsets2EXT(commands, &info);
}

/* The commands keep the set, since its layout may be destroyed before they run. */
void lc_vkCmdBindDescriptorBufferEmbeddedSamplers2EXT(VkCommandBuffer commands,
                                                      const VkBindDescriptorBufferEmbeddedSamplersInfoEXT *info)
{
    const struct lc_vk_set_layout *layout = lc_vk_pipeline_layout(info->layout)->sets[info->set];
    struct lc_descriptor *array = lc_vk_keep(commands, NULL, layout->descriptor_count * sizeof *array);
    if (!array)
        return;
    lc_vk_descriptors_init(&(struct lc_vk_descriptors){layout, array, layout->descriptor_count});
    LC_VK_FOREACH_BIND_POINT (which, info->stageFlags)
        lc_vk_bind_set(commands, lc_vk_bind_point(commands, which), info->set,
                       (struct lc_vk_located_set){array, .length = layout->descriptor_count});
}

void lc_vkCmdBindDescriptorBufferEmbeddedSamplersEXT(VkCommandBuffer commands, VkPipelineBindPoint which,
                                                     VkPipelineLayout layout, uint32_t set)
{
    const VkBindDescriptorBufferEmbeddedSamplersInfoEXT info = {
        .stageFlags = LC_VK_STAGES_AT(which), .layout = layout, .set = set};
    lc_vkCmdBindDescriptorBufferEmbeddedSamplers2EXT(commands, &info);
}
