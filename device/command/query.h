/* Query pools, and the counters that queries read. */
#pragma once

#include "device/runtime/sync.h"

#include <stddef.h>

/* Running totals of one queue; a query is the difference between its end and its beginning. So what happens while no
 * query is active need not be counted. */
struct lc_counters {
    uint64_t samples_passed;
    uint64_t statistics[11]; /* by the bit number of VkQueryPipelineStatisticFlagBits */
    struct {
        uint64_t generated, written, needed;
    } streams[4]; /* primitives; the last two count only while transform feedback is active */
};

/* Several threads may add to one total. */
static inline void lc_counter_add(uint64_t *total, uint64_t count)
{
    if (count)
        __atomic_fetch_add(total, count, __ATOMIC_RELAXED);
}

/* The same for all counters. It leaves `part` zero. */
void lc_counters_move(struct lc_counters *total, struct lc_counters *part);

struct lc_query_pool;

/* A pool lives in zeroed memory of its owner's, aligned to 8 bytes, and needs no taking apart. */
size_t lc_query_pool_size_B(const VkQueryPoolCreateInfo *info);
struct lc_query_pool *lc_query_pool_init(void *memory, struct lc_sync *sync, const VkQueryPoolCreateInfo *info);

void lc_query_pool_reset(struct lc_query_pool *pool, uint32_t first, uint32_t count);

struct lc_query_range {
    struct lc_query_pool *pool;
    uint32_t first, count;
};

/* The beginning or the end of a query. Those after the range's first, for further views, become available as zero. */
struct lc_query_boundary {
    struct lc_query_range range;
    uint32_t stream;
    bool ends;
};

/* How many queries are active on a queue: in all, and of those that count fragments or samples. */
struct lc_active_queries {
    uint32_t count, of_fragments;
};

void lc_active_queries_update(struct lc_active_queries *active, const struct lc_query_boundary *boundary);

/* `counters` has all that came before the boundary, and nothing else. */
void lc_query_pass_boundary(const struct lc_query_boundary *boundary, const struct lc_counters *counters);
void lc_query_write_timestamp(const struct lc_query_range *range);

/* What is reached once the query is available. */
struct lc_sync_point lc_query_availability(struct lc_query_pool *pool, uint32_t query);

enum { LC_MAX_QUERY_VALUES = 11 };

/* One query as the program sees it. Only the bytes from `first_B` to `end_B` are to be written. */
struct lc_query_record {
    uint8_t bytes[(LC_MAX_QUERY_VALUES + 1) * sizeof(uint64_t)];
    uint32_t first_B, end_B;
    bool available;
};

/* It does not wait. */
struct lc_query_record lc_query_read(struct lc_query_pool *pool, uint32_t query, VkQueryResultFlags flags);

/* vkGetQueryPoolResults. */
VkResult lc_query_results(const struct lc_query_range *range, void *data, uint64_t stride_B, VkQueryResultFlags flags);
