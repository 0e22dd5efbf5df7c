#include "device/raster/gathering.h"

#include "device/runtime/pool.h"

#include <stdlib.h>
#include <string.h>

enum {
    /* Once the geometry half has made this much, it starts no further chunk until the fragment half has used it up. */
    ROUND_BUDGET_B = LC_FRONT_BUDGET_B,
    RADIX_BITS = 10,
    /* Where a budget ends a round depends on the threads. While pages are logged, in the order of the work, a round has
     * so many chunks instead, each with a front of its own. */
    FIXED_ROUND_CHUNKS = 8,
};

/* One turn of both halves, over as many chunks as the budget allows. */
struct round {
    struct lc_gathering *gathering;
    atomic_uint next_chunk;
    _Atomic uint64_t used_B;
    atomic_bool failed;
    struct lc_chunk *resumed;

    /* The fragment half's tasks: the first bin of each tile that has any, and the first tile of each row to visit. */
    struct lc_tile_work work;
    const uint32_t *tile_starts, *rows;
    uint32_t tile_count, row_count;
};

bool lc_gathering_init(struct lc_gathering *gathering, const struct lc_runtime *runtime,
                       struct lc_thread_context *context, struct lc_counters *counters)
{
    gathering->runtime = gathering->pending.runtime = runtime;
    gathering->context = context;
    gathering->counters = counters;
    gathering->sorting[0].escape = gathering->sorting[1].escape = &gathering->escape;
    gathering->tile_starts.escape = gathering->rows.escape = &gathering->escape;
    uint32_t worker_count = LC_MAX(lc_pool_width(runtime->pool),
                                   lc_settings_log_pages(runtime->settings) ? (uint32_t)FIXED_ROUND_CHUNKS : 1);
    gathering->workers = calloc(worker_count, sizeof *gathering->workers);
    gathering->memories = calloc(worker_count, sizeof *gathering->memories);
    if (!gathering->workers || !gathering->memories)
        return false;
    gathering->worker_count = worker_count;
    return true;
}

void lc_gathering_finish(struct lc_gathering *gathering)
{
    for (uint32_t i = 0; i < gathering->worker_count; i++) {
        lc_front_destroy(gathering->workers[i].front);
        lc_painter_destroy(gathering->workers[i].painter);
    }
    lc_arena_finish(&gathering->pending.arena);
    free(gathering->workers);
    free((void *)gathering->memories);
    lc_bytes_finish(&gathering->sorting[0]);
    lc_bytes_finish(&gathering->sorting[1]);
    lc_bytes_finish(&gathering->tile_starts);
    lc_bytes_finish(&gathering->rows);
}

void lc_gathering_add_clear(struct lc_gathering *gathering, const struct lc_clear *clear)
{
    if (gathering->segment_count || gathering->clear_count == LC_MAX_CLEARS)
        lc_gathering_run(gathering);
    gathering->clears[gathering->clear_count++] = *clear;
}

static bool last_chunk_is_open(const struct lc_gathering *gathering)
{
    return gathering->chunk_count && gathering->chunks[gathering->chunk_count - 1].cost < LC_SEGMENT_COST;
}

void lc_gathering_add_segment(struct lc_gathering *gathering, const struct lc_segment *segment, uint32_t cost,
                              bool is_counted)
{
    if (gathering->segment_count == LC_MAX_SEGMENTS ||
        (gathering->chunk_count == LC_MAX_CHUNKS && !last_chunk_is_open(gathering)))
        lc_gathering_run(gathering);
    if (!last_chunk_is_open(gathering))
        gathering->chunks[gathering->chunk_count++] = (struct lc_chunk){.first_segment = gathering->segment_count};
    struct lc_chunk *chunk = &gathering->chunks[gathering->chunk_count - 1];
    chunk->segment_count++;
    chunk->cost += cost;
    struct lc_segment *added = &gathering->segments[gathering->segment_count++];
    *added = *segment;
    added->tally = is_counted ? &gathering->tallies[gathering->boundary_count] : NULL;
}

void lc_gathering_add_boundary(struct lc_gathering *gathering, const struct lc_query_boundary *boundary)
{
    if (gathering->boundary_count == LC_MAX_BOUNDARIES)
        lc_gathering_run(gathering);
    if (gathering->segment_count)
        gathering->boundaries[gathering->boundary_count++] = *boundary;
    else if (!gathering->runtime->sync->lost)
        lc_query_pass_boundary(boundary, gathering->counters);
}

