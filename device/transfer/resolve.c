/* Resolves. A kernel combines the samples of a run of micro-tiles into scratch memory, from where they are moved. */
#include "device/transfer/resolve.h"

#include "base/util.h"
#include "device/surface/move.h"
#include "device/transfer/transfer.h"

static void emit_resolve(struct lc_builder *b, const void *data)
{
    const struct lc_combination *key = data;
    const struct lc_format *format = lc_format(key->format);
    const uint32_t tile_B = LC_MICRO_TILE_EL * format->element_B;
    const struct lc_region from = {.host = lc_uniform_param(b, LC_I64)};
    const struct lc_region to = {.host = lc_uniform_param(b, LC_I64)};
    lc_value tiles = lc_uniform_param(b, LC_I32);

    struct lc_for tile = lc_for(b, lc_i32(b, 0), tiles, lc_i32(b, 1));
    lc_value lane_B = lc_mul_imm(b, lc_lane_index(b), format->element_B);
    struct lc_element_bits samples[LC_MAX_SAMPLES];
    for (uint32_t i = 0; i < key->count; i++) {
        lc_value start_B = lc_mul_imm(b, lc_add_imm(b, lc_mul_imm(b, tile.index, key->count), i), tile_B);
        lc_element_load(b, format, &from, &(struct lc_region_access){lc_add(b, start_B, lane_B)}, &samples[i]);
    }
    struct lc_element_bits resolved = lc_emit_combination(b, key, samples);
    lc_value offset_B = lc_add(b, lc_mul_imm(b, tile.index, tile_B), lane_B);
    lc_element_store(b, format, &to, &(struct lc_region_access){offset_B}, &resolved);
    lc_end_for(b, &tile);
}

struct resolve {
    struct lc_place to, from;
    struct lc_extent extent_el;
    const struct lc_format *format; /* of one plane */
    VkResolveModeFlagBits mode;
    lc_resolve_code *function;
};

static void resolve_piece(const void *data, const struct lc_piece *piece, struct lc_thread_context *context)
{
    const struct resolve *resolve = data;
    struct lc_place from = lc_place_moved(resolve->from, piece->start);
    struct lc_scratch scratch;
    struct lc_place resolved = lc_scratch_tiled(&scratch, piece, from);

    from.at.x -= resolved.at.x;
    from.at.y -= resolved.at.y;
    uint32_t width_el = resolved.at.x + piece->width_el, height_el = resolved.at.y + piece->height_el;
    uint8_t *to = scratch.bytes;
    for (struct lc_point at = {0}; at.y < height_el; at.y += LC_MICRO_TILE_SIDE_EL) {
        for (at.x = 0; at.x < width_el;) {
            struct lc_tile_run run = lc_tile_run_at(lc_place_moved(from, at), width_el - at.x);
            resolve->function(context, run.data ? run.data : context->hole_page, to, run.count);
            to += run.count * scratch.surface.step_B[0];
            at.x += run.count * LC_MICRO_TILE_SIDE_EL;
        }
    }
    lc_move_piece(lc_place_moved(resolve->to, piece->start), resolved, piece, context->fast_paths);
}

static struct lc_code_request request_for(const struct lc_combination *key)
{
    return (struct lc_code_request){"resolve", lc_hash(key, sizeof(*key)), emit_resolve, key};
}

static bool combines_samples(const struct lc_surface *to, const struct lc_surface *from, const struct lc_format *format,
                             VkResolveModeFlagBits mode)
{
    bool has_no_mean = mode == VK_RESOLVE_MODE_AVERAGE_BIT && lc_format_is_integer(format);
    return mode != VK_RESOLVE_MODE_SAMPLE_ZERO_BIT && !has_no_mean && from->samples > 1 && to->samples == 1 &&
           from->element_B == to->element_B;
}

static void run_resolve(struct lc_runner *runner, struct resolve *resolve)
{
    const struct lc_surface *from = resolve->from.surface;
    if (!combines_samples(resolve->to.surface, from, resolve->format, resolve->mode)) {
        struct lc_surface first_sample = lc_sample_surface(from, 0);
        lc_move_region(runner, resolve->to, (struct lc_place){&first_sample, resolve->from.at}, resolve->extent_el);
        return;
    }
    const struct lc_combination key = {resolve->format->format, from->samples, resolve->mode};
    const struct lc_code_request request = request_for(&key);
    resolve->function = (lc_resolve_code *)lc_require_code(runner->runtime, runner->runtime->code, &request);
    if (!resolve->function)
        return;
    lc_walk(runner, &(struct lc_walk){
                        .to = resolve->to,
                        .extent_el = lc_clip_transfer(runner, resolve->to,
                                                      lc_clip_transfer(runner, resolve->from, resolve->extent_el)),
                        .cost_B = from->element_B * from->samples,
                        .visit = resolve_piece,
                        .data = resolve,
                        .from = resolve->from,
                        .from_el = resolve->extent_el,
                    });
}

