#include "device/raster/fragment/touch.h"

struct covered {
    const struct lc_watcher *watcher;
    const struct lc_open_target *open;
    const struct lc_tile_job *job;
    enum lc_touch_kind kind;
};

static bool compares(VkCompareOp op)
{
    return op != VK_COMPARE_OP_ALWAYS && op != VK_COMPARE_OP_NEVER;
}

static bool is_tested(const struct lc_render_state *state, uint32_t index)
{
    if (index == LC_DEPTH_TARGET)
        return state->depth.bounds_test || (state->depth.test && compares(state->depth.compare));
    return index == LC_STENCIL_TARGET && state->stencil.test &&
           (compares(state->stencil.front.compareOp) || compares(state->stencil.back.compareOp));
}

static bool changes_stencil(const VkStencilOpState *face)
{
    return face->writeMask && (face->failOp != VK_STENCIL_OP_KEEP || face->passOp != VK_STENCIL_OP_KEEP ||
                               face->depthFailOp != VK_STENCIL_OP_KEEP);
}

static bool is_written(const struct lc_render_state *state, uint32_t index)
{
    if (index == LC_DEPTH_TARGET)
        return state->depth.test && state->depth.write;
    if (index == LC_STENCIL_TARGET)
        return state->stencil.test && (changes_stencil(&state->stencil.front) || changes_stencil(&state->stencil.back));
    return state->blend.write_enables >> index & 1 && state->blend.attachments[index].colorWriteMask;
}

static uint64_t pixel_offset_B(const struct covered *covered, int32_t x, int32_t y)
{
    return lc_target_offset_B(covered->open->target, covered->open->area.layer, x, y);
}

static bool wants_part(const struct covered *covered, struct lc_rect rect)
{
    rect = lc_rect_intersect(rect, covered->open->area.rect);
    if (lc_rect_is_empty(rect))
        return false;
    const struct lc_surface *surface = &covered->open->target->surface;
    uint64_t first_B = pixel_offset_B(covered, rect.low[0], rect.low[1]);
    uint64_t end_B = pixel_offset_B(covered, rect.high[0] - 1, rect.high[1] - 1) + surface->element_B;
    const struct lc_buffer_range range = {surface->table, first_B, end_B - first_B};
    return lc_wants_access(covered->watcher, &range, covered->kind);
}

/* The square of `side_px` pixels that starts at a lane's. */
static struct lc_rect square_at(const struct covered *covered, const struct lc_stamp *stamp, uint32_t lane,
                                int32_t side_px)
{
    uint16_t place = (uint16_t)(stamp->places >> lane / 4 * 16);
    int32_t micro_tile = (uint8_t)place, pixel = (place >> 8) + (int32_t)(lane % 4);
    int32_t x =
        covered->job->origin_px[0] + micro_tile % LC_TILE_SIDE_STAMPS * LC_STAMP_PX + (pixel & 1) + (pixel >> 1 & 2);
    int32_t y = covered->job->origin_px[1] + micro_tile / LC_TILE_SIDE_STAMPS * LC_STAMP_PX + (pixel >> 1 & 1) +
                (pixel >> 2 & 2);
    return (struct lc_rect){{x, y}, {x + side_px, y + side_px}};
}

/* The lanes whose pixels have the sample covered. The product gathers one bit of each 16 in the top four. */
static uint32_t covered_lanes(const struct lc_stamp *stamp, uint32_t sample)
{
    uint32_t lanes = 0;
    for (uint32_t quad = 0; quad < LC_STAMP_QUADS; quad++)
        lanes |= (uint32_t)((stamp->coverage[quad] >> sample & LC_EACH_QUAD) * UINT64_C(0x1000200040008000) >> 60)
                 << 4 * quad;
    return lanes;
}