/* NULL: out of memory, and the round has failed. */
static struct lc_raster_worker *get_worker(struct round *round, const struct lc_worker *pool_worker)
{
    struct lc_raster_worker *worker = &round->gathering->workers[pool_worker->index];
    if (!worker->front)
        worker->front = lc_front_create(pool_worker->index, &round->gathering->framebuffer);
    if (!worker->painter)
        worker->painter = lc_painter_create(pool_worker->context->fast_paths);
    if (worker->front && worker->painter)
        return worker;
    round->failed = true;
    return NULL;
}

static void advance_chunk(struct round *round, struct lc_chunk *chunk, struct lc_thread_context *context)
{
    struct lc_front *front = round->gathering->workers[chunk->worker].front;
    uint32_t memory_B = front->memory.size_B;
    chunk->bin_refs_B[0] = front->bin_refs.size_B;
    chunk->captures_B[0] = front->captures.size_B;
    enum lc_front_status status = lc_front_run(front, context);
    if (status == LC_FRONT_OUT_OF_MEMORY)
        round->failed = true;
    chunk->unfinished = status == LC_FRONT_FULL;
    chunk->bin_refs_B[1] = front->bin_refs.size_B;
    chunk->captures_B[1] = front->captures.size_B;
    round->used_B += front->memory.size_B - memory_B + chunk->captures_B[1] - chunk->captures_B[0];
}

/* With the front of the worker at `pool_worker->index`. */
static void begin_chunk(struct round *round, struct lc_chunk *chunk, const struct lc_worker *pool_worker)
{
    struct lc_gathering *gathering = round->gathering;
    chunk->worker = pool_worker->index;
    lc_front_begin(gathering->workers[chunk->worker].front, &gathering->segments[chunk->first_segment],
                   chunk->segment_count, gathering->feedback.active);
    advance_chunk(round, chunk, pool_worker->context);
}

/* Tasks take chunks in order, so those that have run when the budget is spent are the first ones. A full front has
 * spent it, and so gets no other chunk. */
static void start_chunk(void *data, uint32_t index, const struct lc_worker *pool_worker)
{
    struct round *round = data;
    if (get_worker(round, pool_worker) && !round->failed && round->used_B < ROUND_BUDGET_B)
        begin_chunk(round, &round->gathering->chunks[round->next_chunk++], pool_worker);
}

static void start_fixed_chunk(void *data, uint32_t index, const struct lc_worker *pool_worker)
{
    struct round *round = data;
    const struct lc_worker own = {pool_worker->context, index};
    if (get_worker(round, &own))
        begin_chunk(round, &round->gathering->chunks[round->next_chunk + index], &own);
}

static void start_chunks(struct round *round)
{
    struct lc_gathering *gathering = round->gathering;
    uint32_t count = gathering->chunk_count - round->next_chunk;
    if (!lc_settings_log_pages(gathering->runtime->settings)) {
        lc_pool_run(gathering->runtime->pool, gathering->context, count, start_chunk, round);
        return;
    }
    count = LC_MIN(count, (uint32_t)FIXED_ROUND_CHUNKS);
    lc_pool_run(gathering->runtime->pool, gathering->context, count, start_fixed_chunk, round);
    round->next_chunk += count;
}

/* All that its front holds has been painted. */
static void resume_chunk(void *data, uint32_t index, const struct lc_worker *pool_worker)
{
    struct round *round = data;
    lc_front_clear(round->gathering->workers[round->resumed->worker].front);
    advance_chunk(round, round->resumed, pool_worker->context);
}

/* Writes the chunks' transform feedback, and lists their bins in `sorting[0]`: both in order. */
static void collect_chunks(struct lc_gathering *gathering, uint32_t first, uint32_t end)
{
    gathering->sorting[0].size_B = 0;
    for (const struct lc_chunk *chunk = &gathering->chunks[first]; chunk < &gathering->chunks[end]; chunk++) {
        struct lc_front *front = gathering->workers[chunk->worker].front;
        gathering->memories[chunk->worker] = front->memory.data;
        lc_feedback_write(&gathering->feedback, front, chunk->captures_B[0], chunk->captures_B[1]);
        uint32_t size_B = chunk->bin_refs_B[1] - chunk->bin_refs_B[0];
        if (size_B)
            memcpy(lc_bytes_push(&gathering->sorting[0], size_B), front->bin_refs.data + chunk->bin_refs_B[0], size_B);
    }
}

