/* The fragment function: its key, its loops, and the order of the fragment operations. */
#include "base/settings.h"
#include "device/raster/fragment/emitter.h"

#include <string.h>

struct request {
    struct lc_fragment_key key;
    const struct lc_shader *shader;
    const struct lc_vertex_layout *layout;
};

struct counts {
    struct lc_local *samples_passed, *invocations, *survivors;
};

enum test_order {
    TESTS_FIRST,
    TESTS_LAST,
    PREVIEW_FIRST, /* last, since their writes must wait; but what is hidden need not be shaded */
};

static bool takes_coverage(const struct lc_shader_info *info, const struct lc_fragment_key *key)
{
    return info->fragment.discards || info->outputs[LC_SLOT_SAMPLE_MASK] || key->alpha_to_coverage;
}

static enum test_order test_order(const struct lc_shader *shader, const struct lc_fragment_key *key)
{
    if (!shader || shader->info.fragment.early_tests)
        return TESTS_FIRST;
    const struct lc_shader_info *info = &shader->info;
    if (info->writes_memory || info->uses_subgroups || info->outputs[LC_SLOT_DEPTH] ||
        info->outputs[LC_SLOT_STENCIL_REFERENCE] || key->no_shortcuts)
        return TESTS_LAST;
    /* An input attachment may be the very depth or stencil that the tests write. */
    bool must_precede_writes =
        takes_coverage(info, key) || info->fragment.reads_attachments || key->depth_feedback_loop;
    if (!must_precede_writes || (!key->depth_write && !key->stencil_write))
        return TESTS_FIRST;
    return key->stencil_write ? TESTS_LAST : PREVIEW_FIRST;
}

static void apply_shader_coverage(const struct lc_fragment_emitter *e)
{
    struct lc_builder *b = e->b;
    lc_value coverage = lc_get(b, e->coverage);
    if (e->outputs[LC_SLOT_SAMPLE_MASK])
        coverage = lc_and(b, coverage, lc_get(b, e->outputs[LC_SLOT_SAMPLE_MASK]));
    struct lc_local *alpha = e->outputs[LC_SLOT_LOCATION + 3];
    if (e->key->alpha_to_coverage && alpha) {
        lc_value share = lc_clamp(b, lc_bitcast(b, LC_F32, lc_get(b, alpha)), lc_f32(b, 0), lc_f32(b, 1));
        lc_value count = lc_round_to_i32(b, lc_mul(b, share, lc_convert(b, LC_F32, e->sample_count)));
        coverage = lc_and(b, coverage, lc_sub_imm(b, lc_shl(b, lc_i32(b, 1), count), 1));
    }
    lc_set(b, e->coverage, coverage);
}

static void apply_line_coverage(const struct lc_fragment_emitter *e)
{
    struct lc_builder *b = e->b;
    struct lc_local *alpha = e->outputs[LC_SLOT_LOCATION + 3];
    if (!e->key->smooth_lines || !alpha || !e->key->formats[0] || lc_format_is_integer(lc_format(e->key->formats[0])))
        return;
    lc_set(b, alpha, lc_bitcast(b, LC_I32, lc_mul(b, lc_bitcast(b, LC_F32, lc_get(b, alpha)), lc_line_coverage(e))));
}

static lc_value covered_lanes(const struct lc_fragment_emitter *e)
{
    return lc_ballot(e->b, lc_ne_imm(e->b, lc_get(e->b, e->coverage), 0));
}

static void count_bits(struct lc_builder *b, struct lc_local *count, lc_value bits)
{
    lc_set(b, count, lc_add(b, lc_get(b, count), lc_popcount(b, bits)));
}

static void count_samples(const struct lc_fragment_emitter *e, struct lc_local *count)
{
    struct lc_builder *b = e->b;
    struct lc_for loop = lc_for_each_sample(e);
    count_bits(b, count, lc_ballot(b, lc_bit_is_set(b, lc_get(b, e->coverage), loop.index)));
    lc_end_for(b, &loop);
}

static void list_survivor(const struct lc_fragment_emitter *e, const struct counts *counts)
{
    struct lc_builder *b = e->b;
    lc_value count = lc_get(b, counts->survivors);
    lc_value survivor =
        lc_element_at(b, LC_FIELD(b, LC_I64, e->job, struct lc_tile_job, survivors), count, sizeof(struct lc_stamp));
    lc_store_stamp(b, survivor, lc_get(b, e->coverage), e->stamp);
    lc_set(b, counts->survivors, lc_add(b, count, lc_umin_imm(b, covered_lanes(e), 1)));
    count_bits(b, counts->invocations, covered_lanes(e));
}

