#include "device/raster/fragment/tile.h"

#include "device/raster/common/statistics.h"
#include "device/raster/fragment/deferral.h"
#include "device/raster/fragment/occlusion.h"
#include "device/raster/fragment/touch.h"
#include "device/surface/touch.h"

#include <string.h>
#include <sys/mman.h>

struct lc_painter {
    struct lc_tile_job job;
    struct lc_counters *tally; /* that the job counts for */
    struct lc_occlusion occlusion;
    struct lc_deferral deferral;
    struct lc_scratch resolved;
    struct lc_open_target targets[LC_TARGET_COUNT];
};

struct lc_painter *lc_painter_create(bool fast_paths)
{
    struct lc_painter *painter =
        mmap(NULL, sizeof *painter, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (painter == MAP_FAILED)
        return NULL;
    painter->job.shortcuts = fast_paths;
    painter->job.find_input = lc_input_view;
    for (uint64_t i = 0; i < LC_TILE_STAMPS; i++)
        painter->job.whole_tile[i] = (struct lc_stamp){
            .coverage = {UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX},
            .places = LC_FIRST_STAMP_PLACES + i * LC_EACH_QUAD,
            .corner = {(float)(i % LC_TILE_SIDE_STAMPS * LC_STAMP_PX),
                       (float)(i & -LC_TILE_SIDE_STAMPS) / LC_TILE_SIDE_STAMPS * LC_STAMP_PX},
        };
    return painter;
}

void lc_painter_destroy(struct lc_painter *painter)
{
    if (painter)
        munmap(painter, sizeof *painter);
}

/* The part of the render area in `count` tiles of one row. */
static struct lc_tile_area area_of_tiles(const struct lc_framebuffer *framebuffer, uint32_t first, uint32_t count)
{
    int32_t x = (int32_t)(first % framebuffer->columns * LC_TILE_PX);
    int32_t y = (int32_t)(first / framebuffer->columns % framebuffer->rows * LC_TILE_PX);
    struct lc_rect rect = {{x, y}, {x + (int32_t)count * LC_TILE_PX, y + LC_TILE_PX}};
    return (struct lc_tile_area){lc_rect_intersect(rect, framebuffer->area),
                                 first / framebuffer->columns / framebuffer->rows};
}

static bool clear_touches(const struct lc_clear *clear, const struct lc_tile_area *area)
{
    return area->layer >= clear->first_layer && area->layer < clear->end_layer &&
           !lc_rect_is_empty(lc_rect_intersect(clear->rect, area->rect));
}

static enum lc_target_use use_of(const struct lc_tile_work *work, const struct lc_tile_area *area, uint32_t target)
{
    for (const struct lc_clear *clear = work->clears; clear < work->clears + work->clear_count; clear++) {
        struct lc_rect cleared = lc_rect_intersect(clear->rect, area->rect);
        if (clear->target == target && clear_touches(clear, area) && memcmp(&cleared, &area->rect, sizeof cleared) == 0)
            return work->transient >> target & 1 ? LC_TARGET_TRANSIENT : LC_TARGET_REPLACED;
    }
    return LC_TARGET_UPDATED;
}

/* Opens and clears the attachments that have a bit in `targets`. */
static void open_targets(struct lc_painter *painter, const struct lc_tile_work *work, const struct lc_tile_area *area,
                         uint32_t targets)
{
    LC_FOREACH_BIT (target, targets) {
        lc_target_open(&painter->targets[target], &work->framebuffer->targets[target], area,
                       use_of(work, area, (uint32_t)target));
        painter->job.targets[target] = painter->targets[target].tables;
    }
    for (const struct lc_clear *clear = work->clears; clear < work->clears + work->clear_count; clear++)
        if (targets >> clear->target & 1 && clear_touches(clear, area))
            lc_target_fill(&painter->targets[clear->target], clear->rect, &clear->element);
}

static uint32_t targets_to_resolve(const struct lc_tile_work *work, uint32_t layer)
{
    uint32_t views = work->framebuffer->rendering->view_mask;
    return !views || views >> layer & 1 ? work->resolved : 0;
}

static void close_targets(struct lc_painter *painter, struct lc_thread_context *context,
                          const struct lc_tile_work *work, uint32_t targets)
{
    LC_FOREACH_BIT (target, targets) {
        struct lc_open_target *open = &painter->targets[target];
        if (targets_to_resolve(work, open->area.layer) >> target & 1)
            lc_target_resolve(open, &work->resolves[target], context, &painter->resolved);
        lc_target_write_back(open);
    }
}

static const struct lc_bin *bin_at(const struct lc_tile_work *work, uint32_t index)
{
    return (const struct lc_bin *)(work->memories[work->bins[index].worker] + work->bins[index].offset_B);
}

static const struct lc_bin_state *state_at(const struct lc_tile_work *work, uint32_t index)
{
    return (const struct lc_bin_state *)(work->memories[work->bins[index].worker] + bin_at(work, index)->state_B);
}

/* Another core may have written the bins and their vertices, long ago. */
__attribute__((always_inline)) static inline void prefetch_bins(const struct lc_tile_work *work, uint32_t next)
{
    if (next + 1 >= work->bin_count)
        return;
    const uint8_t *later = (const uint8_t *)bin_at(work, next + 1);
    for (size_t offset_B = 0; offset_B < sizeof(struct lc_bin); offset_B += LC_CACHE_LINE_B)
        __builtin_prefetch(later + offset_B);

    const uint8_t *memory = work->memories[work->bins[next].worker];
    const struct lc_bin *bin = bin_at(work, next);
    __builtin_prefetch(&state_at(work, next)->draw);
    __builtin_prefetch(&state_at(work, next)->tally);
    for (const struct lc_triangle *triangle = bin->triangles; triangle < bin->triangles + bin->count; triangle++)
        for (uint32_t corner = 0; corner < 3; corner++)
            __builtin_prefetch(memory + triangle->vertices[corner]);
}

/* Shaders read input attachments from memory, which must first get what has been drawn into the staged ones. The
 * fragments of one run do not overlap. */
static void shade_with_staged_inputs(struct lc_painter *painter, struct lc_thread_context *context, uint32_t staged)
{
    struct lc_tile_job *job = &painter->job;
    const struct lc_run first = job->runs[0];
    uint32_t count = job->run_count;
    job->state->draw->set_up_varyings(context, job);
    job->run_count = 1;
    for (uint32_t i = 0; i < count; i++) {
        LC_FOREACH_BIT (target, staged)
            lc_target_write_back(&painter->targets[target]);
        job->runs[0] = job->runs[i];
        job->state->draw->shade(context, job);
    }
    job->runs[0] = first;
    job->run_count = count;
}

static void paint_bin(struct lc_painter *painter, struct lc_thread_context *context, const struct lc_tile_work *work,
                      uint32_t index)
{
    struct lc_tile_job *job = &painter->job;
    const struct lc_bin_state *state = state_at(work, index);
    if (lc_deferral_must_flush(&painter->deferral, state->draw))
        lc_deferral_flush(&painter->deferral, context, job);
    job->vertices = work->memories[work->bins[index].worker];
    job->bin = bin_at(work, index);
    job->state = state;
    lc_occlusion_before_bin(&painter->occlusion, &painter->targets[LC_DEPTH_TARGET], context, job);
    state->draw->setup(context, job);
    if (lc_draw_is_conservative(state->draw))
        lc_cover_conservatively(job);
    lc_make_runs(job);
    if (job->run_count && state->draw->reads_attachments && work->framebuffer->linear_inputs)
        shade_with_staged_inputs(painter, context, work->framebuffer->linear_inputs);
    else if (job->run_count)
        lc_shade_or_defer(&painter->deferral, context, job);
    lc_occlusion_after_bin(&painter->occlusion, job);
}

/* Hands what the job has counted to the tally that it was for, and counts for `tally` from now on. */
static void count_for(struct lc_painter *painter, struct lc_counters *tally)
{
    struct lc_tile_job *job = &painter->job;
    if (tally == painter->tally)
        return;
    if (painter->tally) {
        lc_counter_add(&painter->tally->samples_passed, job->samples_passed);
        lc_counter_add(&painter->tally->statistics[LC_FRAGMENT_INVOCATIONS], job->invocations);
    }
    job->samples_passed = job->invocations = 0;
    painter->tally = tally;
}

/* A bit for each attachment that is resolved, or in which a clear may change something that is needed. */
static uint32_t targets_to_visit(const struct lc_tile_work *work, const struct lc_tile_area *area)
{
    uint32_t cleared = 0;
    for (const struct lc_clear *clear = work->clears; clear < work->clears + work->clear_count; clear++)
        cleared |= (uint32_t)clear_touches(clear, area) << clear->target;
    return lc_bound_targets(work->framebuffer, cleared & ~work->transient, area) |
           targets_to_resolve(work, area->layer);
}

static void paint_empty_tile(struct lc_painter *painter, struct lc_thread_context *context,
                             const struct lc_tile_work *work, const struct lc_tile_area *area)
{
    uint32_t targets = targets_to_visit(work, area);
    open_targets(painter, work, area, targets);
    close_targets(painter, context, work, targets);
}

/* The first bin of `tile`, from `index` on, that can have an effect if only the `bound` ones of the sparse targets are
 * not holes; or the count of all bins. */
static uint32_t next_bin(const struct lc_tile_work *work, uint32_t tile, uint32_t index, uint32_t bound)
{
    for (; index < work->bin_count && work->bins[index].tile == tile; index++) {
        uint32_t needed = state_at(work, index)->sparse_targets;
        if (!needed || needed & bound)
            return index;
    }
    return work->bin_count;
}

void lc_paint_tile(struct lc_painter *painter, struct lc_thread_context *context, const struct lc_tile_work *work,
                   uint32_t first_bin)
{
    const struct lc_framebuffer *framebuffer = work->framebuffer;
    uint32_t tile = work->bins[first_bin].tile;
    struct lc_tile_area area = area_of_tiles(framebuffer, tile, 1);
    uint32_t bound = lc_bound_targets(framebuffer, framebuffer->sparse, &area);
    uint32_t index = next_bin(work, tile, first_bin, bound);
    if (index == work->bin_count) {
        paint_empty_tile(painter, context, work, &area);
        return;
    }
    open_targets(painter, work, &area, framebuffer->used);

    struct lc_tile_job *job = &painter->job;
    job->rendering = framebuffer->rendering;
    painter->occlusion = (struct lc_occlusion){0};
    lc_deferral_begin_tile(&painter->deferral);
    for (uint32_t axis = 0; axis < 2; axis++)
        job->origin_px[axis] = area.rect.low[axis] & -LC_TILE_PX;
    for (; index < work->bin_count; index = next_bin(work, tile, index + 1, bound)) {
        prefetch_bins(work, index + 1);
        count_for(painter, state_at(work, index)->tally);
        paint_bin(painter, context, work, index);
        LC_FOREACH_BIT (target, lc_is_watched(context) && job->run_count ? framebuffer->used : 0)
            lc_touch_covered(context, job, &painter->targets[target], (uint32_t)target);
    }
    lc_deferral_flush(&painter->deferral, context, job);
    count_for(painter, NULL);
    close_targets(painter, context, work, framebuffer->used);
}

static bool has_bins(const struct lc_tile_work *work, uint32_t tile)
{
    uint32_t low = 0, high = work->bin_count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (work->bins[middle].tile < tile)
            low = middle + 1;
        else
            high = middle;
    }
    return low < work->bin_count && work->bins[low].tile == tile;
}

