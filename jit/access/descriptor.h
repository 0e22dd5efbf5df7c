/* Emits the way from bindings to descriptors, and from those and device addresses through the directory of slots. All
 * of it is constant loads, which any bytes in a descriptor leave safe. */
#pragma once

#include "jit/access/abi.h"
#include "jit/access/image_op.h"
#include "jit/access/region.h"

/* The address of the descriptor that lies `distance` (LC_I32) after `place`. */
lc_value lc_descriptor_at(struct lc_builder *b, lc_value bindings, struct lc_descriptor_place place, lc_value distance);

/* The address of the device's `struct lc_directory`. */
lc_value lc_emit_directory(struct lc_builder *b);

/* The slot of a descriptor's resource, in a form that only this module reads. */
lc_value lc_descriptor_slot(struct lc_builder *b, lc_value descriptor);

/* The range of a buffer's or a texel buffer's descriptor. Unless `paged`, the buffer must be ordinary. */
struct lc_region lc_descriptor_region(struct lc_builder *b, lc_value descriptor, bool paged);

/* The ordinary buffers of a descriptor that may vary by lane, within one set. Lanes mostly share one all the same, and
 * then it is found and accessed without gathers. */
struct lc_lane_buffers {
    lc_value descriptor;
    lc_value are_one, first_host; /* uniform */
    lc_value hosts;
};

struct lc_lane_buffers lc_find_lane_buffers(struct lc_builder *b, lc_value descriptor);

/* The LC_I32 size of a descriptor's range; 0 for a null descriptor. */
lc_value lc_emit_buffer_size(struct lc_builder *b, lc_value descriptor);

/* The same, but no more than its buffer has, which a dynamic offset may have left less. */
lc_value lc_descriptor_room_B(struct lc_builder *b, lc_value descriptor);

/* Whether the `struct lc_slot_name` at `name_B` in a descriptor names something. */
lc_value lc_descriptor_names_object(struct lc_builder *b, lc_value descriptor, size_t name_B);

/* Whether `size_B` bytes lie in the buffer of a device address, at an LC_I32 offset from it. */
lc_value lc_address_holds(struct lc_builder *b, lc_value address, lc_value offset_B, uint32_t size_B);

/* The buffer from a device address on. Its `entries` are 0 if no buffer is there. */
struct lc_region lc_address_region(struct lc_builder *b, lc_value address);

/* How many bytes that buffer has from the address on, as an LC_I32 up to INT32_MAX. */
lc_value lc_address_room_B(struct lc_builder *b, lc_value address);

/* The halves of an image's descriptor. One that is stale acts as a null descriptor. */
struct lc_image_object lc_descriptor_view(struct lc_builder *b, lc_value descriptor, enum lc_image_dim dim);
struct lc_image_object lc_descriptor_sampler(struct lc_builder *b, lc_value descriptor);
