/* The limits that several kinds of object rely on. icd/physical/properties.c reports them. */
#pragma once

#include <vulkan/vulkan_core.h>

enum {
    LC_VK_MAX_QUEUE_FAMILIES = 4,
    LC_VK_MAX_QUEUES_PER_FAMILY = 4,
    LC_VK_MEMORY_TYPE_BITS = 1, /* one type, which is everything at once */
    LC_VK_SAMPLE_COUNTS = 1 | 2 | 4 | 8 | 16,
    LC_VK_MAX_IMAGE_PX = 16384,
    LC_VK_MAX_3D_IMAGE_PX = 4096,
    LC_VK_MAX_IMAGE_LAYERS = 2048,
    LC_VK_MAX_SET_DESCRIPTORS = 1 << 23,
    LC_VK_MAX_DESCRIPTOR_BUFFERS = 32,
    LC_VK_HOST_POINTER_ALIGNMENT_B = 4096,
};

#define LC_VK_MAX_BUFFER_B (UINT64_C(1) << 40)
#define LC_VK_MAX_IMAGE_B (UINT64_C(16) << 40)