static void test_unless_tested(const struct lc_fragment_emitter *e)
{
    struct lc_builder *b = e->b;
    lc_value tested = LC_FIELD(b, LC_I32, e->job, struct lc_tile_job, tested);
    lc_if(b, lc_or(b, lc_bool(b, e->key->role != LC_ROLE_DEFERRABLE), lc_eq_imm(b, tested, 0)));
    lc_emit_depth_stencil(e);
    lc_end(b);
}

static void emit_pass(struct lc_fragment_emitter *e, const struct counts *counts)
{
    struct lc_builder *b = e->b;
    enum test_order order = test_order(e->shader, e->key);
    e->coverage = lc_variable(b, e->rasterized);
    lc_label pass = lc_block(b);
    if (order == TESTS_FIRST)
        test_unless_tested(e);
    else if (order == PREVIEW_FIRST)
        lc_emit_depth_preview(e);

    if (e->shader) {
        lc_break_if(b, pass, lc_eq_imm(b, covered_lanes(e), 0));
        count_bits(b, counts->invocations, covered_lanes(e));
        lc_emit_fragment_shader(e);
        apply_line_coverage(e);
        apply_shader_coverage(e);
    }
    if (order != TESTS_FIRST)
        lc_emit_depth_stencil(e);
    count_samples(e, counts->samples_passed);
    if (e->key->role == LC_ROLE_TEST)
        list_survivor(e, counts);
    for (uint32_t target = 0; target < LC_MAX_COLOR_ATTACHMENTS; target++)
        if (e->key->formats[target])
            lc_emit_color_output(e, target);
    lc_end(b);
}

static void emit_stamp(struct lc_fragment_emitter *e, lc_value stamp, const struct counts *counts)
{
    struct lc_builder *b = e->b;
    e->stamp = stamp;
    lc_value covered = lc_load_at(b, LC_I16, lc_row_at(b, stamp, offsetof(struct lc_stamp, coverage), 2));
    covered =
        lc_and(b, lc_uconvert(b, LC_I32, covered), LC_FIELD(b, LC_I32, e->draw, struct lc_draw_state, sample_mask));
    if (!e->key->per_sample) {
        e->first_sample = lc_i32(b, 0);
        e->end_sample = e->sample_count;
        e->rasterized = e->key->samples > 1 ? covered : lc_and_imm(b, covered, 1);
        emit_pass(e, counts);
        return;
    }
    struct lc_for samples = lc_repeat(b, e->sample_count);
    e->first_sample = samples.index;
    e->end_sample = lc_add_imm(b, samples.index, 1);
    e->rasterized = lc_and(b, covered, lc_shl(b, lc_i32(b, 1), samples.index));
    emit_pass(e, counts);
    lc_end_for(b, &samples);
}

static void add_to_total(const struct lc_fragment_emitter *e, size_t offset_B, struct lc_local *count)
{
    struct lc_builder *b = e->b;
    struct lc_address total = lc_scalar_at(e->job, offset_B);
    lc_store(b, &total, lc_add(b, lc_load(b, &total, LC_I64), lc_uconvert(b, LC_I64, lc_get(b, count))));
}

static void emit_function(struct lc_builder *b, const void *data)
{
    const struct request *request = data;
    struct lc_fragment_emitter e = {.b = b, .key = &request->key, .shader = request->shader, .layout = request->layout};
    e.job = lc_uniform_param(b, LC_I64);
    e.bin_state = LC_FIELD(b, LC_I64, e.job, struct lc_tile_job, state);
    e.draw = LC_FIELD(b, LC_I64, e.bin_state, struct lc_bin_state, draw);
    e.render = LC_FIELD(b, LC_I64, e.draw, struct lc_draw_state, render);
    e.sample_count = lc_i32(b, e.key->samples);
    struct counts counts = {lc_variable(b, lc_i32(b, 0)), lc_variable(b, lc_i32(b, 0)), lc_variable(b, lc_i32(b, 0))};

    struct lc_for runs = lc_repeat(b, LC_FIELD(b, LC_I32, e.job, struct lc_tile_job, run_count));
    lc_value run =
        lc_element_at(b, lc_add_imm(b, e.job, offsetof(struct lc_tile_job, runs)), runs.index, sizeof(struct lc_run));
    lc_load_run(&e, run);
    lc_value first = LC_FIELD(b, LC_I64, run, struct lc_run, stamps);
    lc_value earlier_survivors = lc_get(b, counts.survivors);
    struct lc_for stamps = lc_repeat(b, lc_uconvert(b, LC_I32, LC_FIELD(b, LC_I16, run, struct lc_run, count)));
    emit_stamp(&e, lc_element_at(b, first, stamps.index, sizeof(struct lc_stamp)), &counts);
    lc_end_for(b, &stamps);
    if (e.key->role == LC_ROLE_TEST)
        lc_store_at(b,
                    lc_scalar_at(lc_element_at(b, e.job, runs.index, 2), offsetof(struct lc_tile_job, survivor_counts)),
                    lc_convert(b, LC_I16, lc_sub(b, lc_get(b, counts.survivors), earlier_survivors)));
    lc_end_for(b, &runs);

    add_to_total(&e, offsetof(struct lc_tile_job, samples_passed), counts.samples_passed);
    add_to_total(&e, offsetof(struct lc_tile_job, invocations), counts.invocations);
}

