#include "device/surface/bytes.h"

#include "base/util.h"
#include "device/runtime/pool.h"
#include "device/transfer/transfer.h"

#include <string.h>

enum { TASKS_PER_THREAD = 4 };

/* Finds the next run of bound bytes in the range from `*done_B` on. False: there is none. */
static bool next_bound_span(const struct lc_buffer_range *range, uint64_t *done_B, struct lc_span *span)
{
    uint64_t end_B = range->offset_B + range->size_B;
    for (uint64_t at_B = range->offset_B + *done_B; at_B < end_B;) {
        *span = lc_page_table_span(range->table, at_B, end_B - at_B);
        if (span->data) {
            *done_B = at_B - range->offset_B;
            return true;
        }
        at_B = lc_page_table_next_bound_B(range->table, at_B + span->size_B, end_B);
    }
    return false;
}

void lc_copy_bytes(const struct lc_buffer_range *to, const struct lc_page_table *from, uint64_t from_offset_B)
{
    struct lc_span target;
    for (uint64_t done_B = 0; next_bound_span(to, &done_B, &target);) {
        struct lc_span source = lc_page_table_span(from, from_offset_B + done_B, target.size_B);
        if (source.data)
            memmove(target.data, source.data, source.size_B);
        else
            lc_read_hole(from_offset_B + done_B, target.data, source.size_B);
        done_B += source.size_B;
    }
}

struct lc_pattern lc_pattern_of(const void *element, uint32_t element_B)
{
    const uint8_t *bytes = element;
    struct lc_pattern pattern = {.period_B = memcmp(bytes, bytes + 1, element_B - 1) ? element_B : 1};
    for (size_t i = 0; i < sizeof(pattern.bytes); i += element_B)
        memcpy(pattern.bytes + i, bytes, LC_MIN(element_B, sizeof(pattern.bytes) - i));
    return pattern;
}

static void fill_span(struct lc_span span, const struct lc_pattern *pattern, uint64_t position_B)
{
    if (pattern->period_B == 1) {
        memset(span.data, pattern->bytes[0], span.size_B);
        return;
    }
    uint8_t repeat[LC_PATTERN_B];
    memcpy(repeat, pattern->bytes + position_B % pattern->period_B, sizeof(repeat));
    for (; span.size_B >= sizeof(repeat); span.data += sizeof(repeat), span.size_B -= sizeof(repeat))
        memcpy(span.data, repeat, sizeof(repeat));
    memcpy(span.data, repeat, span.size_B);
}

void lc_fill_bytes(const struct lc_buffer_range *to, const struct lc_pattern *pattern)
{
    struct lc_span span;
    for (uint64_t done_B = 0; next_bound_span(to, &done_B, &span); done_B += span.size_B)
        fill_span(span, pattern, done_B);
}

/* A fill if there is a pattern, else a copy. */
struct job {
    struct lc_buffer_range to, from;
    const struct lc_pattern *pattern;
    uint64_t task_B;
};

static void run_part(void *data, uint32_t task, const struct lc_worker *worker)
{
    const struct job *job = data;
    uint64_t first_B = task * job->task_B;
    struct lc_buffer_range part = {job->to.table, job->to.offset_B + first_B,
                                   LC_MIN(job->task_B, job->to.size_B - first_B)};
    if (job->pattern)
        lc_fill_bytes(&part, job->pattern);
    else
        lc_copy_bytes(&part, job->from.table, job->from.offset_B + first_B);
}

static void run_job(struct lc_executor *executor, struct job *job)
{
    struct lc_pool *pool = executor->device->pool;
    uint64_t end_B = job->to.offset_B + job->to.size_B;
    if (lc_page_table_next_bound_B(job->to.table, job->to.offset_B, end_B) == end_B)
        return;
    uint64_t share_B = job->to.size_B / ((uint64_t)lc_pool_width(pool) * TASKS_PER_THREAD);
    job->task_B = lc_round_up(LC_MAX(share_B, LC_PARALLEL_TRANSFER_B / 2), LC_PATTERN_B);
    if (job->to.size_B < LC_PARALLEL_TRANSFER_B)
        job->task_B = job->to.size_B;
    lc_pool_run(pool, &executor->context, (uint32_t)lc_div_round_up(job->to.size_B, job->task_B), run_part, job);
}

static struct lc_buffer_range inside_buffer(struct lc_buffer_range range)
{
    range.offset_B = LC_MIN(range.offset_B, range.table->size_B);
    range.size_B = LC_MIN(range.size_B, range.table->size_B - range.offset_B);
    return range;
}

void lc_run_copy_buffer(struct lc_executor *executor, const struct lc_copy_buffer *copy)
{
    struct job job = {.to = inside_buffer(copy->to), .from = inside_buffer(copy->from)};
    job.to.size_B = LC_MIN(job.to.size_B, job.from.size_B);
    run_job(executor, &job);
}

void lc_run_fill_buffer(struct lc_executor *executor, const struct lc_fill_buffer *fill)
{
    struct lc_pattern pattern = lc_pattern_of(&fill->word, sizeof(fill->word));
    run_job(executor, &(struct job){.to = inside_buffer(fill->to), .pattern = &pattern});
}

void lc_run_update_buffer(const struct lc_update_buffer *update)
{
    struct lc_buffer_range to = inside_buffer(update->to);
    lc_page_table_write(to.table, to.offset_B, update->data, to.size_B);
}
