#include "device/raster/raster.h"
#include "device/raster/state_cache.h"

#include "device/raster/gathering.h"
#include "device/raster/implicit.h"

#include <stdlib.h>

/* States are freed by a flush, so one comes after this many. */
enum { MAX_STATES = 8192 };

struct lc_raster {
    struct lc_state_cache states;
    struct lc_gathering gathering;
    struct lc_runner *queue_runner;
    struct lc_implicit_images implicit;
    bool reads_attachments; /* a shader of this rendering may */
};

struct lc_raster *lc_raster_create(struct lc_runner *runner, struct lc_heap *heap, struct lc_counters *counters)
{
    struct lc_raster *raster = calloc(1, sizeof *raster);
    if (!raster)
        return NULL;
    raster->queue_runner = runner;
    raster->implicit.heap = heap;
    if (!lc_gathering_init(&raster->gathering, runner->runtime, &runner->context, counters)) {
        lc_raster_destroy(raster);
        return NULL;
    }
    return raster;
}

void lc_raster_destroy(struct lc_raster *raster)
{
    if (!raster)
        return;
    lc_implicit_images_finish(&raster->implicit);
    lc_gathering_finish(&raster->gathering);
    lc_state_cache_clear(&raster->states);
    free(raster);
}

/* With multiview, the views are cleared instead of the layers. */
static void clear_target(struct lc_raster *raster, uint32_t target, const VkClearValue *value, const VkClearRect *rect)
{
    struct lc_gathering *gathering = &raster->gathering;
    const struct lc_framebuffer *framebuffer = &gathering->framebuffer;
    const struct lc_format *format = lc_target_format(framebuffer->rendering, target);
    struct lc_clear clear = {
        .target = target,
        .value = *value,
        .rect = lc_rect_intersect(lc_rect_from_vk(rect->rect), framebuffer->area),
        .first_layer = rect->baseArrayLayer,
        .end_layer = LC_MIN(rect->baseArrayLayer + rect->layerCount, framebuffer->layers),
    };
    if (!format || lc_rect_is_empty(clear.rect))
        return;
    if (!framebuffer->rendering->view_mask && clear.first_layer < clear.end_layer)
        lc_gathering_add_clear(gathering, &clear);
    LC_FOREACH_BIT (view, framebuffer->rendering->view_mask) {
        clear.first_layer = (uint32_t)view;
        clear.end_layer = (uint32_t)view + 1;
        lc_gathering_add_clear(gathering, &clear);
    }
}

bool lc_raster_begin(struct lc_raster *raster, const struct lc_rendering *rendering)
{
    if (rendering->implicit_samples)
        rendering = lc_implicit_images_begin(&raster->implicit, raster->queue_runner, rendering);
    if (!rendering)
        return false;
    struct lc_framebuffer *framebuffer = &raster->gathering.framebuffer;
    lc_framebuffer_init(framebuffer, rendering);
    raster->gathering.is_first = true;
    raster->gathering.cache_user = NULL;
    raster->reads_attachments = false;
    for (uint32_t target = 0; target < LC_TARGET_COUNT; target++) {
        const struct lc_attachment *attachment = lc_target_attachment(rendering, target);
        if (attachment->clear)
            clear_target(raster, target, &attachment->clear_value,
                         &(VkClearRect){rendering->area, 0, framebuffer->layers});
    }
    return true;
}

void lc_raster_clear(struct lc_raster *raster, const struct lc_clear_attachment *clear)
{
    const VkClearAttachment *attachment = &clear->attachment;
    if (attachment->aspectMask & VK_IMAGE_ASPECT_COLOR_BIT && attachment->colorAttachment < LC_MAX_COLOR_ATTACHMENTS)
        clear_target(raster, attachment->colorAttachment, &attachment->clearValue, &clear->rect);
    if (attachment->aspectMask & VK_IMAGE_ASPECT_DEPTH_BIT)
        clear_target(raster, LC_DEPTH_TARGET, &attachment->clearValue, &clear->rect);
    if (attachment->aspectMask & VK_IMAGE_ASPECT_STENCIL_BIT)
        clear_target(raster, LC_STENCIL_TARGET, &attachment->clearValue, &clear->rect);
}

