/* The vertex stage's function: attribute fetch, the shader and the projection. */
#include "device/raster/geometry/stage_emitter.h"
#include "jit/access/watch.h"
#include "sampler/format/texel.h"

#include <string.h>

struct vertex_emitter {
    struct lc_stage_emitter stage;
    lc_value vertex_index, instance;
    lc_value inputs[4 * (LC_MAX_VERTEX_ATTRIBUTES + 1)]; /* a dvec4 takes the next location too */
};

enum rate { PER_VERTEX, PER_INSTANCE, PER_DIVIDED_INSTANCE };

static enum rate attribute_rate(const struct lc_vertex_input *input, uint32_t location)
{
    const struct lc_vertex_binding *binding = &input->bindings[input->attributes[location].binding];
    return !binding->per_instance ? PER_VERTEX : binding->divisor == 1 ? PER_INSTANCE : PER_DIVIDED_INSTANCE;
}

static lc_value element_index(const struct vertex_emitter *e, uint32_t location, lc_value source)
{
    struct lc_builder *b = e->stage.b;
    enum rate rate = attribute_rate(e->stage.state->vertex_input, location);
    if (rate == PER_VERTEX)
        return e->vertex_index;
    lc_value instance = e->instance;
    if (rate == PER_DIVIDED_INSTANCE)
        instance = lc_udiv(b, instance, LC_FIELD(b, LC_I32, source, struct lc_attribute_source, divisor));
    return lc_add(b, instance, LC_STAGE_FIELD(&e->stage, LC_I32, base_instance));
}

/* An element outside the buffer is all zero bits. */
static struct lc_element_bits load_element(const struct vertex_emitter *e, uint32_t location,
                                           const struct lc_format *format)
{
    struct lc_builder *b = e->stage.b;
    bool paged = e->stage.state->fetch != LC_FETCH_FLAT;
    lc_value source = lc_add_imm(b, e->stage.job, (double)offsetof(struct lc_stage_job, attributes[location]));
    lc_value index = element_index(e, location, source);
    lc_value stride_B = LC_FIELD(b, LC_I32, source, struct lc_attribute_source, stride_B);
    enum lc_type offset_type = paged ? LC_I64 : LC_I32;
    struct lc_region_access access = {
        .offset_B = lc_mul(b, lc_uconvert(b, offset_type, index), lc_uconvert(b, offset_type, stride_B)),
        .mask = lc_and(b, lc_ule(b, index, LC_FIELD(b, LC_I32, source, struct lc_attribute_source, last_index)),
                       lc_ne_imm(b, LC_FIELD(b, LC_I32, source, struct lc_attribute_source, any), 0)),
        .flags = LC_ACCESS_CONSTANT,
    };
    struct lc_region region = lc_buffer_region(b, source, paged);
    lc_watch_access(b, &region,
                    &(struct lc_watched_access){access.offset_B, access.mask, format->element_B, LC_TOUCH_READ});
    struct lc_element_bits bits;
    if (e->stage.state->fetch == LC_FETCH_PAGED_BYTES)
        lc_element_load_bytes(b, format, &region, &access, &bits);
    else
        lc_element_load(b, format, &region, &access, &bits);
    return bits;
}

static void fetch_attribute(struct vertex_emitter *e, uint32_t location, const struct lc_format *format)
{
    struct lc_builder *b = e->stage.b;
    struct lc_element_bits bits = load_element(e, location, format);
    lc_value *inputs = &e->inputs[4 * location];
    if (format->channels[0].bits == 64) {
        memcpy(inputs, bits.words, lc_element_words(format) * sizeof(lc_value));
        return;
    }
    struct lc_texel texel = lc_texel_unpack(b, format, &bits);
    for (uint32_t channel = 0; channel < 4; channel++)
        inputs[channel] = lc_bitcast(b, LC_I32, texel.channels[channel]);
}

static void prepare(struct lc_stage_emitter *stage, lc_value first)
{
    struct vertex_emitter *e = (struct vertex_emitter *)stage;
    struct lc_builder *b = stage->b;
    e->vertex_index = lc_load_at(
        b, LC_I32, lc_row_at(b, lc_element_at(b, LC_STAGE_FIELD(stage, LC_I64, vertex_indices), first, 4), 0, 4));
    e->instance =
        lc_load_at(b, LC_I32, lc_row_at(b, lc_element_at(b, LC_STAGE_FIELD(stage, LC_I64, instances), first, 4), 0, 4));
    LC_FOREACH_BIT (location, stage->state->linkage->attributes) {
        const struct lc_format *format = lc_format(stage->state->vertex_input->attributes[location].format);
        if (format)
            fetch_attribute(e, (uint32_t)location, format);
    }
}

static lc_value input(struct lc_builder *b, void *stage, const struct lc_io *io)
{
    const struct vertex_emitter *e = stage;
    return io->slot < LC_COUNT(e->inputs) && e->inputs[io->slot] ? e->inputs[io->slot] : lc_i32(b, 0);
}

static lc_value system_value(struct lc_builder *b, void *stage, SpvBuiltIn which, uint32_t component)
{
    const struct vertex_emitter *e = stage;
    if (which == SpvBuiltInVertexIndex)
        return e->vertex_index;
    if (which == SpvBuiltInInstanceIndex)
        return lc_add(b, e->instance, LC_STAGE_FIELD(&e->stage, LC_I32, base_instance));
    return lc_stage_system_value(&e->stage, which);
}

static void emit_vertex_stage(struct lc_builder *b, const void *state)
{
    static const struct lc_stage_ops ops = {
        .input = input, .output = lc_stage_keep_output, .system_value = system_value};
    struct vertex_emitter e = {0};
    lc_stage_begin(&e.stage, b, state, LC_STAGE_VERTEX);
    lc_stage_shade_vertices(&e.stage, &ops, prepare);
}

struct lc_code_request lc_vertex_request(const struct lc_draw_state *state)
{
    uint32_t key[1 + 2 * LC_MAX_VERTEX_ATTRIBUTES] = {state->fetch}, count = 1;
    LC_FOREACH_BIT (location, state->linkage->attributes) {
        VkFormat format = state->vertex_input->attributes[location].format;
        key[count++] = format;
        key[count++] = format ? attribute_rate(state->vertex_input, (uint32_t)location) : PER_VERTEX;
    }
    return lc_stage_request(state, LC_STAGE_VERTEX, emit_vertex_stage, lc_hash(key, count * sizeof key[0]));
}
