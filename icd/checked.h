/* An instance that has the checker gets entry points of its own, so that others pay nothing for them. They are
 * generated around the plain ones, and:
 *
 * - tell the checker of each object that a batch can need, and of those that a recorded command refers to;
 * - let the checker decide when such an object is taken apart, so that a batch which still needs it does not crash;
 * - end by giving the messengers what has been found, unless they record a command.
 *
 * These are the references that no argument shows. */
#pragma once

#include "icd/command/buffer.h"
#include "icd/core/device.h"

/* What the bound shaders use through descriptors that must be valid from now on. */
void lc_vk_refer_to_descriptors(VkCommandBuffer commands, VkPipelineBindPoint which);

void lc_vk_refer_to_descriptor_buffers(VkCommandBuffer commands, uint32_t count,
                                       const VkDescriptorBufferBindingInfoEXT *infos);
void lc_vk_refer_to_attachments(VkDevice device, VkFramebuffer framebuffer, const VkFramebufferCreateInfo *info);