struct lc_tile_set lc_tiles_to_visit(const struct lc_tile_work *work, const struct lc_tile_area *area, uint32_t axis)
{
    struct lc_tile_set set = {0};
    lc_add_bound_tiles(&set, work->framebuffer, targets_to_resolve(work, area->layer), area, axis);
    for (const struct lc_clear *clear = work->clears; clear < work->clears + work->clear_count; clear++) {
        if (!clear_touches(clear, area))
            continue;
        const struct lc_tile_area cleared = {lc_rect_intersect(clear->rect, area->rect), area->layer};
        lc_add_bound_tiles(&set, work->framebuffer, 1U << clear->target & ~work->transient, &cleared, axis);
    }
    return set;
}

void lc_paint_empty_tiles(struct lc_painter *painter, struct lc_thread_context *context,
                          const struct lc_tile_work *work, uint32_t first_tile)
{
    const struct lc_tile_area row = area_of_tiles(work->framebuffer, first_tile, work->framebuffer->columns);
    const struct lc_tile_set columns = lc_tiles_to_visit(work, &row, 0);
    LC_FOREACH_IN_TILE_SET (column, &columns) {
        const struct lc_tile_area area = area_of_tiles(work->framebuffer, first_tile + column, 1);
        if (!has_bins(work, first_tile + column))
            paint_empty_tile(painter, context, work, &area);
    }
}