void lc_run_resolve_image(struct lc_runner *runner, const struct lc_resolve_image *resolve)
{
    const VkImageResolve *region = &resolve->region;
    const VkImageSubresourceLayers *target = &region->dstSubresource, *source = &region->srcSubresource;
    struct lc_surface to = lc_image_surface(resolve->to, 0, target->mipLevel);
    struct lc_surface from = lc_image_surface(resolve->from, 0, source->mipLevel);
    run_resolve(runner,
                &(struct resolve){
                    .to = {&to, lc_image_point(resolve->to, 0, target->baseArrayLayer, region->dstOffset)},
                    .from = {&from, lc_image_point(resolve->from, 0, source->baseArrayLayer, region->srcOffset)},
                    .extent_el = {region->extent.width, region->extent.height, source->layerCount},
                    .format = resolve->from->planes[0].format,
                    .mode = VK_RESOLVE_MODE_AVERAGE_BIT,
                });
}

/* A view of one plane of a multi-planar image names that plane; any other view is used for the given aspect. */
static struct lc_surface attachment_surface(const struct lc_view_info *view, VkImageAspectFlagBits aspect)
{
    VkImageAspectFlagBits own = aspect == VK_IMAGE_ASPECT_COLOR_BIT ? view->range.aspectMask : aspect;
    return lc_image_surface(view->image, lc_format_plane_index(view->image->format, own), view->range.baseMipLevel);
}

bool lc_describe_color_resolve(const struct lc_attachment *attachment, struct lc_attachment_resolve *resolve,
                               struct lc_combination *key, struct lc_code_request *request)
{
    if (!attachment->view || !attachment->resolve_view || attachment->resolve_mode != VK_RESOLVE_MODE_AVERAGE_BIT)
        return false;
    const struct lc_view_info *target = &attachment->resolve_view->info, *source = &attachment->view->info;
    struct lc_surface from = attachment_surface(source, VK_IMAGE_ASPECT_COLOR_BIT);
    *resolve = (struct lc_attachment_resolve){.to = attachment_surface(target, VK_IMAGE_ASPECT_COLOR_BIT),
                                              .first_layer = target->range.baseArrayLayer};
    *key = (struct lc_combination){source->format, from.samples, attachment->resolve_mode};
    *request = request_for(key);
    return combines_samples(&resolve->to, &from, lc_format(source->format), attachment->resolve_mode);
}

static void resolve_attachment(struct lc_runner *runner, const struct lc_rendering *rendering,
                               const struct lc_attachment *attachment, VkImageAspectFlagBits aspect)
{
    if (!attachment->view || !attachment->resolve_view || attachment->resolve_mode == VK_RESOLVE_MODE_NONE)
        return;
    const struct lc_view_info *target = &attachment->resolve_view->info, *source = &attachment->view->info;
    const struct lc_format *format = lc_format(source->format);
    if (!(format->aspects & target->image->format->aspects & aspect))
        return;
    struct lc_surface to = attachment_surface(target, aspect), from = attachment_surface(source, aspect);
    const VkRect2D *area = &rendering->area;
    uint32_t x = (uint32_t)area->offset.x, y = (uint32_t)area->offset.y;

    /* Without multiview, all the layers are one region. */
    LC_FOREACH_BIT (layer, rendering->view_mask ? rendering->view_mask : 1) {
        struct resolve resolve = {
            .to = {&to, {x, y, target->range.baseArrayLayer + (uint32_t)layer}},
            .from = {&from, {x, y, source->range.baseArrayLayer + (uint32_t)layer}},
            .extent_el = {area->extent.width, area->extent.height, rendering->view_mask ? 1 : rendering->layers},
            .format = lc_format(format->planes[lc_format_plane_index(format, aspect)].format),
            .mode = attachment->resolve_mode,
        };
        run_resolve(runner, &resolve);
    }
}

void lc_resolve_attachments(struct lc_runner *runner, const struct lc_rendering *rendering, uint32_t done)
{
    LC_FOREACH_BIT (i, ~done & lc_low_bits(LC_MAX_COLOR_ATTACHMENTS))
        resolve_attachment(runner, rendering, &rendering->colors[i], VK_IMAGE_ASPECT_COLOR_BIT);
    resolve_attachment(runner, rendering, &rendering->depth, VK_IMAGE_ASPECT_DEPTH_BIT);
    resolve_attachment(runner, rendering, &rendering->stencil, VK_IMAGE_ASPECT_STENCIL_BIT);
}
