/* Culls triangles, and puts the rest into the bins of the tiles that they may touch. */
#include "device/raster/geometry/front.h"

#include <math.h>
#include <string.h>

static struct lc_projection projection_of(const VkViewport *viewport, const struct lc_render_state *render)
{
    bool centred = render->raster.depth_minus_one_to_one;
    float depth_scale = (viewport->maxDepth - viewport->minDepth) * (centred ? 0.5F : 1);
    return (struct lc_projection){
        .scale = {viewport->width / 2, viewport->height / 2, depth_scale},
        .offset = {viewport->x + viewport->width / 2, viewport->y + viewport->height / 2,
                   viewport->minDepth + (centred ? depth_scale : 0)},
        .near = centred ? -1 : 0,
        .clips_depth = render->raster.depth_clip,
    };
}

/* The first pixel whose centre is not before an edge. */
static int32_t pixel_from(float edge)
{
    return edge > 0 ? (int32_t)ceilf(LC_MIN(edge, LC_MAX_FRAMEBUFFER_PX) - 0.5F) : 0;
}

static struct lc_rect viewport_pixels(const struct lc_projection *projection)
{
    struct lc_rect rect;
    for (uint32_t axis = 0; axis < 2; axis++) {
        rect.low[axis] = pixel_from(projection->offset[axis] - fabsf(projection->scale[axis]));
        rect.high[axis] = pixel_from(projection->offset[axis] + fabsf(projection->scale[axis]));
    }
    return rect;
}

static float storable_depth(const struct lc_draw_state *state, float depth)
{
    return state->unrestricted_depth ? depth : LC_CLAMP(depth, 0.0F, 1.0F);
}

void lc_use_viewport(struct lc_front *front, uint32_t index)
{
    lc_bin_queued(front);
    const struct lc_draw *draw = front->segment.draw;
    const struct lc_render_state *render = front->state->render;
    front->viewport = index;
    index = index < draw->viewports->count ? index : 0;
    const VkViewport *viewport = &draw->viewports->viewports[index];
    front->job.projection = projection_of(viewport, render);

    struct lc_bin_state *state = lc_bytes_push(&front->memory, sizeof *state);
    *state = (struct lc_bin_state){
        .draw = front->state,
        .bindings = draw->bindings,
        .scissor = lc_rect_intersect(lc_rect_from_vk(draw->viewports->scissors[index]), front->framebuffer->area),
        .min_depth = storable_depth(
            front->state, render->raster.depth_clamp ? LC_MIN(viewport->minDepth, viewport->maxDepth) : -INFINITY),
        .max_depth = storable_depth(
            front->state, render->raster.depth_clamp ? LC_MAX(viewport->minDepth, viewport->maxDepth) : INFINITY),
        .view = front->segment.view,
        .sparse_targets = front->segment.sparse_targets,
        .tally = front->segment.tally,
    };
    /* This stands in for clipping triangles at the viewport's sides, and trims wide points and lines. */
    state->scissor = lc_rect_intersect(state->scissor, viewport_pixels(&front->job.projection));
    front->bin_state_B = lc_bytes_offset_B(&front->memory, state);
    front->first_bin_ref = front->bin_refs.size_B / sizeof(struct lc_bin_ref);
}

static struct lc_bin *open_bin(struct lc_front *front, uint32_t tile, uint32_t *entry)
{
    struct lc_bin *bin = lc_bytes_push(&front->memory, sizeof *bin);
    bin->state_B = front->bin_state_B;
    bin->count = 0;
    *entry = front->bin_refs.size_B / sizeof(struct lc_bin_ref);
    struct lc_bin_ref *ref = lc_bytes_push(&front->bin_refs, sizeof *ref);
    *ref = (struct lc_bin_ref){tile, front->worker, lc_bytes_offset_B(&front->memory, bin)};
    return bin;
}

/* The tile's newest bin, which has room. */
static inline struct lc_bin *find_bin(struct lc_front *front, uint32_t tile)
{
    uint32_t *entry = &front->open_bins[tile % LC_OPEN_BIN_COUNT];
    if (*entry >= front->first_bin_ref && *entry < front->bin_refs.size_B / sizeof(struct lc_bin_ref)) {
        const struct lc_bin_ref *ref = (const struct lc_bin_ref *)front->bin_refs.data + *entry;
        struct lc_bin *bin = (struct lc_bin *)(front->memory.data + ref->offset_B);
        if (ref->tile == tile && bin->count < LC_LANES)
            return bin;
    }
    return open_bin(front, tile, entry);
}

