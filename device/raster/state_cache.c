#include "device/raster/state_cache.h"
#include "device/raster/kernels/kernels.h"

#include "device/raster/fragment/job.h"
#include "device/raster/geometry/stages.h"
#include "device/raster/geometry/topology.h"
#include "sampler/format/texel.h"

#include <math.h>
#include <string.h>

/* The specification's standard sample locations, by the logarithm of their count. */
static const struct lc_sample_pattern standard_patterns[] = {
    {1, {{8}, {8}}, 128, 128},
    {2, {{12, 4}, {12, 4}}, 64, 192},
    {4, {{6, 14, 2, 10}, {2, 6, 10, 14}}, 32, 224},
    {8, {{9, 7, 13, 5, 3, 1, 11, 15}, {5, 11, 9, 3, 13, 7, 15, 1}}, 16, 240},
    {16,
     {{9, 7, 5, 12, 3, 10, 13, 11, 6, 8, 4, 2, 0, 15, 14, 1}, {9, 5, 10, 7, 6, 13, 11, 3, 14, 1, 2, 12, 8, 4, 15, 0}},
     0,
     240},
};

struct lc_cached_linkage {
    const struct lc_cached_linkage *older;
    struct lc_linkage linkage;
};

struct lc_cached_state {
    const struct lc_cached_state *older;
    struct lc_draw_state state;
};

/* Where each draw has a state of its own, the lists grow long, and hold nothing that is needed again. */
enum { MAX_STATES_SEARCHED = 4 };

static uint32_t cache_index(uintptr_t address)
{
    return (uint32_t)(address * UINT64_C(0x9e3779b97f4a7c15) >> 40) % LC_STATE_CACHE_SIZE;
}

static void link_program(struct lc_linkage *linkage, const struct lc_program *program, bool smooth_lines)
{
    linkage->program = program;
    linkage->smooth_lines = smooth_lines;
    for (enum lc_stage stage = 0; stage < LC_STAGE_COUNT; stage++)
        if (program->cache_users[stage])
            linkage->cache_user = program->cache_users[stage];
    LC_FOREACH_BIT (stage, LC_STAGES_WITH(LC_BEFORE_RASTERIZATION)) {
        if (!program->shaders[stage])
            continue;
        if (linkage->last)
            lc_vertex_layout_init_between(&linkage->outputs[linkage->last->info.stage], linkage->last);
        linkage->last = program->shaders[stage];
    }
    const struct lc_shader_info *last = &linkage->last->info;
    lc_vertex_layout_init(&linkage->outputs[last->stage], program->shaders[LC_STAGE_FRAGMENT]);
    if (smooth_lines)
        lc_vertex_layout_add_line_sides(&linkage->outputs[last->stage]);
    lc_vertex_layout_add_fixed_function(&linkage->outputs[last->stage], linkage->last);
    linkage->hash = lc_hash(linkage->outputs, sizeof linkage->outputs);
    if (program->shaders[LC_STAGE_FRAGMENT])
        linkage->fragment_cost = program->shaders[LC_STAGE_FRAGMENT]->info.cost;

    for (uint32_t slot = 0; slot < 4 * LC_MAX_VERTEX_ATTRIBUTES; slot++)
        if (program->shaders[LC_STAGE_VERTEX]->info.inputs[slot])
            linkage->attributes |= 1U << slot / 4;
    for (uint32_t i = 0; i < LC_MAX_CLIP_DISTANCES; i++) {
        linkage->clip_distances |= (uint32_t)(last->outputs[LC_SLOT_CLIP_DISTANCE + i] != 0) << i;
        linkage->cull_distances |= (uint32_t)(last->outputs[LC_SLOT_CULL_DISTANCE + i] != 0) << i;
    }
}

