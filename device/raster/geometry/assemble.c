/* Input assembly: from a segment's indices to primitives whose vertices are shaded once each. */
#include "device/raster/common/statistics.h"
#include "device/raster/geometry/front.h"
#include "device/raster/geometry/topology.h"

#include <string.h>

/* How far a primitive's indices can lie before and after its first; the latter also shows if it ends its strip. */
enum { LOOK_BEHIND = 2, LOOK_AHEAD = LC_MAX_PATCH_VERTICES };

/* The indices that the segment's primitives can use. The one before them is the first of the segment's first strip,
 * for a fan. */
struct window {
    uint32_t begin, end;
    const uint32_t *indices;
};

static struct window read_window(struct lc_front *front)
{
    const struct lc_segment *segment = &front->segment;
    struct window window = {
        .begin = segment->begin - LC_MIN(segment->begin, (uint32_t)LOOK_BEHIND),
        .end = segment->end + LC_MIN(segment->range.count - segment->end, (uint32_t)LOOK_AHEAD),
    };
    uint32_t *indices = lc_bytes_scratch(&front->indices, 4 * ((uint64_t)window.end - window.begin + 1));
    if (segment->strip_start < window.begin)
        lc_segment_read_indices(segment, segment->strip_start, 1, indices);
    lc_segment_read_indices(segment, window.begin, window.end - window.begin, indices + 1);
    window.indices = indices + 1;
    return window;
}

static uint32_t find_strip_end(const struct lc_segment *segment, const struct window *window, uint32_t from)
{
    if (!lc_segment_restarts(segment))
        return window->end;
    uint32_t restart = lc_segment_restart_index(segment);
    while (from < window->end && window->indices[from - window->begin] != restart)
        from++;
    return from;
}

/* The vertices that are to be shaded. */
struct vertices {
    uint32_t *indices;
    uint32_t count;
    uint32_t first_B, size_B; /* where they will be */
    uint32_t first_serial;
};

/* Vertices are numbered across segments, so the cache's stale entries need no clearing. */
static inline uint32_t find_vertex(uint64_t *cache, struct vertices *vertices, uint32_t index)
{
    uint64_t *entry = &cache[index % LC_VERTEX_CACHE_SIZE];
    uint64_t first = ((uint64_t)index << 32) + vertices->first_serial;
    /* Another index, or an earlier segment's serial, makes the difference huge. */
    uint64_t found = LC_MIN(*entry - first, (uint64_t)vertices->count);
    bool misses = *entry - first > (UINT32_MAX - vertices->first_serial);
    *entry = first + found;
    vertices->indices[vertices->count] = index;
    vertices->count += misses;
    return vertices->first_B + (uint32_t)found * vertices->size_B;
}

static uint32_t take_serials(struct lc_front *front, uint64_t count)
{
    if (!front->next_serial || front->next_serial + count > UINT32_MAX) {
        memset(front->vertex_cache, 0, sizeof front->vertex_cache);
        front->next_serial = 1;
    }
    front->next_serial += (uint32_t)count;
    return front->next_serial - (uint32_t)count;
}

static void add_listed_triangles(struct lc_front *front, const uint32_t *indices, const struct lc_strip_part *part,
                                 struct vertices *vertices, uint32_t *words)
{
    struct vertices local = *vertices;
    for (uint32_t i = 0, count = part->end - part->first, id = part->first_id; i < count;
         i++, indices += 3, words += 4) {
        words[0] = find_vertex(front->vertex_cache, &local, indices[0]);
        words[1] = find_vertex(front->vertex_cache, &local, indices[1]);
        words[2] = find_vertex(front->vertex_cache, &local, indices[2]);
        words[3] = id + i;
    }
    *vertices = local;
}

static void add_strip_part(struct lc_front *front, const struct window *window, uint32_t start,
                           const struct lc_strip_part *part, struct vertices *vertices)
{
    uint32_t size = front->assembled.size;
    uint32_t *words = lc_bytes_push(&front->assembled.words, UINT64_C(4) * (size + 1) * (part->end - part->first));
    if (part->topology == VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST) {
        add_listed_triangles(front, &window->indices[start + 3 * part->first - window->begin], part, vertices, words);
        return;
    }
    for (const uint32_t *end = lc_strip_positions(part, lc_topology(front->state->render), words); words < end;
         words += size + 1) {
        for (uint32_t i = 0; i < size; i++) {
            int64_t in_window = (int64_t)start + words[i] - window->begin;
            words[i] = find_vertex(front->vertex_cache, vertices, window->indices[LC_MAX(in_window, -1)]);
        }
    }
}

/* Of one instance. Returns how many of the segment's indices are not restarts. */
static uint32_t list_primitives(struct lc_front *front, const struct window *window, struct vertices *vertices)
{
    const struct lc_segment *segment = &front->segment;
    const struct lc_render_state *render = front->state->render;
    struct lc_topology topology = lc_topology(render);
    bool with_adjacency = front->state->stages[LC_STAGE_GEOMETRY];
    lc_primitives_reset(&front->assembled, with_adjacency ? topology.size : topology.corners);

    front->continues_strip = false;
    uint32_t id = segment->strip_primitive_id, index_count = 0;
    for (uint64_t next = segment->strip_start; next < segment->end;) {
        uint32_t start = (uint32_t)next, from = LC_MAX(start, segment->begin),
                 end = find_strip_end(segment, window, from);
        struct lc_strip_part part = {
            .topology = render->assembly.topology,
            .provoking_last = render->assembly.provoking_last,
            .with_adjacency = with_adjacency,
            .first = (uint32_t)lc_div_round_up(from - start, topology.stride),
            .total = lc_strip_primitives(topology, end - start),
        };
        part.end = LC_MIN(part.total, (uint32_t)lc_div_round_up(segment->end - start, topology.stride));
        part.first_id = id + part.first;
        if (part.first < part.end) {
            add_strip_part(front, window, start, &part, vertices);
            front->continues_strip |= part.first > 0;
        }
        id += part.total;
        index_count += LC_MIN(end, segment->end) - from;
        next = end + UINT64_C(1);
    }
    return index_count;
}

