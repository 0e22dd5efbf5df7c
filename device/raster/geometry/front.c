#include "device/raster/geometry/front.h"
#include "memory/mapping.h"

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

struct lc_front *lc_front_create(uint32_t worker, const struct lc_framebuffer *framebuffer)
{
    struct lc_front *front = lc_mapping_create(sizeof *front);
    if (!front)
        return NULL;
    front->worker = worker;
    front->framebuffer = framebuffer;
    for_each_block(front, init_block);
    return front;
}

void lc_front_destroy(struct lc_front *front)
{
    if (!front)
        return;
    for_each_block(front, finish_block);
    lc_mapping_destroy(front, sizeof *front);
}

void lc_front_call(struct lc_front *front, enum lc_stage stage)
{
    front->job.memory = front->memory.data;
    front->state->stages[stage](front->context, &front->job);
    if (front->context->private_memory.was_refused)
        longjmp(front->escape, 1);
}

void lc_front_shade(struct lc_front *front, enum lc_stage stage)
{
    uint64_t size_B = front->state->linkage->outputs[stage].size_B;
    front->job.output = lc_bytes_reserve(&front->memory, (front->job.count + LC_LANES) * size_B);
    lc_front_call(front, stage);
    lc_bytes_push(&front->memory, front->job.count * size_B);
}

/* ---- From step to step ---- */

static void hand_on(struct lc_front *front, enum lc_front_step step, struct lc_primitives *list, uint32_t count)
{
    front->backlogs[step] = (struct lc_backlog){list, 0, count, front->memory.size_B};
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
    if (render->raster.discard || stream != render->raster.stream || list->size > 3)
        return;
    front->counters.statistics[LC_CLIPPING_INVOCATIONS] += count;
    front->counters.statistics[LC_CLIPPING_PRIMITIVES] += count;
    front->last_line_end = list == &front->assembled && front->continues_strip ? *lc_primitive_at(list, 0) : UINT32_MAX;
    hand_on(front, LC_STEP_BINNING, list, count);
}

static void hand_to_geometry(struct lc_front *front, struct lc_primitives *list)
{
    if (!front->state->stages[LC_STAGE_GEOMETRY]) {
        finish_stream(front, list, 0);
        return;
    }
    uint32_t invocations = LC_MAX(front->state->linkage->last->info.primitive.invocations, 1U);
    hand_on(front, LC_STEP_GEOMETRY, list, lc_primitive_count(list) * invocations);
}

/* ---- The steps ---- */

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
    if (count > 2) {
        prefetch_bytes(segments[2].draw->bindings->push_constants, FIRST_UNIFORMS_B);
        prefetch_bytes(segments[2].draw->bindings->sets, FIRST_UNIFORMS_B);
    }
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

/* Hands what has been counted to the tally that it was for, and counts for `tally` from now on. */
static void count_for(struct lc_front *front, struct lc_counters *tally)
{
    if (tally == front->segment.tally)
        return;
    if (front->segment.tally)
        lc_counters_move(front->segment.tally, &front->counters);
    else
        front->counters = (struct lc_counters){0};
    front->segment.tally = tally;
}

static void begin_segment(struct lc_front *front, const struct lc_segment *segment)
{
    count_for(front, segment->tally);
    front->segment = lc_segment_first_part(segment);
    front->state = segment->state;
    front->job.bindings = segment->draw->bindings;
    front->job.view = segment->view;
    front->job.draw_index = segment->range.draw_index;
    front->job.base_vertex = segment->draw->index_B ? (uint32_t)segment->range.vertex_offset : segment->range.first;
    front->job.base_instance = segment->range.first_instance;
}

static void assemble(struct lc_front *front, struct lc_backlog *segments)
{
    const struct lc_segment *segment = &front->segments[segments->next];
    prefetch_draws(*front->context->directory, segment, segments->count - segments->next);
    if (front->has_next_part)
        lc_segment_next_part(&front->segment, segment);
    else
        begin_segment(front, segment);
    front->has_next_part = front->segment.end < segment->end;
    segments->next += !front->has_next_part;
    if (!front->state->render->raster.discard)
        lc_use_viewport(front, 0);

    lc_assemble(front);
    if (front->state->stages[LC_STAGE_TESS_EVALUATION])
        hand_on(front, LC_STEP_TESSELLATION, &front->assembled, lc_primitive_count(&front->assembled));
    else
        hand_to_geometry(front, &front->assembled);
}

