/* A resource as barriers divide it: an image into its subresources, and a buffer wherever a barrier's range has ended.
 * A barrier or a transition takes time by the parts that it names, however much memory they have. */
#pragma once

#include "base/tree.h"
#include "device/order/deed.h"

/* For each stage, the tick of the last command before a barrier that made its writes available, or let its reads see.
 */
struct lc_coverage {
    uint64_t writes[LC_PIPE_STAGE_COUNT], reads[LC_PIPE_STAGE_COUNT];
};

void lc_coverage_add(struct lc_coverage *coverage, struct lc_side first, struct lc_side second, uint64_t tick);

struct lc_part {
    struct lc_tree_node node;
    uint64_t first_B, end_B;
    struct lc_coverage *coverage; /* by the barriers that name it; NULL: there was none */

    /* Of an image only. */
    struct lc_deed *transition; /* the last, or NULL */
    struct lc_deed **latest;    /* since then: those that stand for all others */
    uint32_t latest_count;
    uint64_t loaded_tick; /* of the last load operation */
};

struct lc_parts {
    struct lc_tree_node *tree; /* by their ends */
    struct lc_part *recent;
    struct lc_coverage *whole; /* by the barriers on all of a buffer; NULL: there was none */
};

/* The first that ends after `offset_B`, or NULL. The padding of an image is in none. */
struct lc_part *lc_part_after(struct lc_resource *resource, uint64_t offset_B);

/* A barrier names these bytes. */
void lc_parts_cover(struct lc_buffer_range range, struct lc_side first, struct lc_side second, uint64_t tick);

void lc_part_note(struct lc_part *part, struct lc_deed *deed);

void lc_parts_destroy(struct lc_resource *resource);