static const struct lc_linkage *get_linkage(struct lc_state_cache *cache, const struct lc_program *program,
                                            bool smooth_lines)
{
    const struct lc_cached_linkage **list = &cache->linkages[cache_index((uintptr_t)program)];
    for (const struct lc_cached_linkage *known = *list; known; known = known->older)
        if (known->linkage.program == program && known->linkage.smooth_lines == smooth_lines)
            return &known->linkage;
    struct lc_cached_linkage *entry = LC_ARENA_NEW(&cache->arena, struct lc_cached_linkage, 1);
    if (!entry)
        return NULL;
    link_program(&entry->linkage, program, smooth_lines);
    entry->older = *list;
    *list = entry;
    return &entry->linkage;
}

static enum lc_vertex_fetch choose_vertex_fetch(const struct lc_linkage *linkage, const struct lc_draw *draw)
{
    enum lc_vertex_fetch fetch = LC_FETCH_FLAT;
    LC_FOREACH_BIT (location, linkage->attributes) {
        const struct lc_vertex_attribute *attribute = &draw->vertex_input->attributes[location];
        if (attribute->format == VK_FORMAT_UNDEFINED)
            continue;
        const struct lc_buffer_range *range = &draw->vertex_buffers->ranges[attribute->binding];
        if (!range->table || (lc_page_table_is_flat(range->table) && range->size_B <= INT32_MAX))
            continue;
        uint64_t places_B =
            (range->offset_B + attribute->offset_B) | draw->vertex_input->bindings[attribute->binding].stride_B;
        if (places_B % lc_element_alignment_B(lc_format(attribute->format)))
            return LC_FETCH_PAGED_BYTES;
        fetch = LC_FETCH_PAGED;
    }
    return fetch;
}

static uint32_t rasterized_corners(const struct lc_program *program, const struct lc_render_state *render)
{
    if (program->shaders[LC_STAGE_GEOMETRY]) {
        SpvExecutionMode output = program->shaders[LC_STAGE_GEOMETRY]->info.primitive.output;
        return output == SpvExecutionModeOutputPoints ? 1 : output == SpvExecutionModeOutputLineStrip ? 2 : 3;
    }
    if (program->shaders[LC_STAGE_TESS_EVALUATION])
        return lc_tessellation_mode(program).corners;
    return lc_topology(render).corners;
}

static bool draws_lines_in_mode(const struct lc_program *program, const struct lc_render_state *render,
                                VkLineRasterizationModeEXT mode)
{
    if (render->raster.line_mode != mode)
        return false;
    uint32_t corners = rasterized_corners(program, render);
    return corners == 2 || (corners == 3 && render->raster.polygon_mode == VK_POLYGON_MODE_LINE);
}

/* 0: it follows the triangle's depth. */
static float bias_unit(const struct lc_depth_bias_state *given, const struct lc_format *format)
{
    bool is_unorm = format && format->channels[0].numeric == LC_UNORM;
    if (given->representation == VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT)
        return 1;
    if (!is_unorm)
        return given->representation == VK_DEPTH_BIAS_REPRESENTATION_LEAST_REPRESENTABLE_VALUE_FORMAT_EXT ? 0
                                                                                                          : 0x1p-24F;
    if (format->channels[0].bits == 16)
        return given->exact ? 0x1p-16F : 1.0F / UINT16_MAX;
    /* One step of 24 bits can be lost when a float is converted, so the unit is two of them if it may be. */
    return given->exact ? 0x1p-24F : 0x1p-23F;
}

static struct lc_depth_bias depth_bias(const struct lc_render_state *render, const struct lc_format *format)
{
    if (!render->raster.depth_bias)
        return (struct lc_depth_bias){0};
    const struct lc_depth_bias_state *given = &render->raster.bias;
    bool counts_steps = given->representation != VK_DEPTH_BIAS_REPRESENTATION_FLOAT_EXT && isfinite(given->constant);
    float whole = counts_steps ? floorf(given->constant) : 0, unit = bias_unit(given, format);
    return (struct lc_depth_bias){
        .slope = given->slope,
        .fraction = given->constant - whole,
        .whole = whole,
        .unit = unit,
        .float_unit = unit == 0 ? 0x1p-23F : 0,
        .low = given->clamp < 0 ? given->clamp : -INFINITY,
        .high = given->clamp > 0 ? given->clamp : INFINITY,
    };
}

