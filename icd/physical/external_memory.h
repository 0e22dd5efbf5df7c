/* The types of handle by which memory can be shared. */
#pragma once

#include "icd/physical/physical_device.h"

/* Whether the type is supported, and is a file descriptor. */
bool lc_vk_is_file_handle(const struct lc_vk_physical_device *device, VkExternalMemoryHandleTypeFlagBits type);

/* What buffers and images can do with a type of handle; all zero if it is not supported. */
VkExternalMemoryProperties lc_vk_external_memory_properties(VkPhysicalDevice handle,
                                                            VkExternalMemoryHandleTypeFlagBits type);
