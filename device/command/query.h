/* Query pools, and the counters that queries read. */
#pragma once

#include "device/runtime/sync.h"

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

/* A pool lives in zeroed memory of its owner's, aligned to 8 bytes, and needs no taking apart. */
size_t lc_query_pool_size_B(const VkQueryPoolCreateInfo *info);
struct lc_query_pool *lc_query_pool_init(void *memory, struct lc_sync *sync, const VkQueryPoolCreateInfo *info);

void lc_query_pool_reset(struct lc_query_pool *pool, uint32_t first, uint32_t count);

struct lc_query_range {
    struct lc_query_pool *pool;
    uint32_t first, count;
};

/* What a queue does to a query. The `count - 1` after the first, for further views, become available as zero. */
void lc_query_begin(struct lc_query_pool *pool, uint32_t query, uint32_t stream, const struct lc_counters *counters);
void lc_query_end(const struct lc_query_range *range, uint32_t stream, const struct lc_counters *counters);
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