static const struct lc_sample_pattern *custom_pattern(struct lc_arena *arena, const struct lc_render_state *render,
                                                      uint32_t count)
{
    struct lc_sample_pattern pattern = {.count = count, .low = INT32_MAX};
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t axis = 0; axis < 2; axis++) {
            int32_t position = pattern.positions[axis][i] = render->multisample.locations[axis][i];
            pattern.low = LC_MIN(pattern.low, position << (LC_SUBPIXEL_BITS - LC_SAMPLE_GRID_BITS));
            pattern.high = LC_MAX(pattern.high, position << (LC_SUBPIXEL_BITS - LC_SAMPLE_GRID_BITS));
        }
    }
    return lc_arena_copy(arena, &pattern, sizeof pattern);
}

/* A Bresenham or smooth line covers all of a pixel's samples or none, as if they lay at its centre. */
static const struct lc_sample_pattern *sample_pattern(struct lc_arena *arena, const struct lc_draw_state *state)
{
    const struct lc_render_state *render = state->render;
    uint32_t count = LC_CLAMP(render->multisample.samples, 1U, (uint32_t)LC_MAX_SAMPLES);
    bool bresenham = draws_lines_in_mode(state->linkage->program, render, VK_LINE_RASTERIZATION_MODE_BRESENHAM_EXT);
    if (count == 1)
        return &standard_patterns[0];
    if (!bresenham && !state->linkage->smooth_lines)
        return render->multisample.custom_locations ? custom_pattern(arena, render, count)
                                                    : &standard_patterns[lc_log2(count)];

    struct lc_sample_pattern *centred = lc_arena_copy(arena, &standard_patterns[0], sizeof *centred);
    for (; centred && centred->count < count; centred->count++)
        centred->positions[0][centred->count] = centred->positions[1][centred->count] = LC_SAMPLE_GRID / 2;
    return centred;
}

static void request_stages(struct lc_pending_code *pending, struct lc_draw_state *state)
{
    static struct lc_code_request (*const requests[])(const struct lc_draw_state *) = {
        [LC_STAGE_VERTEX] = lc_vertex_request,
        [LC_STAGE_TESS_CONTROL] = lc_tess_control_request,
        [LC_STAGE_TESS_EVALUATION] = lc_tess_evaluation_request,
        [LC_STAGE_GEOMETRY] = lc_geometry_request,
    };
    const struct lc_program *program = state->linkage->program;
    LC_FOREACH_BIT (stage, LC_STAGES_WITH(LC_BEFORE_RASTERIZATION)) {
        if (!program->shaders[stage])
            continue;
        struct lc_code_request request = requests[stage](state);
        lc_request_code(pending, program->shaders[stage]->code, &request, 0, (void *)&state->stages[stage]);
    }
}

static void request_kernel(struct lc_pending_code *pending, enum lc_kernel kernel, void *function)
{
    const struct lc_settings *settings = pending->runtime->settings;
    if (settings->debug & (LC_DEBUG_NO_FAST_PATHS | LC_DEBUG_DUMP_IR | LC_DEBUG_DUMP_ASM))
        lc_request_code(pending, pending->runtime->code, &lc_kernel_requests[kernel], 0, function);
    else
        memcpy(function, (const void *)&lc_precompiled_kernels[settings->cpu - LC_CPU_FIRST][kernel], sizeof(void *));
}

static void request_kernels(struct lc_pending_code *pending, struct lc_draw_state *state, const struct lc_format *depth)
{
    uint32_t samples = state->samples->count;
    enum lc_kernel setup = samples == 1 ? LC_KERNEL_SETUP_1 : samples == 4 ? LC_KERNEL_SETUP_4 : LC_KERNEL_SETUP_ANY;
    request_kernel(pending, LC_KERNEL_CULL, (void *)&state->cull);
    request_kernel(pending, lc_draw_is_conservative(state) ? LC_KERNEL_PLANES : setup, (void *)&state->setup);
    request_kernel(pending, LC_KERNEL_VARYINGS, (void *)&state->set_up_varyings);
    if (depth && state->skips_hidden)
        request_kernel(pending, depth->element_B == 2 ? LC_KERNEL_EXTREME_16 : LC_KERNEL_EXTREME_32,
                       (void *)&state->find_extreme);
}

