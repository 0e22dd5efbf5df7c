#include "device/raster/fragment/tile.h"

#include "device/raster/common/statistics.h"
#include "device/raster/fragment/deferral.h"
#include "device/raster/fragment/occlusion.h"
#include "device/surface/touch.h"

#include <string.h>
#include <sys/mman.h>

struct lc_painter {
    struct lc_tile_job job;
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
        lc_target_open(&painter->targets[target], &work->targets[target], area, use_of(work, area, (uint32_t)target));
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
        lc_target_close(open);
    }
}

/* Another core may have written the bins and their vertices, long ago. */
__attribute__((always_inline)) static inline void prefetch_bins(const struct lc_tile_work *work, uint32_t next)
{
    if (next + 1 >= work->bin_count)
        return;
    const uint8_t *later = work->memories[work->bins[next + 1].worker] + work->bins[next + 1].offset_B;
    for (size_t offset_B = 0; offset_B < sizeof(struct lc_bin); offset_B += LC_CACHE_LINE_B)
        __builtin_prefetch(later + offset_B);

    const uint8_t *memory = work->memories[work->bins[next].worker];
    const struct lc_bin *bin = (const struct lc_bin *)(memory + work->bins[next].offset_B);
    for (const struct lc_triangle *triangle = bin->triangles; triangle < bin->triangles + bin->count; triangle++)
        for (uint32_t corner = 0; corner < 3; corner++)
            __builtin_prefetch(memory + triangle->vertices[corner]);
}

static void paint_bin(struct lc_painter *painter, struct lc_thread_context *context, const uint8_t *memory,
                      uint32_t offset_B)
{
    struct lc_tile_job *job = &painter->job;
    const struct lc_bin *bin = (const struct lc_bin *)(memory + offset_B);
    const struct lc_bin_state *state = (const struct lc_bin_state *)(memory + bin->state_B);
    if (lc_deferral_must_flush(&painter->deferral, state->draw))
        lc_deferral_flush(&painter->deferral, context, job);
    job->vertices = memory;
    job->bin = bin;
    job->state = state;
    lc_occlusion_before_bin(&painter->occlusion, &painter->targets[LC_DEPTH_TARGET], context, job);
    state->draw->setup(context, job);
    lc_make_runs(job);
    if (job->run_count)
        lc_shade_or_defer(&painter->deferral, context, job);
    lc_occlusion_after_bin(&painter->occlusion, job);
}

static void touch_tile(struct lc_thread_context *context, const struct lc_tile_work *work,
                       const struct lc_bin_state *state, const struct lc_tile_area *area)
{
    struct lc_rect rect = lc_rect_intersect(area->rect, state->scissor);
    VkExtent2D extent_px = {(uint32_t)(rect.high[0] - rect.low[0]), (uint32_t)(rect.high[1] - rect.low[1])};
    if (!lc_rect_is_empty(rect))
        lc_touch_drawn(context, work->framebuffer->rendering, state->draw->render,
                       (VkRect2D){{rect.low[0], rect.low[1]}, extent_px}, area->layer);
}

void lc_paint_tile(struct lc_painter *painter, struct lc_thread_context *context, const struct lc_tile_work *work,
                   uint32_t first_bin, struct lc_counters *counters)
{
    uint32_t tile = work->bins[first_bin].tile;
    struct lc_tile_area area = area_of_tiles(work->framebuffer, tile, 1);
    uint32_t targets = 0;
    for (uint32_t target = 0; target < LC_TARGET_COUNT; target++)
        targets |= (uint32_t)(work->targets[target].plane != NULL) << target;
    open_targets(painter, work, &area, targets);

    struct lc_tile_job *job = &painter->job;
    job->samples_passed = job->invocations = 0;
    painter->occlusion = (struct lc_occlusion){0};
    lc_deferral_begin_tile(&painter->deferral);
    for (uint32_t axis = 0; axis < 2; axis++)
        job->origin_px[axis] = area.rect.low[axis] & -LC_TILE_PX;
    for (uint32_t i = first_bin; i < work->bin_count && work->bins[i].tile == tile; i++) {
        prefetch_bins(work, i + 1);
        paint_bin(painter, context, work->memories[work->bins[i].worker], work->bins[i].offset_B);
        if (lc_is_watched(context) && job->run_count)
            touch_tile(context, work, job->state, &area);
    }
    lc_deferral_flush(&painter->deferral, context, job);
    counters->samples_passed += job->samples_passed;
    counters->statistics[LC_FRAGMENT_INVOCATIONS] += job->invocations;
    close_targets(painter, context, work, targets);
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

/* A bit for each attachment that is resolved, or in which a clear may change something that is needed. */
static uint32_t targets_to_visit(const struct lc_tile_work *work, const struct lc_tile_area *area)
{
    uint32_t targets = 0;
    for (const struct lc_clear *clear = work->clears; clear < work->clears + work->clear_count; clear++)
        if (clear_touches(clear, area) && lc_target_may_be_bound(&work->targets[clear->target], area))
            targets |= 1U << clear->target;
    return (targets & ~work->transient) | targets_to_resolve(work, area->layer);
}

void lc_paint_empty_tiles(struct lc_painter *painter, struct lc_thread_context *context,
                          const struct lc_tile_work *work, uint32_t row, uint32_t layer)
{
    const struct lc_framebuffer *framebuffer = work->framebuffer;
    uint32_t first = lc_tile_number(framebuffer, 0, row, layer);
    struct lc_tile_area area = area_of_tiles(framebuffer, first, framebuffer->columns);
    if (!targets_to_visit(work, &area))
        return;
    for (uint32_t tile = first; tile < first + framebuffer->columns; tile++) {
        if (has_bins(work, tile))
            continue;
        area = area_of_tiles(framebuffer, tile, 1);
        uint32_t targets = lc_rect_is_empty(area.rect) ? 0 : targets_to_visit(work, &area);
        open_targets(painter, work, &area, targets);
        close_targets(painter, context, work, targets);
    }
}
