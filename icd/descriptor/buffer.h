/* Descriptor buffers. A set in one has the bytes that the array of a VkDescriptorSet would have. */
#pragma once

#include "icd/core/device.h"
#include "icd/descriptor/set_layout.h"

/* How shaders reach a set. */
struct lc_vk_located_set {
    const struct lc_descriptor *descriptors; /* of a paged set, lc_unbound_set() */
    uint64_t paged_address;                  /* or 0; see jit/access/paged_set.h */
    uint32_t length; /* in descriptors; the sanitizer asks for it, and has all sets of descriptor buffers paged */
};

/* Reads nothing of the set. One at a bad address is logged, and holds null descriptors. */
struct lc_vk_located_set lc_vk_locate_set(const struct lc_vk_device *device, const struct lc_vk_set_layout *layout,
                                          VkDeviceAddress address);