static void tessellate(struct lc_front *front, struct lc_backlog *patches)
{
    lc_run_tessellation(front, patches);
    hand_to_geometry(front, &front->tessellated);
}

static void run_geometry(struct lc_front *front, struct lc_backlog *invocations)
{
    lc_run_geometry(front, invocations);
    for (uint32_t stream = 0; stream < LC_MAX_STREAMS; stream++)
        finish_stream(front, &front->streams[stream], stream);
}

static void bin(struct lc_front *front, struct lc_backlog *primitives)
{
    if (lc_draw_fills(front->state) && !lc_draw_is_conservative(front->state) &&
        !lc_front_has_output(front, LC_SLOT_VIEWPORT)) {
        lc_bin_triangles(front, primitives);
    } else {
        for (; primitives->next < primitives->count && !lc_front_is_full(front); primitives->next++)
            lc_draw_primitive(front, lc_primitive_at(primitives->list, primitives->next), primitives->list->size);
    }
    lc_bin_queued(front);
}

/* ---- Running them ---- */

void lc_front_begin(struct lc_front *front, const struct lc_segment *segments, uint32_t count, bool capturing)
{
    front->segments = segments;
    front->capturing = capturing;
    hand_on(front, LC_STEP_ASSEMBLY, NULL, count);
}

/* The latest step that has something to do, or LC_STEP_COUNT. */
static enum lc_front_step next_step(const struct lc_front *front)
{
    for (enum lc_front_step step = LC_STEP_COUNT; step--;)
        if (front->backlogs[step].next < front->backlogs[step].count)
            return step;
    return LC_STEP_COUNT;
}

/* Each step's limit counts from the end of its input, to where a clear takes the memory back. It has room for a bin in
 * each tile of a layer, so that large triangles share them. */
static enum lc_front_status run_steps(struct lc_front *front)
{
    static void (*const steps[LC_STEP_COUNT])(struct lc_front *front, struct lc_backlog *backlog) = {
        [LC_STEP_ASSEMBLY] = assemble,
        [LC_STEP_TESSELLATION] = tessellate,
        [LC_STEP_GEOMETRY] = run_geometry,
        [LC_STEP_BINNING] = bin,
    };
    uint32_t tiles = front->framebuffer->columns * front->framebuffer->rows;
    uint32_t room_B = LC_FRONT_BUDGET_B + tiles * (uint32_t)sizeof(struct lc_bin);
    for (enum lc_front_step step; (step = next_step(front)) < LC_STEP_COUNT;) {
        front->limit_B = front->backlogs[step].end_B + room_B;
        if (lc_front_is_full(front))
            return LC_FRONT_FULL;
        steps[step](front, &front->backlogs[step]);
    }
    count_for(front, NULL);
    return LC_FRONT_DONE;
}

enum lc_front_status lc_front_run(struct lc_front *front, struct lc_thread_context *context)
{
    if (setjmp(front->escape))
        return LC_FRONT_OUT_OF_MEMORY;
    front->context = context;
    /* The bins of a segment that goes on after a clear need their state again. */
    if (next_step(front) != LC_STEP_ASSEMBLY && !front->state->render->raster.discard)
        lc_use_viewport(front, front->viewport);
    return run_steps(front);
}

void lc_front_clear(struct lc_front *front)
{
    enum lc_front_step step = next_step(front);
    if (step == LC_STEP_ASSEMBLY)
        front->backlogs[step].end_B = 0;
    front->memory.size_B = step < LC_STEP_COUNT ? front->backlogs[step].end_B : 0;
    front->bin_refs.size_B = front->captures.size_B = 0;
    if (step == LC_STEP_COUNT && front->memory.capacity_B > 2 * LC_FRONT_BUDGET_B)
        lc_bytes_finish(&front->memory);
}