/* NULL if the draw cannot touch the attachment. */
static const struct lc_format *usable_format(const struct lc_draw_state *state, const struct lc_rendering *rendering,
                                             uint32_t target)
{
    const struct lc_image_plane *plane = lc_target_plane(rendering, target);
    return plane && plane->layout.samples >= state->samples->count ? lc_target_format(rendering, target) : NULL;
}

static void set_color_key(struct request *request, const struct lc_render_state *render, uint32_t target,
                          const struct lc_format *format)
{
    const VkPipelineColorBlendAttachmentState *blend = &render->blend.attachments[target];
    const uint8_t *outputs = &request->shader->info.outputs[LC_SLOT_LOCATION + 4 * target];
    VkColorComponentFlags absent = 0;
    for (uint32_t channel = 0; channel < 4; channel++)
        absent |= (uint32_t)!format->channels[channel].bits << channel;
    if (!(outputs[0] | outputs[1] | outputs[2] | outputs[3]) || !(render->blend.write_enables >> target & 1) ||
        !(blend->colorWriteMask & ~absent & 0xf))
        return;

    request->key.formats[target] = format->format;
    if (blend->blendEnable && !render->blend.logic_op_enabled && !lc_format_is_integer(format))
        request->key.blends[target] = *blend;
    request->key.blends[target].colorWriteMask = (blend->colorWriteMask | absent) & 0xf;
}

static void set_depth_key(struct lc_fragment_key *key, const struct lc_render_state *render,
                          const struct lc_format *format)
{
    key->formats[LC_DEPTH_TARGET] = format->format;
    key->depth_compare = render->depth.test ? render->depth.compare : VK_COMPARE_OP_ALWAYS;
    key->depth_write = render->depth.test && render->depth.write;
    key->depth_bounds = render->depth.bounds_test;
}

static void set_stencil_key(struct lc_fragment_key *key, const struct lc_render_state *render,
                            const struct lc_format *format)
{
    key->formats[LC_STENCIL_TARGET] = format->format;
    for (uint32_t i = 0; i < 2; i++) {
        const VkStencilOpState *face = i ? &render->stencil.back : &render->stencil.front;
        key->stencil[i] = (struct lc_stencil_key){face->failOp, face->depthFailOp, face->passOp, face->compareOp};
        key->stencil_write |= face->failOp != VK_STENCIL_OP_KEEP || face->depthFailOp != VK_STENCIL_OP_KEEP ||
                              face->passOp != VK_STENCIL_OP_KEEP;
    }
}

static void set_shader_key(struct request *request, const struct lc_draw_state *state,
                           const struct lc_rendering *rendering)
{
    const struct lc_render_state *render = state->render;
    struct lc_fragment_key *key = &request->key;
    bool asked =
        render->multisample.sample_shading && render->multisample.min_sample_shading * (float)state->samples->count > 1;
    key->per_sample = key->samples > 1 && (asked || request->shader->info.fragment.per_sample);
    key->alpha_to_coverage = render->multisample.alpha_to_coverage;
    key->alpha_to_one = render->multisample.alpha_to_one;
    key->smooth_lines = state->linkage->smooth_lines;
    key->paged_buffers = state->paged_buffers;
    key->has_logic_op = render->blend.logic_op_enabled;
    key->advanced_blend = render->blend.advanced;
    key->depth_feedback_loop = render->depth.feedback_loop;
    key->logic_op = key->has_logic_op ? render->blend.logic_op : 0;
    for (uint32_t target = 0; target < LC_MAX_COLOR_ATTACHMENTS; target++) {
        const struct lc_format *format = usable_format(state, rendering, target);
        if (format)
            set_color_key(request, render, target, format);
    }
}

