#include "device/raster/implicit.h"

#include "device/surface/move.h"
#include "memory/host.h"

/* More memory than this is given back after each rendering, and is taken only if the host has it. */
enum { MAX_KEPT_B = 128 << 20 };

/* What the images of one rendering are made with. */
struct maker {
    struct lc_implicit_images *images;
    struct lc_framebuffer framebuffer; /* with the program's own attachments */
    uint32_t targets;
};

static uint32_t layer_count(const struct maker *maker, uint32_t target)
{
    return LC_MIN(maker->framebuffer.layers, maker->framebuffer.targets[target].layer_count);
}

static bool is_drawn(const struct maker *maker, uint32_t layer)
{
    uint32_t views = maker->framebuffer.rendering->view_mask;
    return !views || views >> layer & 1;
}

/* It is whole blocks, so that it has no mip tail. */
static void describe_image(const struct maker *maker, uint32_t target)
{
    struct lc_implicit_image *made = &maker->images->images[target];
    const struct lc_format *format = lc_target_format(maker->framebuffer.rendering, target);
    uint32_t samples = maker->framebuffer.rendering->implicit_samples;
    struct lc_extent block_el = lc_block_extent_el(2, format->element_B, samples);
    const int32_t *end_px = maker->framebuffer.area.high;
    const struct lc_plane_info info = {
        .dimensions = 2,
        .extent_px = {(uint32_t)lc_round_up((uint32_t)end_px[0], block_el.width),
                      (uint32_t)lc_round_up((uint32_t)end_px[1], block_el.height), 1},
        .element_width_px = 1,
        .element_height_px = 1,
        .element_B = format->element_B,
        .levels = 1,
        .layers = layer_count(maker, target),
        .samples = samples,
    };
    made->image = (struct lc_image){
        .format = format,
        .type = VK_IMAGE_TYPE_2D,
        .extent_px = info.extent_px,
        .levels = 1,
        .layers = info.layers,
        .samples = samples,
        .planes = {{.format = format, .extent_px = info.extent_px, .table = &made->table}},
    };
    lc_plane_layout_init(&made->image.planes[0].layout, &info);
}

/* ---- Memory ---- */

/* A pass over the blocks of an image under which its attachment is bound. It gives each the next page. */
struct block_pass {
    const struct maker *maker;
    uint32_t target;
    bool binds; /* else it only counts */
    uint64_t next_B, end_B;
    bool failed;
};

static void take_page(struct block_pass *pass, const struct lc_tile_area *block)
{
    struct lc_implicit_image *made = &pass->maker->images->images[pass->target];
    const struct lc_element corner = {(uint32_t)block->rect.low[0], (uint32_t)block->rect.low[1],
                                      .layer = block->layer};
    const struct lc_page_bind bind = {lc_element_offset_B(&made->image.planes[0].layout, corner) / LC_PAGE_B, 1,
                                      pass->maker->images->memory, pass->next_B};
    /* Another queue may have bound more since the blocks were counted. */
    if (pass->binds && pass->next_B < pass->end_B)
        pass->failed |= !lc_page_table_bind(&made->table, &bind);
    pass->next_B += LC_PAGE_B;
}

/* Halves the area until it is all hole, or lies in one block. */
static void visit_blocks(struct block_pass *pass, const struct lc_tile_area *area)
{
    if (!lc_bound_targets(&pass->maker->framebuffer, 1U << pass->target, area))
        return;
    const uint32_t *shifts = pass->maker->images->images[pass->target].image.planes[0].layout.block_shift;
    for (uint32_t axis = 2; axis-- > 0;) {
        int32_t first = area->rect.low[axis] >> shifts[axis], last = (area->rect.high[axis] - 1) >> shifts[axis];
        if (first == last)
            continue;
        struct lc_tile_area halves[2] = {*area, *area};
        halves[0].rect.high[axis] = halves[1].rect.low[axis] = (first + last + 1) / 2 << shifts[axis];
        for (uint32_t i = 0; i < LC_COUNT(halves); i++)
            visit_blocks(pass, &halves[i]);
        return;
    }
    take_page(pass, area);
}

