#include "device/command/query.h"

#include "base/util.h"

#include <string.h>

struct query {
    struct lc_timeline available;
    uint64_t values[]; /* while it is active, the counters at its beginning */
};

struct lc_query_pool {
    struct lc_sync *sync;
    VkQueryType type;
    VkQueryPipelineStatisticFlags statistics;
    uint32_t value_count;
    uint64_t storage[];
};

void lc_counters_move(struct lc_counters *total, struct lc_counters *part)
{
    lc_counter_add(&total->samples_passed, part->samples_passed);
    for (uint32_t i = 0; i < LC_COUNT(total->statistics); i++)
        lc_counter_add(&total->statistics[i], part->statistics[i]);
    for (uint32_t i = 0; i < LC_COUNT(total->streams); i++) {
        lc_counter_add(&total->streams[i].generated, part->streams[i].generated);
        lc_counter_add(&total->streams[i].written, part->streams[i].written);
        lc_counter_add(&total->streams[i].needed, part->streams[i].needed);
    }
    *part = (struct lc_counters){0};
}

static size_t query_size_B(uint32_t value_count)
{
    return sizeof(struct query) + value_count * sizeof(uint64_t);
}

static struct query *query_at(struct lc_query_pool *pool, uint32_t index)
{
    return (struct query *)((char *)pool->storage + index * query_size_B(pool->value_count));
}

/* Returns how many values a query of the pool has. */
static uint32_t sample(const struct lc_query_pool *pool, uint32_t stream, const struct lc_counters *counters,
                       uint64_t values[LC_MAX_QUERY_VALUES])
{
    uint32_t count = 0;
    stream %= LC_COUNT(counters->streams);
    switch (pool->type) {
    case VK_QUERY_TYPE_PIPELINE_STATISTICS:
        LC_FOREACH_BIT (bit, pool->statistics & lc_low_bits(LC_COUNT(counters->statistics)))
            values[count++] = counters->statistics[bit];
        break;
    case VK_QUERY_TYPE_TRANSFORM_FEEDBACK_STREAM_EXT:
        values[count++] = counters->streams[stream].written;
        values[count++] = counters->streams[stream].needed;
        break;
    case VK_QUERY_TYPE_PRIMITIVES_GENERATED_EXT: values[count++] = counters->streams[stream].generated; break;
    case VK_QUERY_TYPE_OCCLUSION: values[count++] = counters->samples_passed; break;
    default: values[count++] = lc_now_ns(); break;
    }
    return count;
}

struct lc_query_pool *lc_query_pool_init(void *memory, struct lc_sync *sync, const VkQueryPoolCreateInfo *info)
{
    struct lc_query_pool *pool = memory;
    *pool = (struct lc_query_pool){.sync = sync, .type = info->queryType, .statistics = info->pipelineStatistics};
    pool->value_count = sample(pool, 0, &(struct lc_counters){0}, (uint64_t[LC_MAX_QUERY_VALUES]){0});
    return pool;
}

size_t lc_query_pool_size_B(const VkQueryPoolCreateInfo *info)
{
    struct lc_query_pool header;
    lc_query_pool_init(&header, NULL, info);
    return sizeof header + info->queryCount * query_size_B(header.value_count);
}

void lc_query_pool_reset(struct lc_query_pool *pool, uint32_t first, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        atomic_store_explicit(&query_at(pool, first + i)->available.value, 0, memory_order_release);
}

struct lc_sync_point lc_query_availability(struct lc_query_pool *pool, uint32_t query)
{
    return (struct lc_sync_point){&query_at(pool, query)->available, 1};
}

static void publish(const struct lc_query_range *range)
{
    struct lc_query_pool *pool = range->pool;
    struct lc_sync *sync = pool->sync;
    for (uint32_t i = 1; i < range->count; i++)
        memset(query_at(pool, range->first + i)->values, 0, pool->value_count * sizeof(uint64_t));
    for (uint32_t i = 0; i < range->count; i++)
        lc_sync_signal(sync, lc_query_availability(pool, range->first + i));
}

static bool counts_fragments(const struct lc_query_pool *pool)
{
    if (pool->type == VK_QUERY_TYPE_PIPELINE_STATISTICS)
        return pool->statistics & VK_QUERY_PIPELINE_STATISTIC_FRAGMENT_SHADER_INVOCATIONS_BIT;
    return pool->type == VK_QUERY_TYPE_OCCLUSION;
}

void lc_active_queries_update(struct lc_active_queries *active, const struct lc_query_boundary *boundary)
{
    int32_t change = boundary->ends ? -1 : 1;
    active->count += change;
    if (counts_fragments(boundary->range.pool))
        active->of_fragments += change;
}

void lc_query_pass_boundary(const struct lc_query_boundary *boundary, const struct lc_counters *counters)
{
    uint64_t now[LC_MAX_QUERY_VALUES], *values = query_at(boundary->range.pool, boundary->range.first)->values;
    uint32_t count = sample(boundary->range.pool, boundary->stream, counters, now);
    for (uint32_t i = 0; i < count; i++)
        values[i] = boundary->ends ? now[i] - values[i] : now[i];
    if (boundary->ends)
        publish(&boundary->range);
}

void lc_query_write_timestamp(const struct lc_query_range *range)
{
    query_at(range->pool, range->first)->values[0] = lc_now_ns();
    publish(range);
}

/* 32-bit values wrap. */
static void append(struct lc_query_record *record, uint64_t value, VkQueryResultFlags flags)
{
    uint32_t size_B = flags & VK_QUERY_RESULT_64_BIT ? sizeof(uint64_t) : sizeof(uint32_t);
    memcpy(record->bytes + record->end_B, &value, size_B);
    record->end_B += size_B;
}

struct lc_query_record lc_query_read(struct lc_query_pool *pool, uint32_t query, VkQueryResultFlags flags)
{
    const struct query *source = query_at(pool, query);
    struct lc_query_record record = {.available = source->available.value};
    for (uint32_t i = 0; i < pool->value_count; i++)
        append(&record, record.available ? source->values[i] : 0, flags);
    if (!record.available && !(flags & VK_QUERY_RESULT_PARTIAL_BIT))
        record.first_B = record.end_B;
    if (flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT)
        append(&record, record.available, flags);
    return record;
}

VkResult lc_query_results(const struct lc_query_range *range, void *data, uint64_t stride_B, VkQueryResultFlags flags)
{
    uint64_t timeout_ns = flags & VK_QUERY_RESULT_WAIT_BIT ? UINT64_MAX : 0;
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < range->count; i++) {
        struct lc_sync_point point = lc_query_availability(range->pool, range->first + i);
        if (lc_sync_wait(range->pool->sync, &point, 1, LC_WAIT_ALL, timeout_ns) == VK_ERROR_DEVICE_LOST)
            return VK_ERROR_DEVICE_LOST;
        struct lc_query_record record = lc_query_read(range->pool, range->first + i, flags);
        memcpy((uint8_t *)data + i * stride_B + record.first_B, record.bytes + record.first_B,
               record.end_B - record.first_B);
        if (!record.available)
            result = VK_NOT_READY;
    }
    return result;
}