static void sort_by_digit(const struct lc_bin_ref *from, struct lc_bin_ref *to, uint32_t count, uint32_t shift)
{
    uint32_t starts[1 << RADIX_BITS] = {0};
    for (uint32_t i = 0; i < count; i++)
        starts[(from[i].tile >> shift) % LC_COUNT(starts)]++;
    for (uint32_t digit = 0, sum = 0; digit < LC_COUNT(starts); digit++) {
        sum += starts[digit];
        starts[digit] = sum - starts[digit];
    }
    for (uint32_t i = 0; i < count; i++)
        to[starts[(from[i].tile >> shift) % LC_COUNT(starts)]++] = from[i];
}

/* Only tiles that have bins cost memory or time, however many layers there are. */
static void sort_bins(struct round *round)
{
    struct lc_gathering *gathering = round->gathering;
    uint32_t size_B = gathering->sorting[0].size_B, count = size_B / sizeof(struct lc_bin_ref);
    struct lc_bin_ref *lists[2] = {(struct lc_bin_ref *)gathering->sorting[0].data,
                                   lc_bytes_scratch(&gathering->sorting[1], size_B)};
    uint32_t last_tile = lc_tile_number(&gathering->framebuffer, 0, 0, gathering->framebuffer.layers) - 1, sorted = 0;
    for (uint32_t shift = 0; count > 1 && last_tile >> shift; shift += RADIX_BITS, sorted = !sorted)
        sort_by_digit(lists[sorted], lists[!sorted], count, shift);

    const struct lc_bin_ref *bins = lists[sorted];
    round->tile_count = 0;
    uint32_t *starts = lc_bytes_scratch(&gathering->tile_starts, (uint64_t)count * sizeof *starts);
    for (uint32_t i = 0; i < count; i++)
        if (i == 0 || bins[i].tile != bins[i - 1].tile)
            starts[round->tile_count++] = i;
    round->tile_starts = starts;
    round->work.bins = bins;
    round->work.bin_count = count;
}

/* Lists the rows in which tiles without bins may have to be cleared or resolved. */
static void list_rows(struct round *round)
{
    const struct lc_tile_work *work = &round->work;
    const struct lc_framebuffer *framebuffer = work->framebuffer;
    uint32_t first_layer = work->resolved ? 0 : UINT32_MAX, end_layer = work->resolved ? framebuffer->layers : 0;
    for (const struct lc_clear *clear = work->clears; clear < work->clears + work->clear_count; clear++) {
        first_layer = LC_MIN(first_layer, clear->first_layer);
        end_layer = LC_MAX(end_layer, clear->end_layer);
    }
    struct lc_bytes *list = &round->gathering->rows;
    list->size_B = 0;
    for (uint32_t layer = first_layer; layer < end_layer; layer++) {
        const struct lc_tile_set rows = lc_tiles_to_visit(work, &(struct lc_tile_area){framebuffer->area, layer}, 1);
        LC_FOREACH_IN_TILE_SET (row, &rows)
            *(uint32_t *)lc_bytes_push(list, sizeof(uint32_t)) = lc_tile_number(framebuffer, 0, row, layer);
    }
    round->rows = (const uint32_t *)list->data;
    round->row_count = list->size_B / sizeof(uint32_t);
}

static void run_tiles(void *data, uint32_t index, const struct lc_worker *pool_worker)
{
    struct round *round = data;
    struct lc_raster_worker *worker = get_worker(round, pool_worker);
    if (!worker)
        return;
    if (index < round->tile_count)
        lc_paint_tile(worker->painter, pool_worker->context, &round->work, round->tile_starts[index]);
    else
        lc_paint_empty_tiles(worker->painter, pool_worker->context, &round->work,
                             round->rows[index - round->tile_count]);
}

/* Whether discarded contents reach memory must not depend on the threads. It does not depend on them whether all chunks
 * fit the budget, but it may whether they were all started in time. */
static void apply_ending(struct round *round, bool is_only_round)
{
    const struct lc_ending *ending = &round->gathering->ending;
    round->work.resolves = ending->resolves;
    round->work.resolved = ending->resolved;
    round->work.transient = is_only_round && round->used_B < ROUND_BUDGET_B ? ending->transient : 0;
}

