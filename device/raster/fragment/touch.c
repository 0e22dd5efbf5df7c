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

static bool is_blended(const struct lc_render_state *state, uint32_t index)
{
    if (index >= LC_MAX_COLOR_ATTACHMENTS)
        return false;
    const VkPipelineColorBlendAttachmentState *blend = &state->blend.attachments[index];
    return blend->blendEnable &&
           (blend->dstColorBlendFactor != VK_BLEND_FACTOR_ZERO || blend->dstAlphaBlendFactor != VK_BLEND_FACTOR_ZERO);
}

static bool is_written(const struct lc_render_state *state, uint32_t index)
{
    if (index == LC_DEPTH_TARGET)
        return state->depth.test && state->depth.write;
    if (index == LC_STENCIL_TARGET)
        return state->stencil.test && (state->stencil.front.writeMask | state->stencil.back.writeMask);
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

static void touch_sample(const struct covered *covered, const struct lc_stamp *stamp, uint32_t sample)
{
    const struct lc_open_target *open = covered->open;
    const struct lc_surface *surface = &open->target->surface;
    struct lc_access_event event = {surface->table->watch, surface->element_B, .kind = covered->kind};
    for (uint32_t lane = 0; lane < LC_LANES; lane++) {
        struct lc_rect pixel = lc_rect_intersect(square_at(covered, stamp, lane, 1), open->area.rect);
        if (!(stamp->coverage[lane / 4] >> (lane % 4 * 16 + sample) & 1) || lc_rect_is_empty(pixel))
            continue;
        event.lanes |= 1U << lane;
        event.offsets_B[lane] = pixel_offset_B(covered, pixel.low[0], pixel.low[1]) +
                                (uint64_t)sample * LC_MICRO_TILE_EL * surface->element_B;
    }
    if (event.lanes)
        lc_report_access(covered->watcher, &event);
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
    bool reads = is_tested(draw->render, index) || (writes && is_blended(draw->render, index));
    enum lc_touch_kind kind = !writes ? LC_TOUCH_READ : reads ? LC_TOUCH_UPDATE : LC_TOUCH_WRITE;
    const struct covered covered = {&context->watcher, open, job, kind};
    if ((!writes && !reads) || !wants_part(&covered, open->area.rect))
        return;
    for (const struct lc_run *run = job->runs; run < job->runs + job->run_count; run++) {
        for (const struct lc_stamp *stamp = run->stamps; stamp < run->stamps + run->count; stamp++) {
            if (!run->packed && !wants_part(&covered, square_at(&covered, stamp, 0, LC_STAMP_PX)))
                continue;
            LC_FOREACH_BIT (sample, samples & lc_low_bits(open->target->surface.samples))
                touch_sample(&covered, stamp, (uint32_t)sample);
            if (!wants_part(&covered, open->area.rect))
                return;
        }
    }
}
