/* Sparse binds: their checks, and how they become changes of page tables. */
#pragma once

#include "device/runtime/hooks.h"
#include "device/runtime/sync.h"
#include "sampler/format/image.h"

/* A VkSparseMemoryBind, as the program gave it. */
struct lc_range_bind {
    struct lc_page_table *table;
    uint64_t offset_B, size_B;
    struct lc_allocation *allocation; /* NULL: unbind */
    uint64_t allocation_offset_B;
    /* The last bytes of the resource, to which a bind with VK_SPARSE_MEMORY_BIND_METADATA_BIT must keep. */
    uint64_t metadata_B;
    bool binds_metadata;
    bool is_image; /* then the size may end inside any page */
};

/* A VkSparseImageMemoryBind, likewise. */
struct lc_block_bind {
    const struct lc_image *image;
    VkImageSubresource subresource;
    VkOffset3D offset_px;
    VkExtent3D extent_px;
    struct lc_allocation *allocation;
    uint64_t allocation_offset_B;
    bool lacks_residency_flag;
};

/* A bind that is out of range or misaligned is skipped, with a logged error that names the rule. */
void lc_bind_ranges(struct lc_sync *sync, const struct lc_range_bind *binds, uint32_t count);
void lc_bind_blocks(struct lc_sync *sync, const struct lc_block_bind *bind);