static bool prepare_rasterization(struct lc_draw_state *state, struct lc_arena *arena, const struct lc_runtime *runtime,
                                  const struct lc_rendering *rendering)
{
    state->samples = sample_pattern(arena, state);
    if (!state->samples)
        return false;
    for (uint32_t axis = 0; axis < 2; axis++)
        for (uint32_t i = 0; i < LC_MAX_SAMPLES; i++)
            state->sample_offsets[axis][i] = (float)state->samples->positions[axis][i] / LC_SAMPLE_GRID - 0.5F;
    state->varying_count = state->layout->varying_count;
    state->sample_mask = state->render->multisample.mask & (uint32_t)lc_low_bits(state->samples->count);
    const struct lc_format *depth = lc_target_format(rendering, LC_DEPTH_TARGET);
    state->unrestricted_depth = runtime->unrestricted_depth && depth && depth->channels[0].numeric == LC_SFLOAT;
    if (state->corners == 3)
        state->bias = depth_bias(state->render, depth);
    if (lc_draw_fills(state))
        state->setup_bias = state->bias;
    return true;
}

const struct lc_draw_state *lc_draw_state_get(struct lc_state_cache *cache, struct lc_pending_code *pending,
                                              const struct lc_runtime *runtime, const struct lc_rendering *rendering,
                                              const struct lc_draw *draw)
{
    bool smooth_lines =
        draws_lines_in_mode(draw->program, draw->state, VK_LINE_RASTERIZATION_MODE_RECTANGULAR_SMOOTH_EXT);
    const struct lc_linkage *linkage = get_linkage(cache, draw->program, smooth_lines);
    if (!linkage)
        return NULL;
    enum lc_vertex_fetch fetch = choose_vertex_fetch(linkage, draw);
    union lc_variants variants = lc_choose_variants(runtime, draw->program, draw->bindings);
    const struct lc_cached_state **list = &cache->states[cache_index(
        (uintptr_t)linkage + (uintptr_t)draw->state + 3 * (uintptr_t)draw->vertex_input + variants.bits)];
    const struct lc_cached_state *listed = *list;
    for (uint32_t i = 0; listed && i < MAX_STATES_SEARCHED; i++, listed = listed->older) {
        const struct lc_draw_state *known = &listed->state;
        if (known->linkage == linkage && known->render == draw->state && known->vertex_input == draw->vertex_input &&
            known->fetch == fetch && known->variants.bits == variants.bits)
            return known;
    }

    struct lc_cached_state *entry = LC_ARENA_NEW(&cache->arena, struct lc_cached_state, 1);
    if (!entry)
        return NULL;
    struct lc_draw_state *state = &entry->state;
    cache->count++;
    *state = (struct lc_draw_state){
        .linkage = linkage,
        .layout = &linkage->outputs[linkage->last->info.stage],
        .render = draw->state,
        .vertex_input = draw->vertex_input,
        .fetch = fetch,
        .variants = variants,
        .corners = rasterized_corners(draw->program, draw->state),
    };
    bool rasterizes = !draw->state->raster.discard;
    if (rasterizes && !prepare_rasterization(state, &cache->arena, runtime, rendering))
        return NULL;
    const struct lc_pending_request *earlier = pending->all;
    request_stages(pending, state);
    if (rasterizes) {
        lc_request_fragment_function(pending, state, rendering);
        request_kernels(pending, state, lc_target_format(rendering, LC_DEPTH_TARGET));
    }
    if (rasterizes && pending->all != earlier && draw->program->shaders[LC_STAGE_FRAGMENT])
        lc_request_routines(pending, draw->program->shaders[LC_STAGE_FRAGMENT], draw->bindings);
    entry->older = *list;
    *list = entry;
    return state;
}

void lc_state_cache_clear(struct lc_state_cache *cache)
{
    lc_arena_finish(&cache->arena);
    memset(cache, 0, sizeof *cache);
}