void lc_raster_draw(struct lc_raster *raster, const struct lc_draw *draw, const struct lc_draw_range *range,
                    struct lc_active_queries queries)
{
    struct lc_gathering *gathering = &raster->gathering;
    const struct lc_rendering *rendering = gathering->framebuffer.rendering;
    if (!range->count || !range->instance_count)
        return;
    if (raster->states.count >= MAX_STATES)
        lc_raster_flush(raster);
    const struct lc_draw_state *state =
        lc_draw_state_get(&raster->states, &gathering->pending, gathering->runtime, rendering, draw);
    if (!state) {
        lc_lose_device(gathering->runtime->sync, "out of memory while drawing");
        return;
    }
    if (!gathering->cache_user)
        gathering->cache_user = state->linkage->cache_user;
    raster->reads_attachments |= state->reads_attachments || draw->state->depth.feedback_loop;
    LC_FOREACH_BIT (view, rendering->view_mask ? rendering->view_mask : 1) {
        struct lc_segment segment = {
            .draw = draw,
            .state = state,
            .range = *range,
            .view = (uint32_t)view,
            .sparse_targets = queries.of_fragments ? 0 : state->sparse_targets,
        };
        for (uint32_t cost; !gathering->runtime->sync->lost && (cost = lc_segment_advance(&segment));)
            lc_gathering_add_segment(gathering, &segment, cost, queries.count);
    }
}

void lc_raster_add_boundary(struct lc_raster *raster, const struct lc_query_boundary *boundary)
{
    lc_gathering_add_boundary(&raster->gathering, boundary);
}

void lc_raster_begin_transform_feedback(struct lc_raster *raster, const struct lc_transform_feedback *feedback)
{
    lc_gathering_run(&raster->gathering);
    lc_feedback_begin(&raster->gathering.feedback, feedback, raster->gathering.context);
}

void lc_raster_end_transform_feedback(struct lc_raster *raster, const struct lc_transform_feedback *feedback)
{
    lc_gathering_run(&raster->gathering);
    lc_feedback_end(&raster->gathering.feedback, feedback);
}

void lc_raster_flush(struct lc_raster *raster)
{
    lc_gathering_run(&raster->gathering);
    lc_state_cache_clear(&raster->states);
}

/* Clears and resolves of sparse images take time by what is bound, which a visit of each tile would not. */
static void plan_resolve(struct lc_gathering *gathering, uint32_t target)
{
    struct lc_attachment_resolve *resolve = &gathering->ending.resolves[target];
    struct lc_combination key;
    struct lc_code_request request;
    if (!lc_describe_color_resolve(&gathering->framebuffer.rendering->colors[target], resolve, &key, &request) ||
        resolve->to.table->sparse || gathering->framebuffer.targets[target].surface.table->sparse)
        return;
    request.cache_user = gathering->cache_user;
    lc_request_code(&gathering->pending, gathering->runtime->code, &request, sizeof key, (void *)&resolve->function);
    gathering->ending.resolved |= 1U << target;
}

static void plan_ending(struct lc_raster *raster)
{
    struct lc_gathering *gathering = &raster->gathering;
    for (uint32_t target = 0; target < LC_TARGET_COUNT; target++) {
        const struct lc_attachment *attachment = lc_target_attachment(gathering->framebuffer.rendering, target);
        if (!gathering->framebuffer.targets[target].plane)
            continue;
        if (target < LC_MAX_COLOR_ATTACHMENTS)
            plan_resolve(gathering, target);
        bool is_read =
            raster->reads_attachments || (attachment->resolve_view && !(gathering->ending.resolved >> target & 1));
        if (attachment->clear && attachment->discard && gathering->is_first && !is_read &&
            lc_target_can_be_transient(&gathering->framebuffer.targets[target]))
            gathering->ending.transient |= 1U << target;
    }
}

void lc_raster_end(struct lc_raster *raster)
{
    struct lc_gathering *gathering = &raster->gathering;
    bool has_work = gathering->clear_count || gathering->segment_count;
    if (has_work && !gathering->runtime->options->watch && gathering->runtime->options->fast_paths)
        plan_ending(raster);
    lc_raster_flush(raster);
    const struct lc_rendering *rendering = gathering->framebuffer.rendering;
    lc_resolve_attachments(raster->queue_runner, rendering, gathering->ending.resolved);
    if (rendering->implicit_samples)
        lc_implicit_images_end(&raster->implicit);
    gathering->ending.resolved = gathering->ending.transient = 0;
    gathering->framebuffer.rendering = NULL;
}