static void visit_layers(struct block_pass *pass)
{
    for (uint32_t layer = 0; layer < layer_count(pass->maker, pass->target); layer++)
        if (is_drawn(pass->maker, layer))
            visit_blocks(pass, &(struct lc_tile_area){pass->maker->framebuffer.area, layer});
}

static uint64_t needed_B(const struct maker *maker, uint32_t target)
{
    if (!(maker->framebuffer.sparse >> target & 1))
        return maker->images->images[target].image.planes[0].layout.size_B;
    struct block_pass pass = {maker, target};
    visit_layers(&pass);
    return pass.next_B;
}

static void free_memory(struct lc_implicit_images *images)
{
    if (images->memory)
        lc_allocation_free(images->memory);
    images->memory = NULL;
}

/* The kernel would grant more than it has, and kill the process when it used that. */
static bool reserve_memory(struct lc_implicit_images *images, uint64_t size_B)
{
    if (!size_B || (images->memory && lc_allocation_size_B(images->memory) >= size_B))
        return true;
    free_memory(images);
    return (size_B <= MAX_KEPT_B || size_B <= lc_host_available_B()) &&
           lc_allocation_create(images->heap, &(struct lc_allocation_info){LC_ALLOCATION_PRIVATE, size_B},
                                &images->memory) == LC_MEMORY_OK;
}

static bool bind_image(const struct maker *maker, uint32_t target, uint64_t offset_B)
{
    struct lc_implicit_images *images = maker->images;
    struct lc_implicit_image *made = &images->images[target];
    uint64_t table_B = made->image.planes[0].layout.size_B;
    if (!(maker->framebuffer.sparse >> target & 1)) {
        lc_page_table_init_ordinary(&made->table, table_B);
        lc_page_table_bind_whole(&made->table, images->memory, offset_B);
        images->targets |= 1U << target;
        return true;
    }
    if (!lc_page_table_init_sparse(&made->table, images->heap, table_B))
        return false;
    images->targets |= 1U << target;
    struct block_pass pass = {maker, target, .binds = true, .next_B = offset_B, .end_B = offset_B + made->size_B};
    visit_layers(&pass);
    return !pass.failed;
}

static void drop_images(struct lc_implicit_images *images)
{
    LC_FOREACH_BIT (target, images->targets)
        lc_page_table_finish(&images->images[target].table);
    images->targets = 0;
}

static bool make_images(const struct maker *maker)
{
    struct lc_implicit_images *images = maker->images;
    drop_images(images);
    uint64_t total_B = 0, offset_B = 0;
    LC_FOREACH_BIT (target, maker->targets) {
        describe_image(maker, (uint32_t)target);
        total_B += images->images[target].size_B = needed_B(maker, (uint32_t)target);
    }
    if (!reserve_memory(images, total_B))
        return false;
    LC_FOREACH_BIT (target, maker->targets) {
        struct lc_implicit_image *made = &images->images[target];
        if (!bind_image(maker, (uint32_t)target, offset_B))
            return false;
        offset_B += made->size_B;
        lc_view_init(&made->view, &(struct lc_view_info){
                                      .image = &made->image,
                                      .type = VK_IMAGE_VIEW_TYPE_2D_ARRAY,
                                      .format = made->image.format->format,
                                      .range = {made->image.format->aspects, 0, 1, 0, made->image.layers},
                                  });
    }
    return true;
}

/* ---- Contents ---- */

struct replication {
    struct lc_place to, from;
};

