/* Query pools, and the counters that queries read. */
#pragma once

#include "device/sync.h"

#include <stddef.h>

/* Running totals of one queue; a query is the difference between its end and its beginning. */
struct lc_counters {
    uint64_t samples_passed;
    uint64_t statistics[11]; /* by the bit number of VkQueryPipelineStatisticFlagBits */
    struct {
        uint64_t generated, written, needed;
    } streams[4]; /* primitives; the last two count only while transform feedback is active */
};

struct lc_query_pool;

struct lc_query_pool *lc_query_pool_create(struct lc_sync *sync, VkQueryType type, uint32_t count,
                                           VkQueryPipelineStatisticFlags statistics);
void lc_query_pool_destroy(struct lc_query_pool *pool);
void lc_query_pool_reset(struct lc_query_pool *pool, uint32_t first, uint32_t count);

struct lc_query_range {
    struct lc_query_pool *pool;
    uint32_t first, count;
};

/* vkGetQueryPoolResults. */
VkResult lc_query_results(const struct lc_query_range *range, void *data, uint64_t stride_B, VkQueryResultFlags flags);
