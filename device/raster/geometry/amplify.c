/* Runs the stages that make primitives out of primitives: tessellation and geometry. */
#include "device/raster/common/statistics.h"
#include "device/raster/geometry/clip.h"
#include "device/raster/geometry/tessellator.h"

#include <string.h>

/* A stage hands on what it has made once that is this large. */
enum { HAND_ON_B = 1 << 20 };

static struct lc_tess_levels read_levels(const uint8_t *patch, const struct lc_vertex_layout *layout)
{
    struct lc_tess_levels levels;
    memcpy(&levels, patch + layout->offset_B[LC_SLOT_TESS_OUTER], sizeof levels);
    return levels;
}

static void evaluate_patch(struct lc_front *front, struct lc_tessellation *tessellation, uint32_t id)
{
    uint32_t count = tessellation->point_count, first_B = front->memory.size_B;
    for (uint32_t axis = 0; axis < 3; axis++) {
        float *row = tessellation->coordinates[axis];
        for (uint32_t i = count; i % LC_LANES; i++)
            row[i] = row[count - 1];
        front->job.coordinates[axis] = row;
    }
    front->job.count = count;
    lc_front_shade(front, LC_STAGE_TESS_EVALUATION);
    front->counters.statistics[LC_TESS_EVALUATION_INVOCATIONS] += count;

    uint32_t size = front->tessellated.size, size_B = front->state->linkage->outputs[LC_STAGE_TESS_EVALUATION].size_B;
    uint32_t *words =
        lc_bytes_push(&front->tessellated.words, UINT64_C(4) * (size + 1) * (tessellation->index_count / size));
    for (uint32_t i = 0; i < tessellation->index_count;) {
        for (uint32_t corner = 0; corner < size; corner++)
            *words++ = first_B + tessellation->indices[i++] * size_B;
        *words++ = id;
    }
}

void lc_run_tessellation(struct lc_front *front, struct lc_backlog *patches)
{
    const struct lc_draw_state *state = front->state;
    const struct lc_vertex_layout *layout = &state->linkage->outputs[LC_STAGE_TESS_CONTROL];
    struct lc_tessellation_mode mode = lc_tessellation_mode(state->linkage->program);
    mode.clockwise ^= !state->render->assembly.domain_origin_lower_left;
    size_t patch_B = layout->patch_size_B + (size_t)mode.patch_vertices * layout->size_B;
    uint8_t *patch = lc_bytes_scratch(&front->stage_output, patch_B);
    struct lc_tessellation *tessellation = lc_bytes_scratch(&front->tessellation, sizeof *tessellation);
    lc_primitives_reset(&front->tessellated, mode.corners);

    uint32_t end_B = front->memory.size_B + HAND_ON_B;
    front->job.primitive_size = patches->list->size;
    for (; patches->next < patches->count && front->memory.size_B < end_B; patches->next++) {
        front->counters.statistics[LC_TESS_CONTROL_PATCHES]++;
        memset(patch, 0, patch_B);
        front->job.primitives = lc_primitive_at(patches->list, patches->next);
        front->job.patch = front->job.output = patch;
        lc_front_call(front, LC_STAGE_TESS_CONTROL);

        struct lc_tess_levels levels = read_levels(patch, layout);
        lc_tessellate(&mode, &levels, tessellation);
        evaluate_patch(front, tessellation, front->job.primitives[patches->list->size]);
    }
}

/* The strip's newest primitive: its last `size` vertices. Every other triangle is turned, as in a strip of indices. */
static void add_strip_primitive(struct lc_front *front, struct lc_primitives *list, uint32_t length)
{
    uint32_t size = list->size, size_B = front->state->layout->size_B;
    bool provoking_last = front->state->render->assembly.provoking_last;
    uint32_t *words = lc_bytes_push(&list->words, UINT64_C(4) * (size + 1));
    for (uint32_t i = 0; i < size; i++)
        words[i] = front->memory.size_B - (size - i) * size_B;
    if (size == 3 && length % 2 == 0) {
        uint32_t other = provoking_last ? 0 : 2, middle = words[1];
        words[1] = words[other];
        words[other] = middle;
    }
    words[size] = 0;
    if (lc_front_has_output(front, LC_SLOT_PRIMITIVE_ID))
        memcpy(&words[size], lc_output_at(front, words[provoking_last ? size - 1 : 0], LC_SLOT_PRIMITIVE_ID), 4);
    front->counters.statistics[LC_GEOMETRY_PRIMITIVES]++;
}

/* Takes over the vertices that one invocation emitted. */
static void collect_emitted(struct lc_front *front, const uint8_t *vertices, uint32_t count)
{
    uint32_t size_B = front->state->layout->size_B, length = 0;
    for (uint32_t i = 0; i < count; i++, vertices += size_B) {
        struct lc_vertex *vertex = memcpy(lc_bytes_push(&front->memory, size_B), vertices, size_B);
        struct lc_primitives *list = &front->streams[(uint32_t)(vertex->x & LC_EMITTED_STREAM) % LC_MAX_STREAMS];
        length = vertex->x & LC_EMITTED_STARTS_STRIP ? 1 : length + 1;
        lc_place_vertex(front, lc_bytes_offset_B(&front->memory, vertex));
        if (length >= list->size)
            add_strip_primitive(front, list, length);
    }
}

void lc_run_geometry(struct lc_front *front, struct lc_backlog *invocations)
{
    const struct lc_draw_state *state = front->state;
    const struct lc_shader_info *info = &state->linkage->last->info;
    for (uint32_t stream = 0; stream < LC_MAX_STREAMS; stream++)
        lc_primitives_reset(&front->streams[stream], state->corners);

    uint32_t emitted[LC_LANES];
    size_t room_B = (size_t)info->primitive.output_vertices * state->layout->size_B;
    struct lc_stage_job *job = &front->job;
    job->output = lc_bytes_scratch(&front->stage_output, LC_LANES * room_B);
    job->count = invocations->count;
    job->primitives = lc_primitive_at(invocations->list, 0);
    job->primitive_size = invocations->list->size;
    job->emitted = emitted;
    uint32_t end_B = front->memory.size_B + HAND_ON_B;
    for (; invocations->next < job->count && front->memory.size_B < end_B; invocations->next += LC_LANES) {
        front->counters.statistics[LC_GEOMETRY_INVOCATIONS] +=
            LC_MIN(job->count - invocations->next, (uint32_t)LC_LANES);
        job->first_invocation = invocations->next;
        lc_front_call(front, LC_STAGE_GEOMETRY);
        for (uint32_t lane = 0; lane < LC_LANES; lane++)
            collect_emitted(front, job->output + lane * room_B, emitted[lane]);
    }
    job->emitted = NULL;
}