static void replicate_piece(const void *data, const struct lc_piece *piece, struct lc_thread_context *context)
{
    const struct replication *replication = data;
    struct lc_place to = lc_place_moved(replication->to, piece->start);
    struct lc_scratch scratch;
    struct lc_place rows = lc_scratch_linear(&scratch, piece, to.surface->element_B);
    lc_move_piece(rows, lc_place_moved(replication->from, piece->start), piece, context->fast_paths);
    for (uint32_t i = 0; i < to.surface->samples; i++) {
        const struct lc_surface sample = lc_sample_surface(to.surface, i);
        lc_move_piece((struct lc_place){&sample, to.at}, rows, piece, context->fast_paths);
    }
}

/* The walk makes no access event, since the start of the rendering has made that of the load operation. */
static void load_image(const struct maker *maker, struct lc_runner *runner, uint32_t target)
{
    const struct lc_target *own = &maker->framebuffer.targets[target];
    const struct lc_surface surface = lc_image_surface(&maker->images->images[target].image, 0, 0);
    struct lc_rect rect = lc_rect_in_surface(&own->surface, maker->framebuffer.area);
    for (uint32_t layer = 0; layer < layer_count(maker, target) && !lc_rect_is_empty(rect); layer++) {
        if (!is_drawn(maker, layer))
            continue;
        const struct replication replication = {{&surface, {(uint32_t)rect.low[0], (uint32_t)rect.low[1], layer}},
                                                lc_target_place(own, layer, rect.low[0], rect.low[1])};
        lc_walk(runner,
                &(struct lc_walk){
                    .to = replication.to,
                    .extent_el = {(uint32_t)(rect.high[0] - rect.low[0]), (uint32_t)(rect.high[1] - rect.low[1]), 1},
                    .cost_B = surface.element_B * surface.samples,
                    .visit = replicate_piece,
                    .data = &replication,
                });
    }
}

static struct lc_attachment *attachment_to_change(struct lc_rendering *rendering, uint32_t target)
{
    return (struct lc_attachment *)lc_target_attachment(rendering, target);
}

/* Whether the images are those of the same rendering, which was suspended. */
static bool are_resumed(const struct maker *maker)
{
    const struct lc_rendering *before = &maker->images->rendering, *now = maker->framebuffer.rendering;
    if (!now->resumes || maker->images->targets != maker->targets)
        return false;
    LC_FOREACH_BIT (target, maker->targets)
        if (lc_target_attachment(before, (uint32_t)target)->stands_for !=
            lc_target_attachment(now, (uint32_t)target)->view)
            return false;
    return true;
}

const struct lc_rendering *lc_implicit_images_begin(struct lc_implicit_images *images, struct lc_runner *runner,
                                                    const struct lc_rendering *rendering)
{
    struct maker maker = {images};
    lc_framebuffer_init(&maker.framebuffer, rendering);
    LC_FOREACH_BIT (target, lc_rect_is_empty(maker.framebuffer.area) ? 0 : maker.framebuffer.used)
        maker.targets |= (uint32_t)(maker.framebuffer.targets[target].surface.samples == 1) << target;
    bool resumes = are_resumed(&maker);
    if (!resumes && !make_images(&maker)) {
        lc_implicit_images_finish(images);
        lc_lose_device(runner->runtime->sync,
                       "there is no memory for the samples of a multisampled rendering to single-sampled attachments");
        return NULL;
    }
    images->rendering = *rendering;
    LC_FOREACH_BIT (target, maker.targets) {
        struct lc_attachment *attachment = attachment_to_change(&images->rendering, (uint32_t)target);
        attachment->stands_for = attachment->view;
        attachment->view = &images->images[target].view;
        attachment->discard = !rendering->suspends;
        if (!resumes && !attachment->clear)
            load_image(&maker, runner, (uint32_t)target);
    }
    return &images->rendering;
}

void lc_implicit_images_end(struct lc_implicit_images *images)
{
    if (images->rendering.suspends)
        return;
    drop_images(images);
    if (images->memory && lc_allocation_size_B(images->memory) > MAX_KEPT_B)
        free_memory(images);
}

void lc_implicit_images_finish(struct lc_implicit_images *images)
{
    drop_images(images);
    free_memory(images);
}
