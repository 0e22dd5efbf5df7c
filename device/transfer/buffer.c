/* Transfers that write buffers. */
#include "base/util.h"
#include "device/surface/bytes.h"
#include "device/transfer/transfer.h"

enum { TASKS_PER_THREAD = 4 };

/* From this size on, a system call costs little beside a fill. */
enum { LARGE_FILL_B = 1 << 20 };

struct job {
    struct lc_buffer_range to, from;
    const struct lc_filling *filling;
    uint64_t task_B;
};

static void run_part(void *data, uint32_t task, const struct lc_worker *worker)
{
    const struct job *job = data;
    uint64_t first_B = task * job->task_B;
    struct lc_buffer_range part = {job->to.table, job->to.offset_B + first_B,
                                   LC_MIN(job->task_B, job->to.size_B - first_B)};
    if (job->filling)
        lc_fill_bytes(&part, job->filling);
    else
        lc_copy_bytes(&part, job->from.table, job->from.offset_B + first_B);
}

static void run_job(struct lc_runner *runner, struct job *job)
{
    struct lc_pool *pool = runner->runtime->pool;
    uint64_t end_B = job->to.offset_B + job->to.size_B;
    if (lc_page_table_next_bound_B(job->to.table, job->to.offset_B, end_B) == end_B)
        return;
    uint64_t share_B = job->to.size_B / ((uint64_t)lc_pool_width(pool) * TASKS_PER_THREAD);
    job->task_B = lc_round_up(LC_MAX(share_B, LC_PARALLEL_TRANSFER_B / 2), LC_FILLING_B);
    if (job->to.size_B < LC_PARALLEL_TRANSFER_B)
        job->task_B = job->to.size_B;
    lc_pool_run(pool, &runner->context, (uint32_t)lc_div_round_up(job->to.size_B, job->task_B), run_part, job);
}

static struct lc_buffer_range inside_buffer(const struct lc_runner *runner, struct lc_buffer_range range)
{
    uint64_t offset_B = LC_MIN(range.offset_B, range.table->size_B), room_B = range.table->size_B - offset_B;
    if (range.size_B > room_B)
        lc_skip_work(runner->runtime->sync, "a part of a transfer is skipped: it reaches past the end of the buffer");
    return (struct lc_buffer_range){range.table, offset_B, LC_MIN(range.size_B, room_B)};
}

void lc_run_copy_buffer(struct lc_runner *runner, const struct lc_copy_buffer *copy)
{
    struct job job = {.to = inside_buffer(runner, copy->to), .from = inside_buffer(runner, copy->from)};
    job.to.size_B = LC_MIN(job.to.size_B, job.from.size_B);
    run_job(runner, &job);
}

/* Direct3D 12 zeroes each heap that it allocates, however little of it is then used. So memory that has never been
 * touched is left uncommitted. Returns the part at the end that is still to be filled. */
static struct lc_buffer_range zero_lazily(struct lc_runner *runner, struct lc_buffer_range to,
                                          const struct lc_filling *zeros)
{
    uint8_t *data = to.table->huge_entry;
    uint64_t end_B = to.offset_B + to.size_B, first_B = to.offset_B;
    for (uint64_t at_B = first_B; at_B < end_B;) {
        struct lc_zeroed part = lc_allocation_zero_untouched(to.table->huge_owner, data + at_B, end_B - at_B);
        if (part.is_zero) {
            run_job(runner, &(struct job){.to = {to.table, first_B, at_B - first_B}, .filling = zeros});
            first_B = at_B + part.size_B;
        }
        at_B += part.size_B;
    }
    return (struct lc_buffer_range){to.table, first_B, end_B - first_B};
}

void lc_run_fill_buffer(struct lc_runner *runner, const struct lc_fill_buffer *fill)
{
    struct lc_filling filling = lc_filling_of(&fill->word, sizeof(fill->word));
    struct lc_buffer_range to = inside_buffer(runner, fill->to);
    if (!fill->word && to.size_B >= LARGE_FILL_B && !to.table->sparse && to.table->huge_owner &&
        runner->runtime->options->fast_paths)
        to = zero_lazily(runner, to, &filling);
    run_job(runner, &(struct job){.to = to, .filling = &filling});
}

void lc_run_update_buffer(const struct lc_runner *runner, const struct lc_update_buffer *update)
{
    struct lc_buffer_range to = inside_buffer(runner, update->to);
    lc_page_table_write(to.table, to.offset_B, update->data, to.size_B);
}