static void describe_shortcuts(struct lc_draw_state *state, const struct request *request)
{
    static const int8_t directions[VK_COMPARE_OP_ALWAYS + 1] = {
        [VK_COMPARE_OP_LESS] = 1,
        [VK_COMPARE_OP_LESS_OR_EQUAL] = 1,
        [VK_COMPARE_OP_GREATER] = -1,
        [VK_COMPARE_OP_GREATER_OR_EQUAL] = -1,
    };
    const struct lc_fragment_key *key = &request->key;
    state->depth_direction = (int32_t)directions[key->depth_compare % LC_COUNT(directions)];
    state->regroups =
        !key->no_shortcuts &&
        !(request->shader && (request->shader->info.uses_subgroups || request->shader->info.writes_memory));
    state->writes_depth = key->depth_write;
    state->skips_hidden = !key->no_shortcuts && !key->stencil_write && test_order(request->shader, key) != TESTS_LAST;
}

/* Whether a fragment that passes the tests leaves no trace once a later one has. */
static bool is_opaque(const struct request *request, const struct lc_rendering *rendering)
{
    const struct lc_fragment_key *key = &request->key;
    const struct lc_shader_info *info = &request->shader->info;
    for (uint32_t target = 0; target < LC_MAX_COLOR_ATTACHMENTS; target++) {
        const VkPipelineColorBlendAttachmentState *blend = &key->blends[target];
        if (rendering->colors[target].view && (blend->blendEnable || blend->colorWriteMask != 0xf))
            return false;
    }
    return !key->has_logic_op && !key->depth_feedback_loop && !info->writes_memory &&
           !info->fragment.reads_attachments && !takes_coverage(info, key) &&
           test_order(request->shader, key) == TESTS_FIRST;
}

/* Whether the shader could tell that hidden samples are left out, or which quads share its vector. */
static bool sees_coverage(const struct request *request)
{
    const struct lc_shader_info *info = &request->shader->info;
    bool centroid = info->fragment.interpolates;
    for (uint32_t i = 0; i < request->layout->varying_count; i++)
        centroid |= (request->layout->varying_flags[i] & LC_SLOT_CENTROID) != 0;
    return info->uses_subgroups || request->key.per_sample || (centroid && request->key.samples > 1) ||
           info->system_values >> SpvBuiltInSampleMask & 1 || info->system_values >> SpvBuiltInHelperInvocation & 1;
}

/* A watch would miss the accesses of hidden fragments. */
static bool is_deferrable(const struct request *request, const struct lc_draw_state *state,
                          const struct lc_rendering *rendering)
{
    enum { LEAST_WORTHWHILE_COST = 120 };
    return state->linkage->fragment_cost >= LEAST_WORTHWHILE_COST && !request->key.no_shortcuts &&
           !lc_settings_watch() && is_opaque(request, rendering) && !sees_coverage(request);
}

static void order(struct lc_orders *orders, const struct lc_draw_state *state, const struct request *request,
                  lc_tile_code **function)
{
    struct lc_hash shader = request->shader ? request->shader->hash : (struct lc_hash){0};
    struct lc_code_request code = {request->key.role == LC_ROLE_TEST ? "test" : "fragment",
                                   lc_hash_more(shader, &request->key, sizeof request->key), emit_function, request};
    lc_order_code(orders, state->linkage->program->code, &code, sizeof *request, (void *)function);
}

void lc_order_fragment_function(struct lc_orders *orders, struct lc_draw_state *state,
                                const struct lc_rendering *rendering)
{
    const struct lc_render_state *render = state->render;
    struct request request;
    memset(&request, 0, sizeof request);
    request.layout = state->layout;
    request.key.samples = state->samples->count;
    request.key.no_shortcuts = lc_debug(LC_DEBUG_NO_FAST_PATHS);

    const struct lc_format *depth = usable_format(state, rendering, LC_DEPTH_TARGET);
    if (depth && (render->depth.test || render->depth.bounds_test))
        set_depth_key(&request.key, render, depth);
    const struct lc_format *stencil = usable_format(state, rendering, LC_STENCIL_TARGET);
    if (stencil && render->stencil.test)
        set_stencil_key(&request.key, render, stencil);
    struct request tests;
    memcpy(&tests, &request, sizeof tests);

    request.shader = state->linkage->program->shaders[LC_STAGE_FRAGMENT];
    if (request.shader)
        set_shader_key(&request, state, rendering);
    if (request.shader && is_deferrable(&request, state, rendering)) {
        request.key.role = LC_ROLE_DEFERRABLE;
        tests.key.role = LC_ROLE_TEST;
        order(orders, state, &tests, &state->test);
    }
    order(orders, state, &request, &state->shade);
    describe_shortcuts(state, &request);
}