/* The bin that the last triangle went to, if it lay in one tile: its neighbours mostly do too. */
struct recent_bin {
    struct lc_bin *bin; /* NULL: none */
    struct lc_tile_range tiles;
};

static void find_tile_edges(const struct lc_front *front, const struct lc_triangle *triangle,
                            struct lc_cell_edges *edges)
{
    int32_t corners[3][2];
    for (uint32_t k = 0; k < 3; k++) {
        const struct lc_vertex *vertex = lc_vertex_at(front, triangle->vertices[k] & ~(uint32_t)LC_BACK_FACING);
        corners[k][0] = vertex->x;
        corners[k][1] = vertex->y;
    }
    lc_find_cell_edges(edges, (const int32_t(*)[2])corners, 3, (struct lc_cell_test){.side_px = LC_TILE_PX});
}

/* The part of `bounds` in one row of tiles, without the tiles that are outside an edge. */
static struct lc_rect span_in_row(const struct lc_cell_edges *edges, struct lc_rect bounds, uint32_t row)
{
    struct lc_columns columns = lc_passing_columns(
        edges, (struct lc_columns){bounds.low[0] / LC_TILE_PX, bounds.high[0] / LC_TILE_PX}, (int32_t)row);
    return (struct lc_rect){{columns.first * LC_TILE_PX, (int32_t)row * LC_TILE_PX},
                            {columns.end * LC_TILE_PX, (int32_t)(row + 1) * LC_TILE_PX}};
}

static inline struct lc_bin *add_to_bin(struct lc_front *front, const struct lc_triangle *triangle, uint32_t tile)
{
    struct lc_bin *bin = find_bin(front, tile);
    bin->triangles[bin->count++] = *triangle;
    return bin;
}

/* Long and thin triangles miss most of the tiles in their bounds. */
static void bin_large_triangle(struct lc_front *front, const struct lc_triangle *triangle,
                               const struct lc_cell_edges *edges, const struct lc_tile_area *bounds)
{
    for (int32_t row = bounds->rect.low[1] / LC_TILE_PX; row < bounds->rect.high[1] / LC_TILE_PX; row++) {
        struct lc_rect span = span_in_row(edges, bounds->rect, (uint32_t)row);
        uint32_t first_tile = lc_tile_number(front->framebuffer, 0, (uint32_t)row, bounds->layer);
        for (int32_t column = span.low[0] / LC_TILE_PX; column < span.high[0] / LC_TILE_PX; column++)
            add_to_bin(front, triangle, first_tile + (uint32_t)column);
    }
}

/* The same in time by what is bound. The fragment half passes over the few holes that this lets through. */
static void bin_where_bound(struct lc_front *front, const struct lc_triangle *triangle,
                            const struct lc_cell_edges *edges, const struct lc_tile_area *bounds)
{
    struct lc_tile_set rows = {0};
    lc_add_bound_tiles(&rows, front->framebuffer, front->segment.sparse_targets, bounds, 1);
    LC_FOREACH_IN_TILE_SET (row, &rows) {
        const struct lc_tile_area span = {span_in_row(edges, bounds->rect, row), bounds->layer};
        struct lc_tile_set columns = {0};
        lc_add_bound_tiles(&columns, front->framebuffer, front->segment.sparse_targets, &span, 0);
        LC_FOREACH_IN_TILE_SET (column, &columns)
            add_to_bin(front, triangle, lc_tile_number(front->framebuffer, column, row, bounds->layer));
    }
}

static inline bool are_many(struct lc_tile_range tiles)
{
    enum { MANY_TILES = 256 };
    return (tiles.last[0] - tiles.first[0] + 1) * (tiles.last[1] - tiles.first[1] + 1) > MANY_TILES;
}

