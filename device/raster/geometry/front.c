#include "device/raster/geometry/front.h"

#include "device/raster/common/statistics.h"
#include "device/raster/geometry/feedback.h"

static void for_each_block(struct lc_front *front, void (*visit)(struct lc_front *front, struct lc_bytes *bytes))
{
    struct lc_bytes *blocks[] = {
        &front->memory,          &front->bin_refs,          &front->captures,     &front->indices,
        &front->vertex_indices,  &front->instances,         &front->stage_output, &front->tessellation,
        &front->assembled.words, &front->tessellated.words,
    };
    for (uint32_t i = 0; i < LC_COUNT(blocks); i++)
        visit(front, blocks[i]);
    for (uint32_t stream = 0; stream < LC_MAX_STREAMS; stream++)
        visit(front, &front->streams[stream].words);
}

static void init_block(struct lc_front *front, struct lc_bytes *bytes)
{
    bytes->escape = &front->escape;
}

static void finish_block(struct lc_front *front, struct lc_bytes *bytes)
{
    lc_bytes_finish(bytes);
}

void lc_front_init(struct lc_front *front, uint32_t worker, const struct lc_framebuffer *framebuffer)
{
    *front = (struct lc_front){.worker = worker, .framebuffer = framebuffer};
    for_each_block(front, init_block);
}

void lc_front_finish(struct lc_front *front)
{
    for_each_block(front, finish_block);
}

void lc_front_shade(struct lc_front *front, enum lc_stage stage)
{
    uint64_t size_B = front->state->linkage->outputs[stage].size_B;
    front->job.output = lc_bytes_reserve(&front->memory, (front->job.count + LC_LANES) * size_B);
    front->job.memory = front->memory.data;
    front->state->stages[stage](front->context, &front->job);
    lc_bytes_push(&front->memory, front->job.count * size_B);
}

static void rasterize(struct lc_front *front, struct lc_primitives *list)
{
    uint32_t count = lc_primitive_count(list);
    front->counters.statistics[LC_CLIPPING_INVOCATIONS] += count;
    front->counters.statistics[LC_CLIPPING_PRIMITIVES] += count;
    if (lc_draw_fills(front->state) && !lc_front_has_output(front, LC_SLOT_VIEWPORT)) {
        lc_bytes_reserve(&list->words, sizeof(struct lc_triangle[LC_LANES]));
        lc_bin_triangles(front, (struct lc_triangle *)list->words.data, count);
    } else {
        for (uint32_t i = 0; i < count; i++)
            lc_draw_primitive(front, lc_primitive_at(list, i), list->size);
    }
    lc_bin_queued(front);
}

static void finish_stream(struct lc_front *front, struct lc_primitives *list, uint32_t stream)
{
    const struct lc_render_state *render = front->state->render;
    uint32_t count = lc_primitive_count(list);
    if (!count)
        return;
    front->counters.streams[stream].generated += count;
    if (front->capturing)
        lc_feedback_note(front, list, stream);
    if (!render->raster.discard && stream == render->raster.stream && list->size <= 3)
        rasterize(front, list);
}

static void run_segment(struct lc_front *front, const struct lc_segment *segment)
{
    const struct lc_draw_state *state = segment->state;
    front->segment = segment;
    front->state = state;
    front->job.bindings = segment->draw->bindings;
    front->job.view = segment->view;
    front->job.draw_index = segment->range.draw_index;
    front->job.base_vertex = segment->draw->index_B ? (uint32_t)segment->range.vertex_offset : segment->range.first;
    front->job.base_instance = segment->range.first_instance;
    front->last_line_end = UINT32_MAX;
    if (!state->render->raster.discard)
        lc_use_viewport(front, 0);

    lc_assemble(front);
    struct lc_primitives *list = &front->assembled;
    if (state->stages[LC_STAGE_TESS_EVALUATION]) {
        lc_run_tessellation(front);
        list = &front->tessellated;
    }
    if (!state->stages[LC_STAGE_GEOMETRY]) {
        finish_stream(front, list, 0);
        return;
    }
    lc_run_geometry(front, list);
    for (uint32_t stream = 0; stream < LC_MAX_STREAMS; stream++)
        finish_stream(front, &front->streams[stream], stream);
}

__attribute__((always_inline)) static inline void prefetch_bytes(const void *data, size_t size_B)
{
    for (size_t offset_B = 0; offset_B < size_B; offset_B += LC_CACHE_LINE_B)
        __builtin_prefetch((const char *)data + offset_B);
}

/* A small draw waits longer for its command, its bindings and its uniforms than it takes to shade. Each points to the
 * next, so they are asked for over three segments. `count` is how many there are from `segments` on. */
__attribute__((always_inline)) static inline void prefetch_draws(const struct lc_directory *directory,
                                                                 const struct lc_segment *segments, uint32_t count)
{
    enum { FIRST_UNIFORMS_B = 2 * LC_CACHE_LINE_B };
    if (count > 3)
        prefetch_bytes(segments[3].draw, offsetof(struct lc_draw, indirect));
    if (count > 2)
        prefetch_bytes(segments[2].draw->bindings, offsetof(struct lc_bindings, push_constants) + FIRST_UNIFORMS_B);
    if (count < 2 || segments[1].draw->bindings == segments[0].draw->bindings)
        return;
    const struct lc_draw *next = segments[1].draw;
    const struct lc_descriptor_list *buffers = &next->program->shaders[LC_STAGE_VERTEX]->info.descriptors.buffers;
    for (const struct lc_descriptor_place *place = buffers->places; place < buffers->places + buffers->count; place++) {
        const struct lc_descriptor *descriptor = lc_bound_descriptor(next->bindings, *place);
        if (!place->is_dynamic) {
            __builtin_prefetch(descriptor);
            continue;
        }
        const uint8_t *data = lc_directory_slot(directory, descriptor->resource.index)->data;
        if (data)
            prefetch_bytes(data + descriptor->range.offset_B, FIRST_UNIFORMS_B);
    }
}

bool lc_front_run(struct lc_front *front, const struct lc_segment *segments, uint32_t count)
{
    if (setjmp(front->escape)) {
        front->queued_count = 0;
        return false;
    }
    for (uint32_t i = 0; i < count; i++) {
        prefetch_draws(*front->context->directory, &segments[i], count - i);
        run_segment(front, &segments[i]);
    }
    return true;
}
