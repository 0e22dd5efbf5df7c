/* Emits reads of sets where some are paged: a paged set lies in a descriptor buffer, and is read through that buffer's
 * page table, with an access event for each read. Nothing is read past the buffer's end.
 *
 * Which sets are paged is found at run time, in the `set_addresses` of `bindings`, which must not be NULL. */
#pragma once

#include "jit/access/abi.h"
#include "jit/access/watch.h"

struct lc_set_read {
    lc_value bindings;
    struct lc_descriptor_place place; /* of a binding that is not dynamic */
    union lc_site_code site;
};

lc_value lc_is_set_paged(struct lc_builder *b, const struct lc_set_read *read);

/* As lc_descriptor_at. A descriptor lies within one page; in a hole, or past the end, a null one stands for it. */
lc_value lc_find_paged_descriptor(struct lc_builder *b, const struct lc_set_read *read, lc_value distance);

/* As lc_load_many, from an inline uniform block, which may straddle pages. The access's offset is in the block. */
void lc_load_paged_block(struct lc_builder *b, const struct lc_set_read *read, const struct lc_region_access *access,
                         enum lc_type type, uint32_t count, lc_value *values);