static void bin_by_edges(struct lc_front *front, const struct lc_triangle *triangle, const struct lc_cell_edges *edges,
                         struct lc_tile_range tiles, uint32_t layer)
{
    const struct lc_tile_area bounds = {
        .rect = {{tiles.first[0] * LC_TILE_PX, tiles.first[1] * LC_TILE_PX},
                 {(tiles.last[0] + 1) * LC_TILE_PX, (tiles.last[1] + 1) * LC_TILE_PX}},
        .layer = layer,
    };
    (are_many(tiles) && front->segment.sparse_targets ? bin_where_bound : bin_large_triangle)(front, triangle, edges,
                                                                                              &bounds);
}

/* Leaving a triangle out of a bin changes which quads share a vector. Where a shader can tell, that must not depend on
 * the fast paths, so it is done only where much is at stake, and then always. */
static inline bool bin_if_large(struct lc_front *front, const struct lc_triangle *triangle, struct lc_tile_range tiles,
                                uint32_t layer)
{
    int32_t inner_corners = (tiles.last[0] - tiles.first[0]) * (tiles.last[1] - tiles.first[1]);
    if (!are_many(tiles) && !(inner_corners > 1 && front->state->regroups))
        return false;
    struct lc_cell_edges edges;
    find_tile_edges(front, triangle, &edges);
    bin_by_edges(front, triangle, &edges, tiles, layer);
    return true;
}

static bool is_layered(const struct lc_front *front)
{
    return lc_front_has_output(front, LC_SLOT_LAYER) && !front->framebuffer->rendering->view_mask;
}

static inline uint32_t layer_of(const struct lc_front *front, const struct lc_triangle *triangle, bool layered)
{
    uint32_t layer = front->job.view;
    if (layered)
        memcpy(&layer, lc_output_at(front, triangle->vertices[0] & ~(uint32_t)LC_BACK_FACING, LC_SLOT_LAYER),
               sizeof layer);
    return layer;
}

void lc_bin_outline(struct lc_front *front, const struct lc_triangle *triangle, const struct lc_outline *outline,
                    int32_t growth_half_subpixels)
{
    uint32_t layer = layer_of(front, triangle, is_layered(front));
    if (layer >= front->framebuffer->layers)
        return;
    struct lc_tile_range tiles;
    for (uint32_t axis = 0; axis < 2; axis++) {
        tiles.first[axis] = (uint8_t)(outline->pixels.low[axis] / LC_TILE_PX);
        tiles.last[axis] = (uint8_t)((outline->pixels.high[axis] - 1) / LC_TILE_PX);
    }
    struct lc_cell_edges edges;
    lc_find_cell_edges(&edges, outline->corners, outline->count,
                       (struct lc_cell_test){.side_px = LC_TILE_PX, .growth_half_subpixels = growth_half_subpixels});
    bin_by_edges(front, triangle, &edges, tiles, layer);
}

static inline void bin_triangle(struct lc_front *front, const struct lc_triangle *triangle, struct lc_tile_range tiles,
                                bool layered, struct recent_bin *recent)
{
    if (recent->bin && memcmp(&recent->tiles, &tiles, sizeof tiles) == 0 && recent->bin->count < LC_LANES) {
        recent->bin->triangles[recent->bin->count++] = *triangle;
        return;
    }
    uint32_t layer = layer_of(front, triangle, layered);
    if (layer >= front->framebuffer->layers)
        return;
    if (bin_if_large(front, triangle, tiles, layer)) {
        recent->bin = NULL;
        return;
    }
    struct lc_bin *bin = NULL;
    for (uint32_t row = tiles.first[1]; row <= tiles.last[1]; row++)
        for (uint32_t column = tiles.first[0]; column <= tiles.last[0]; column++)
            bin = add_to_bin(front, triangle, lc_tile_number(front->framebuffer, column, row, layer));
    bool one_tile = !layered && memcmp(tiles.first, tiles.last, sizeof tiles.first) == 0;
    *recent = (struct recent_bin){one_tile ? bin : NULL, tiles};
}