/* Finds the offsets of the square of lanes that starts at `first`. False: it leaves the area, or is not one piece. */
static inline bool locate_square(const struct covered *covered, const struct lc_stamp *stamp, uint32_t first,
                                 int32_t side_px, uint64_t *offsets_B)
{
    const struct lc_surface *surface = &covered->open->target->surface;
    const struct lc_rect square = square_at(covered, stamp, first, side_px), *area = &covered->open->area.rect;
    if ((side_px > 1 && !surface->tiled) || square.low[0] < area->low[0] || square.low[1] < area->low[1] ||
        square.high[0] > area->high[0] || square.high[1] > area->high[1])
        return false;
    uint64_t offset_B = pixel_offset_B(covered, square.low[0], square.low[1]);
    const uint64_t element_B = surface->element_B;
    for (int32_t i = 0; i < side_px * side_px; i++, offset_B += element_B)
        offsets_B[first + (uint32_t)i] = offset_B;
    return true;
}

/* Finds the offsets of the first sample, and returns those of `lanes` that are in the area. The lanes of a micro-tile,
 * and those of a quad, are in the order of its memory. */
static uint32_t locate_lanes(const struct covered *covered, const struct lc_stamp *stamp, bool packed, uint32_t lanes,
                             uint64_t *offsets_B)
{
    if (!packed && locate_square(covered, stamp, 0, LC_STAMP_PX, offsets_B))
        return lanes;
    for (uint32_t first = 0; first < LC_LANES; first += 4) {
        uint32_t quad = lanes & 0xfU << first;
        if (!quad || locate_square(covered, stamp, first, 2, offsets_B))
            continue;
        LC_FOREACH_BIT (lane, quad) {
            if (!locate_square(covered, stamp, (uint32_t)lane, 1, offsets_B))
                lanes &= ~(1U << lane);
        }
    }
    return lanes;
}

/* Sets the event's lanes and offsets for each sample in turn, and reports it. */
static void touch_stamp(const struct covered *covered, const struct lc_stamp *stamp, bool packed, uint32_t samples,
                        struct lc_access_event *event)
{
    uint32_t lanes = 0;
    LC_FOREACH_BIT (sample, samples)
        lanes |= covered_lanes(stamp, (uint32_t)sample);
    lanes = locate_lanes(covered, stamp, packed, lanes, event->offsets_B);
    uint64_t located_sample = 0;
    LC_FOREACH_BIT (sample, samples) {
        uint64_t step_B = (sample - located_sample) * LC_MICRO_TILE_EL * event->size_B;
        if (step_B) {
            for (int lane = 0; lane < LC_LANES; lane++)
                event->offsets_B[lane] += step_B;
        }
        located_sample = sample;
        event->lanes = lc_is_pow2(samples) ? lanes : lanes & covered_lanes(stamp, (uint32_t)sample);
        if (event->lanes)
            lc_report_access(covered->watcher, event);
    }
}

/* Most tiles lie in one page, so that only their first stamp is a first touch. */
void lc_touch_covered(struct lc_thread_context *context, const struct lc_tile_job *job,
                      const struct lc_open_target *open, uint32_t index)
{
    const struct lc_draw_state *draw = job->state->draw;
    if (!(draw->targets >> index & 1))
        return;
    uint32_t samples =
        draw->masks_late && index >= LC_DEPTH_TARGET ? (uint32_t)lc_low_bits(draw->samples->count) : draw->sample_mask;
    bool writes = is_written(draw->render, index);
    bool reads = is_tested(draw->render, index) || draw->blended_targets >> index & 1;
    enum lc_touch_kind kind = !writes ? LC_TOUCH_READ : reads ? LC_TOUCH_UPDATE : LC_TOUCH_WRITE;
    const struct covered covered = {&context->watcher, open, job, kind};
    if ((!writes && !reads) || !wants_part(&covered, open->area.rect))
        return;
    const struct lc_surface *surface = &open->target->surface;
    struct lc_access_event event = {surface->table->watch, surface->element_B, .kind = kind};
    bool wants_all = context->watcher.hears_all;
    for (const struct lc_run *run = job->runs; run < job->runs + job->run_count; run++) {
        for (const struct lc_stamp *stamp = run->stamps; stamp < run->stamps + run->count; stamp++) {
            if (!wants_all && !run->packed && !wants_part(&covered, square_at(&covered, stamp, 0, LC_STAMP_PX)))
                continue;
            touch_stamp(&covered, stamp, run->packed, samples & (uint32_t)lc_low_bits(surface->samples), &event);
            if (!wants_all && !wants_part(&covered, open->area.rect))
                return;
        }
    }
}