/* Further instances have the first one's primitives, with vertices of their own. */
static void repeat_primitives(struct lc_primitives *list, uint32_t instances, uint32_t instance_B)
{
    uint32_t length = list->words.size_B / 4, size = list->size;
    uint32_t *to = lc_bytes_push(&list->words, (uint64_t)list->words.size_B * (instances - 1));
    for (const uint32_t *end = to + (size_t)length * (instances - 1), *from = to - length; to < end;) {
        for (uint32_t i = 0; i < size; i++)
            *to++ = *from++ + instance_B;
        *to++ = *from++;
    }
}

static void list_invocations(struct lc_front *front, const struct vertices *vertices)
{
    const struct lc_segment *segment = &front->segment;
    uint32_t count = vertices->count * segment->instance_count, padded = (uint32_t)lc_round_up(count, LC_LANES);
    uint32_t *indices = vertices->indices, *instances = lc_bytes_scratch(&front->instances, UINT64_C(4) * padded);
    uint32_t vertex_offset = segment->draw->index_B ? (uint32_t)segment->range.vertex_offset : 0;
    for (uint32_t i = 0, end = vertices->count, instance = segment->first_instance; i < end; i++) {
        indices[i] += vertex_offset;
        instances[i] = instance;
    }
    for (uint32_t i = vertices->count; i < padded; i++) {
        indices[i] = indices[i < count ? i - vertices->count : i - 1];
        instances[i] = i < count ? instances[i - vertices->count] + 1 : instances[i - 1];
    }
    front->job.count = count;
    front->job.vertex_indices = indices;
    front->job.instances = instances;
}

static struct lc_attribute_source locate_attribute(const struct lc_draw *draw,
                                                   const struct lc_vertex_attribute *attribute)
{
    const struct lc_vertex_binding *binding = &draw->vertex_input->bindings[attribute->binding];
    const struct lc_buffer_range *range = &draw->vertex_buffers->ranges[attribute->binding];
    uint64_t first_end_B = (uint64_t)attribute->offset_B + lc_format(attribute->format)->element_B;
    if (!range->table || range->size_B < first_end_B)
        return (struct lc_attribute_source){
            .buffer = {.host = (uint8_t *)lc_zero_page(), .page_shift = LC_HUGE_PAGE_SHIFT}};

    uint64_t offset_B = range->offset_B + attribute->offset_B;
    uint64_t last_index = binding->stride_B ? (range->size_B - first_end_B) / binding->stride_B : UINT32_MAX;
    return (struct lc_attribute_source){
        .buffer =
            {
                .host = range->table->huge_entry ? range->table->huge_entry + offset_B : NULL,
                .entries = range->table->entries,
                .offset_B = offset_B,
                .page_shift = range->table->page_shift,
            },
        .stride_B = binding->stride_B,
        .last_index = (uint32_t)LC_MIN(last_index, UINT32_MAX),
        .any = 1,
        .divisor = binding->divisor ? binding->divisor : UINT32_MAX,
    };
}

void lc_assemble(struct lc_front *front)
{
    const struct lc_segment *segment = &front->segment;
    struct window window = read_window(front);
    /* Indices that collide in the cache are listed again, so each use of one may need room. */
    struct lc_topology topology = lc_topology(front->state->render);
    uint64_t uses = ((uint64_t)window.end - window.begin) * topology.size / topology.stride * segment->instance_count;
    struct vertices vertices = {
        .indices = lc_bytes_scratch(&front->vertex_indices, 4 * (uses + LC_LANES)),
        .first_B = front->memory.size_B,
        .size_B = front->state->linkage->outputs[LC_STAGE_VERTEX].size_B,
        .first_serial = take_serials(front, uses),
    };
    uint32_t index_count = list_primitives(front, &window, &vertices);
    repeat_primitives(&front->assembled, segment->instance_count, vertices.count * vertices.size_B);
    list_invocations(front, &vertices);

    LC_FOREACH_BIT (location, front->state->linkage->attributes) {
        const struct lc_vertex_attribute *attribute = &segment->draw->vertex_input->attributes[location];
        if (attribute->format != VK_FORMAT_UNDEFINED)
            front->job.attributes[location] = locate_attribute(segment->draw, attribute);
    }
    lc_front_shade(front, LC_STAGE_VERTEX);

    uint64_t *statistics = front->counters.statistics;
    statistics[LC_ASSEMBLED_VERTICES] += (uint64_t)index_count * segment->instance_count;
    statistics[LC_ASSEMBLED_PRIMITIVES] += lc_primitive_count(&front->assembled);
    statistics[LC_VERTEX_INVOCATIONS] += front->job.count;
}