/* The triangles of points and lines have been culled, and know their facing. */
static struct lc_cull_job cull_job(const struct lc_front *front)
{
    const struct lc_render_state *render = front->state->render;
    struct lc_cull_job job = {
        .memory = front->memory.data,
        .state = lc_front_bin_state(front),
        .keeps = {1, 1},
    };
    if (!lc_draw_fills(front->state))
        return job;
    job.provoking_last = render->assembly.provoking_last;
    for (uint32_t clockwise = 0; clockwise < 2; clockwise++) {
        bool front_facing = lc_faces_front(render, clockwise ? 1 : -1);
        job.keeps[clockwise] = !lc_face_is_culled(render, front_facing);
        job.facings[clockwise] = front_facing ? 0 : LC_BACK_FACING;
    }
    return job;
}

static void cull(struct lc_front *front, struct lc_culled *culled, struct lc_triangle *triangles, uint32_t count)
{
    struct lc_cull_job job = cull_job(front);
    job.triangles = culled->triangles = triangles;
    job.count = culled->count = count;
    job.verdicts = culled->verdicts;
    job.tiles = culled->tiles;
    culled->next = 0;
    front->state->cull(front->context, &job);
}

/* False: the memory has reached `limit_B`, and some are left. */
static bool bin_culled(struct lc_front *front, struct lc_culled *culled, uint32_t limit_B)
{
    bool layered = is_layered(front);
    struct recent_bin recent = {0};
    const struct lc_triangle *triangles = culled->triangles;
    for (uint32_t next = culled->next, first; next < culled->count; next = first + LC_LANES) {
        first = next - next % LC_LANES;
        struct lc_cull_verdict verdict = culled->verdicts[first / LC_LANES];
        LC_FOREACH_BIT (lane, (verdict.visible | verdict.needs_clipping) & ~lc_low_bits(next - first)) {
            if (front->memory.size_B >= limit_B) {
                culled->next = first + (uint32_t)lane;
                return false;
            }
            if (verdict.needs_clipping >> lane & 1) {
                lc_draw_primitive(front, (const uint32_t *)&triangles[first + lane], 3);
                recent.bin = NULL;
                continue;
            }
            if (front->queued_count)
                lc_bin_queued(front);
            bin_triangle(front, &triangles[first + lane], culled->tiles[first + lane], layered, &recent);
        }
    }
    culled->next = culled->count;
    return true;
}

void lc_bin_triangles(struct lc_front *front, struct lc_backlog *triangles)
{
    struct lc_culled *culled = &front->culled;
    lc_bytes_reserve(&triangles->list->words, sizeof(struct lc_triangle[LC_LANES]));
    for (; triangles->next < triangles->count; triangles->next += culled->count) {
        if (culled->next == culled->count)
            cull(front, culled, (struct lc_triangle *)triangles->list->words.data + triangles->next,
                 LC_MIN(triangles->count - triangles->next, (uint32_t)LC_CULLED_AT_ONCE));
        if (!bin_culled(front, culled, front->limit_B))
            return;
    }
}

/* Whether a triangle lies within one square of a coarse grid, and so in few tiles. */
static bool is_confined(const struct lc_front *front, const struct lc_triangle *triangle)
{
    enum { SQUARE_SIDE = 8 * LC_TILE_PX * LC_SUBPIXELS };
    const struct lc_vertex *a = lc_vertex_at(front, triangle->vertices[0] & ~(uint32_t)LC_BACK_FACING);
    const struct lc_vertex *b = lc_vertex_at(front, triangle->vertices[1]);
    const struct lc_vertex *c = lc_vertex_at(front, triangle->vertices[2]);
    return (uint32_t)((a->x ^ b->x) | (a->x ^ c->x) | (a->y ^ b->y) | (a->y ^ c->y)) < SQUARE_SIDE;
}

/* The queue is binned whole, however full the front is. So a large triangle does not wait in it for others. */
void lc_queue_triangle(struct lc_front *front, struct lc_triangle triangle)
{
    front->queued[front->queued_count++] = triangle;
    if (front->queued_count == LC_CULLED_AT_ONCE || !is_confined(front, &triangle))
        lc_bin_queued(front);
}

void lc_bin_queued(struct lc_front *front)
{
    if (!front->queued_count)
        return;
    struct lc_culled culled;
    cull(front, &culled, front->queued, front->queued_count);
    front->queued_count = 0;
    bin_culled(front, &culled, UINT32_MAX);
}
