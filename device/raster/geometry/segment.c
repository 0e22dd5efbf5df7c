#include "device/raster/geometry/segment.h"

#include "device/raster/geometry/topology.h"

#include <string.h>

enum {
    SEGMENT_OVERHEAD = 16,
    PATCH_COST = 64,
    AMPLE_SEGMENTS = 80,
    MAX_LENGTHENING = 4,
    MAX_PART_LENGTH = LC_SEGMENT_COST * MAX_LENGTHENING,
    READ_AT_ONCE = 512,
};

static void read_index_bytes(const struct lc_buffer_range *buffer, uint64_t offset_B, void *to, uint64_t size_B)
{
    uint64_t inside_B = buffer->table && offset_B < buffer->size_B ? LC_MIN(size_B, buffer->size_B - offset_B) : 0;
    if (inside_B)
        lc_page_table_read(buffer->table, buffer->offset_B + offset_B, to, inside_B);
    memset((uint8_t *)to + inside_B, 0, size_B - inside_B);
}

void lc_segment_read_indices(const struct lc_segment *segment, uint32_t position, uint32_t count, uint32_t *indices)
{
    uint64_t index_B = segment->draw->index_B, first = (uint64_t)segment->range.first + position;
    if (!index_B) {
        for (uint32_t i = 0; i < count; i++)
            indices[i] = (uint32_t)first + i;
        return;
    }
    if (index_B == sizeof *indices) {
        read_index_bytes(&segment->draw->indices, first * index_B, indices, count * index_B);
        return;
    }
    union {
        uint8_t bytes[READ_AT_ONCE];
        uint16_t halves[READ_AT_ONCE];
    } narrow;
    for (uint32_t done = 0; done < count; done += READ_AT_ONCE) {
        uint32_t part = LC_MIN(count - done, (uint32_t)READ_AT_ONCE);
        read_index_bytes(&segment->draw->indices, (first + done) * index_B, &narrow, part * index_B);
        for (uint32_t i = 0; i < part; i++)
            indices[done + i] = index_B == 1 ? narrow.bytes[i] : narrow.halves[i];
    }
}

/* Finds the strip in which the segment ends. */
static void pass_restarts(struct lc_segment *segment, struct lc_topology topology)
{
    uint32_t indices[READ_AT_ONCE], restart = lc_segment_restart_index(segment);
    for (uint32_t position = segment->begin, count; position < segment->end; position += count) {
        count = LC_MIN(segment->end - position, (uint32_t)READ_AT_ONCE);
        lc_segment_read_indices(segment, position, count, indices);
        for (uint32_t i = 0; i < count; i++) {
            if (indices[i] != restart)
                continue;
            segment->strip_primitive_id += lc_strip_primitives(topology, position + i - segment->strip_start);
            segment->strip_start = position + i + 1;
        }
    }
}

static uint32_t primitive_cost(const struct lc_program *program)
{
    const struct lc_shader *geometry = program->shaders[LC_STAGE_GEOMETRY];
    uint64_t cost = program->shaders[LC_STAGE_TESS_EVALUATION] ? PATCH_COST : 1;
    if (geometry)
        cost *= 1 + (uint64_t)geometry->info.primitive.output_vertices * geometry->info.primitive.invocations / 4;
    return (uint32_t)LC_MIN(cost, (uint64_t)LC_SEGMENT_COST);
}

static bool is_stippled_strip(const struct lc_segment *segment)
{
    const struct lc_render_state *render = segment->state->render;
    return render->raster.line_stipple && lc_topology(render).corners == 2 && lc_topology(render).stride == 1;
}

uint32_t lc_segment_advance(struct lc_segment *segment)
{
    struct lc_topology topology = lc_topology(segment->state->render);
    uint32_t length = segment->range.count;
    if (segment->end == length) {
        segment->first_instance += segment->instance_count;
        segment->end = segment->strip_start = segment->strip_primitive_id = 0;
    } else if (lc_segment_restarts(segment)) {
        pass_restarts(segment, topology);
    }
    if (!length || segment->first_instance == segment->range.instance_count)
        return 0;

    uint32_t cost = primitive_cost(segment->state->linkage->program);
    uint32_t capacity = LC_SEGMENT_COST / cost * topology.stride;
    /* Vertices on a cut are shaded on both sides, so a draw with segments to spare gets longer ones. */
    if (segment->draw->index_B)
        capacity *= LC_CLAMP(length / capacity / AMPLE_SEGMENTS, 1U, (uint32_t)MAX_LENGTHENING);
    if (is_stippled_strip(segment))
        capacity = LC_MAX(capacity, length);
    segment->begin = segment->end;
    segment->end += LC_MIN(length - segment->begin, capacity);
    segment->instance_count = LC_CLAMP(capacity / length, 1U, segment->range.instance_count - segment->first_instance);
    uint32_t primitives = (segment->end - segment->begin) * segment->instance_count / topology.stride;
    return SEGMENT_OVERHEAD + LC_MIN(primitives, (uint32_t)LC_SEGMENT_COST) * cost;
}

struct lc_segment lc_segment_first_part(const struct lc_segment *segment)
{
    struct lc_segment part = *segment;
    if (part.end - part.begin > MAX_PART_LENGTH && is_stippled_strip(segment))
        part.end = part.begin + MAX_PART_LENGTH;
    return part;
}

void lc_segment_next_part(struct lc_segment *part, const struct lc_segment *segment)
{
    if (lc_segment_restarts(part))
        pass_restarts(part, lc_topology(part->state->render));
    part->begin = part->end;
    part->end += LC_MIN(segment->end - part->begin, (uint32_t)MAX_PART_LENGTH);
}
