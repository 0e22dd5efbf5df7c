/* Recording commands. */
#include "examples/common/vkx.h"

VkCommandBuffer vkx_begin_on(struct vkx *vk, const struct vkx_queue *queue)
{
    VkCommandBufferAllocateInfo allocate = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = queue->pool,
        .commandBufferCount = 1,
    };
    VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    VkCommandBuffer commands;
    VKX_CHECK(vkAllocateCommandBuffers(vk->device, &allocate, &commands));
    VKX_CHECK(vkBeginCommandBuffer(commands, &begin));
    return commands;
}

VkCommandBuffer vkx_begin(struct vkx *vk)
{
    return vkx_begin_on(vk, vk->queue);
}

void vkx_finish(struct vkx *vk, VkCommandBuffer commands)
{
    vkx_barrier(commands);
    VKX_CHECK(vkEndCommandBuffer(commands));
    vkx_submit(vk, commands, &(struct vkx_sync){0});
    VKX_CHECK(vkQueueWaitIdle(vk->queue->handle));
    vkFreeCommandBuffers(vk->device, vk->queue->pool, 1, &commands);
}

void vkx_barrier(VkCommandBuffer commands)
{
    VkMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT | VK_ACCESS_HOST_READ_BIT,
    };
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                         VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0, NULL, 0,
                         NULL);
}

void vkx_transition(VkCommandBuffer commands, const struct vkx_image *image, VkImageLayout from, VkImageLayout to)
{
    VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
        .oldLayout = from,
        .newLayout = to,
        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .image = image->handle,
        .subresourceRange = {image->aspects, 0, VK_REMAINING_MIP_LEVELS, 0, VK_REMAINING_ARRAY_LAYERS},
    };
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL,
                         0, NULL, 1, &barrier);
}

void vkx_begin_label(const struct vkx *vk, VkCommandBuffer commands, const char *name)
{
    VkDebugUtilsLabelEXT label = {VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = name};
    ((PFN_vkCmdBeginDebugUtilsLabelEXT)vkGetInstanceProcAddr(vk->instance, "vkCmdBeginDebugUtilsLabelEXT"))(commands,
                                                                                                            &label);
}

void vkx_end_label(const struct vkx *vk, VkCommandBuffer commands)
{
    ((PFN_vkCmdEndDebugUtilsLabelEXT)vkGetInstanceProcAddr(vk->instance, "vkCmdEndDebugUtilsLabelEXT"))(commands);
}

void vkx_bind(VkCommandBuffer commands, const struct vkx_pipeline *pipeline)
{
    vkCmdBindPipeline(commands, pipeline->bind_point, pipeline->handle);
    if (pipeline->set_count) {
        vkCmdBindDescriptorSets(commands, pipeline->bind_point, pipeline->layout, 0, pipeline->set_count,
                                pipeline->sets, 0, NULL);
    }
}

void vkx_push(VkCommandBuffer commands, const struct vkx_pipeline *pipeline, const void *data, uint32_t size_B)
{
    vkCmdPushConstants(commands, pipeline->layout, VK_SHADER_STAGE_ALL, 0, size_B, data);
}

static VkRenderingAttachmentInfo attachment_info(const struct vkx_attachment *attachment, VkResolveModeFlagBits resolve)
{
    return (VkRenderingAttachmentInfo){
        .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
        .imageView = attachment->view,
        .imageLayout = VK_IMAGE_LAYOUT_GENERAL,
        .resolveMode = attachment->resolve ? resolve : VK_RESOLVE_MODE_NONE,
        .resolveImageView = attachment->resolve,
        .resolveImageLayout = VK_IMAGE_LAYOUT_GENERAL,
        .loadOp = attachment->load,
        .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
        .clearValue = attachment->clear,
    };
}

void vkx_begin_rendering(VkCommandBuffer commands, const struct vkx_rendering_info *info)
{
    VkRenderingAttachmentInfo colors[VKX_MAX_COLORS];
    uint32_t color_count = 0;
    for (; color_count < VKX_MAX_COLORS && info->colors[color_count].view; color_count++)
        colors[color_count] = attachment_info(&info->colors[color_count], VK_RESOLVE_MODE_AVERAGE_BIT);
    VkRenderingAttachmentInfo depth = attachment_info(&info->depth, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT);
    VkRenderingAttachmentInfo stencil = attachment_info(&info->stencil, VK_RESOLVE_MODE_SAMPLE_ZERO_BIT);

    VkRenderingInfo rendering = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
        .flags = info->flags,
        .renderArea.extent = info->extent_px,
        .layerCount = info->layers ? info->layers : 1,
        .viewMask = info->view_mask,
        .colorAttachmentCount = color_count,
        .pColorAttachments = colors,
        .pDepthAttachment = depth.imageView ? &depth : NULL,
        .pStencilAttachment = stencil.imageView ? &stencil : NULL,
    };
    VkViewport viewport = {0, 0, (float)info->extent_px.width, (float)info->extent_px.height, 0, 1};
    vkCmdBeginRendering(commands, &rendering);
    vkCmdSetViewport(commands, 0, 1, &viewport);
    vkCmdSetScissor(commands, 0, 1, &rendering.renderArea);
}