static void leave_if_failed(const struct round *round)
{
    if (round->failed)
        longjmp(round->gathering->escape, 1);
}

/* Runs the fragment half over the clears that are left, and what the chunks from `first` up to `end` have made. */
static void paint(struct round *round, uint32_t first, uint32_t end)
{
    struct lc_gathering *gathering = round->gathering;
    round->work.clear_count = gathering->clear_count;
    collect_chunks(gathering, first, end);
    sort_bins(round);
    list_rows(round);
    lc_pool_deal(gathering->runtime->pool, gathering->context, round->tile_count + round->row_count, run_tiles, round);
    leave_if_failed(round);
    gathering->clear_count = 0;
}

/* Returns the first chunk that is left. */
static uint32_t run_round(struct lc_gathering *gathering, uint32_t first_chunk)
{
    struct lc_pool *pool = gathering->runtime->pool;
    struct round round = {
        .gathering = gathering,
        .next_chunk = first_chunk,
        .work = {&gathering->framebuffer, gathering->clears, .memories = gathering->memories},
    };
    start_chunks(&round);
    leave_if_failed(&round);

    /* The halves take turns over an unfinished chunk, while the bins of those after it wait. */
    uint32_t unpainted = first_chunk, end = round.next_chunk;
    for (uint32_t i = first_chunk; i < end; i++) {
        for (round.resumed = &gathering->chunks[i]; round.resumed->unfinished; unpainted = i) {
            paint(&round, unpainted, i + 1);
            lc_pool_run(pool, gathering->context, 1, resume_chunk, &round);
            leave_if_failed(&round);
        }
    }
    if (end == gathering->chunk_count)
        apply_ending(&round, first_chunk == 0);
    paint(&round, unpainted, end);
    for (uint32_t i = 0; i < gathering->worker_count; i++)
        if (gathering->workers[i].front)
            lc_front_clear(gathering->workers[i].front);
    return end;
}

static void pack_clear(struct lc_gathering *gathering, struct lc_thread_context *context, struct lc_clear *clear)
{
    const struct lc_format *format = lc_target_format(gathering->framebuffer.rendering, clear->target);
    lc_pack_clear_value(gathering->runtime, context, gathering->cache_user, format, &clear->value, &clear->element);
}

static void prepare_piece(void *data, uint32_t index, const struct lc_worker *worker)
{
    struct lc_gathering *gathering = data;
    if (index < gathering->pending.distinct_count)
        lc_pending_code_compile(&gathering->pending, index);
    else
        pack_clear(gathering, worker->context, &gathering->clears[index - gathering->pending.distinct_count]);
}

/* Gets the draws' code, and packs the clears, which may need code too. False: the device is lost. */
static bool prepare(struct lc_gathering *gathering)
{
    if (gathering->pending.distinct_count) {
        lc_pool_run(gathering->runtime->pool, gathering->context,
                    gathering->pending.distinct_count + gathering->clear_count, prepare_piece, gathering);
    } else {
        for (uint32_t i = 0; i < gathering->clear_count; i++)
            pack_clear(gathering, gathering->context, &gathering->clears[i]);
    }
    if (!lc_pending_code_deliver(&gathering->pending))
        lc_lose_device(gathering->runtime->sync, "a draw's code could not be compiled");
    return !gathering->runtime->sync->lost;
}

static void run_rounds(struct lc_gathering *gathering)
{
    for (uint32_t next = 0; next < gathering->chunk_count || gathering->clear_count;)
        next = run_round(gathering, next);
}

static void pass_boundaries(struct lc_gathering *gathering)
{
    for (uint32_t i = 0; i < gathering->boundary_count; i++) {
        lc_counters_move(gathering->counters, &gathering->tallies[i]);
        lc_query_pass_boundary(&gathering->boundaries[i], gathering->counters);
    }
    lc_counters_move(gathering->counters, &gathering->tallies[gathering->boundary_count]);
}

void lc_gathering_run(struct lc_gathering *gathering)
{
    if (setjmp(gathering->escape)) {
        lc_lose_device(gathering->runtime->sync, "out of memory while drawing");
    } else if (prepare(gathering)) {
        run_rounds(gathering);
        pass_boundaries(gathering);
    }
    gathering->clear_count = gathering->chunk_count = gathering->segment_count = gathering->boundary_count = 0;
    gathering->is_first = false;
}
