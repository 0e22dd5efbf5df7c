/* From a draw's state to the key of its fragment function, and to the shortcuts that it allows. */
#include "device/raster/fragment/advanced_blend.h"
#include "device/raster/fragment/emitter.h"

#include <string.h>

static bool takes_coverage(const struct lc_shader_info *info, const struct lc_fragment_key *key)
{
    return info->fragment.discards || info->outputs[LC_SLOT_SAMPLE_MASK] || key->alpha_to_coverage;
}

enum lc_test_order lc_test_order(const struct lc_shader *shader, const struct lc_fragment_key *key)
{
    if (!shader || shader->info.fragment.early_tests)
        return LC_TESTS_FIRST;
    const struct lc_shader_info *info = &shader->info;
    if (info->writes_memory || info->uses_subgroups || info->outputs[LC_SLOT_DEPTH] ||
        info->outputs[LC_SLOT_STENCIL_REFERENCE] || key->shades_hidden)
        return LC_TESTS_LAST;
    /* An input attachment may be the very depth or stencil that the tests write. */
    bool must_precede_writes =
        takes_coverage(info, key) || info->fragment.reads_attachments || key->depth_feedback_loop;
    if (!must_precede_writes || (!key->depth_write && !key->stencil_write))
        return LC_TESTS_FIRST;
    return key->stencil_write ? LC_TESTS_LAST : LC_PREVIEW_FIRST;
}

/* NULL if the draw cannot touch the attachment. */
static const struct lc_format *usable_format(const struct lc_draw_state *state, const struct lc_rendering *rendering,
                                             uint32_t target)
{
    const struct lc_image_plane *plane = lc_target_plane(rendering, target);
    if (!plane || plane->layout.samples < state->samples->count || state->render->unused_targets >> target & 1)
        return NULL;
    return lc_target_format(rendering, target);
}

static void set_color_key(struct lc_fragment_request *request, const struct lc_render_state *render, uint32_t target,
                          const struct lc_format *format)
{
    const VkPipelineColorBlendAttachmentState *blend = &render->blend.attachments[target];
    uint32_t location = lc_output_location(&render->output_locations, target);
    if (location >= LC_MAX_COLOR_ATTACHMENTS)
        return;
    const uint8_t *outputs = &request->shader->info.outputs[LC_SLOT_LOCATION + 4 * location];
    VkColorComponentFlags absent = 0;
    for (uint32_t channel = 0; channel < 4; channel++)
        absent |= (uint32_t)!format->channels[channel].bits << channel;
    if (!(outputs[0] | outputs[1] | outputs[2] | outputs[3]) || !(render->blend.write_enables >> target & 1) ||
        !(blend->colorWriteMask & ~absent & 0xf))
        return;

    request->key.formats[target] = format->format;
    request->key.locations.xor_index[target] = render->output_locations.xor_index[target];
    if (blend->blendEnable && !render->blend.logic_op_enabled && !lc_format_is_integer(format))
        request->key.blends[target] = *blend;
    if (lc_is_advanced_blend(request->key.blends[target].colorBlendOp))
        request->key.advanced_blends[target] = render->blend.advanced[target];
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

static void set_shader_key(struct lc_fragment_request *request, const struct lc_draw_state *state,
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
    key->has_full_coverage = request->shader->info.fragment.reads_full_coverage && lc_draw_is_conservative(state);
    key->buffer_variant = state->variants.of_stage[LC_STAGE_FRAGMENT];
    key->implicit_inputs = rendering->implicit_samples && request->shader->info.fragment.reads_attachments;
    key->has_logic_op = render->blend.logic_op_enabled;
    key->depth_feedback_loop = render->depth.feedback_loop;
    key->logic_op = key->has_logic_op ? render->blend.logic_op : 0;
    for (uint32_t target = 0; target < LC_MAX_COLOR_ATTACHMENTS; target++) {
        const struct lc_format *format = usable_format(state, rendering, target);
        if (format)
            set_color_key(request, render, target, format);
    }
}

/* Regrouping would change the lanes of access events, and skipping would leave out those of the depth test. */
static void describe_shortcuts(struct lc_draw_state *state, const struct lc_fragment_request *request,
                               const struct lc_runtime *runtime)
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
        !key->no_shortcuts && !lc_settings_fix_shading(runtime->settings) &&
        !(request->shader && (request->shader->info.uses_subgroups || request->shader->info.writes_memory));
    state->writes_depth = key->depth_write;
    state->skips_hidden = !key->no_shortcuts && !runtime->options->watch_all && !key->stencil_write &&
                          !lc_draw_is_conservative(state) && lc_test_order(request->shader, key) != LC_TESTS_LAST;
}

/* Input attachments are always read in rasterization order, whether the pipeline asks for that or not. */
static void describe_accesses(struct lc_draw_state *state, const struct lc_fragment_request *request)
{
    for (uint32_t target = 0; target < LC_TARGET_COUNT; target++)
        state->targets |= (uint32_t)(request->key.formats[target] != VK_FORMAT_UNDEFINED) << target;
    for (uint32_t target = 0; target < LC_MAX_COLOR_ATTACHMENTS; target++)
        state->blended_targets |= (uint8_t)(lc_uses_destination(&request->key, target) << target);
    if (!request->shader)
        return;
    const struct lc_shader_info *info = &request->shader->info;
    state->reads_attachments = info->fragment.reads_attachments;
    state->orders_pixels = request->key.samples > 1 && (info->fragment.pixel_interlock || state->reads_attachments);
    state->masks_late = info->fragment.post_depth_coverage;
}

static uint32_t sparse_targets(const struct lc_fragment_request *request, const struct lc_rendering *rendering)
{
    const struct lc_fragment_key *key = &request->key;
    if (key->no_shortcuts || (request->shader && request->shader->info.writes_memory))
        return 0;
    uint32_t written = (uint32_t)key->depth_write << LC_DEPTH_TARGET | (uint32_t)key->stencil_write
                                                                           << LC_STENCIL_TARGET;
    for (uint32_t target = 0; target < LC_MAX_COLOR_ATTACHMENTS; target++)
        written |= (uint32_t)(key->formats[target] != VK_FORMAT_UNDEFINED) << target;
    LC_FOREACH_BIT (target, written)
        if (!lc_target_plane(rendering, (uint32_t)target)->table->sparse)
            return 0;
    return written;
}

/* Whether a fragment that passes the tests leaves no trace once a later one has. */
static bool is_opaque(const struct lc_fragment_request *request, const struct lc_rendering *rendering)
{
    const struct lc_fragment_key *key = &request->key;
    const struct lc_shader_info *info = &request->shader->info;
    for (uint32_t target = 0; target < LC_MAX_COLOR_ATTACHMENTS; target++) {
        const VkPipelineColorBlendAttachmentState *blend = &key->blends[target];
        if (rendering->colors[target].view && (blend->blendEnable || blend->colorWriteMask != 0xf))
            return false;
    }
    return !key->has_logic_op && !key->depth_feedback_loop && !info->writes_memory &&
           !info->fragment.reads_attachments && !info->fragment.post_depth_coverage && !takes_coverage(info, key) &&
           lc_test_order(request->shader, key) == LC_TESTS_FIRST;
}

/* Whether the shader could tell that hidden samples are left out, or which quads share its vector. */
static bool sees_coverage(const struct lc_fragment_request *request)
{
    const struct lc_shader_info *info = &request->shader->info;
    bool centroid = info->fragment.interpolates;
    for (uint32_t i = 0; i < request->layout->varying_count; i++)
        centroid |= (request->layout->varying_flags[i] & LC_SLOT_CENTROID) != 0;
    return info->uses_subgroups || request->key.per_sample || request->key.has_full_coverage ||
           (centroid && request->key.samples > 1) || info->system_values >> SpvBuiltInSampleMask & 1 ||
           info->system_values >> SpvBuiltInHelperInvocation & 1;
}

static bool is_deferrable(const struct lc_fragment_request *request, const struct lc_draw_state *state,
                          const struct lc_rendering *rendering)
{
    enum { LEAST_WORTHWHILE_COST = 120 };
    return state->linkage->fragment_cost >= LEAST_WORTHWHILE_COST && !request->key.no_shortcuts &&
           is_opaque(request, rendering) && !sees_coverage(request);
}

static void request_function(struct lc_pending_code *pending, const struct lc_draw_state *state,
                             const struct lc_fragment_request *request, lc_tile_code **function)
{
    struct lc_hash shader = request->shader ? request->shader->hash : (struct lc_hash){0};
    struct lc_code_request code = {request->key.role == LC_ROLE_TEST ? "test" : "fragment",
                                   lc_hash_more(shader, &request->key, sizeof request->key), lc_emit_fragment_function,
                                   request};
    code.cache_user =
        request->shader ? state->linkage->program->cache_users[LC_STAGE_FRAGMENT] : state->linkage->cache_user;
    lc_request_code(pending, request->shader ? request->shader->code : pending->runtime->code, &code, sizeof *request,
                    (void *)function);
}

void lc_request_fragment_function(struct lc_pending_code *pending, struct lc_draw_state *state,
                                  const struct lc_rendering *rendering)
{
    const struct lc_render_state *render = state->render;
    struct lc_fragment_request request;
    memset(&request, 0, sizeof request);
    request.layout = state->layout;
    request.key.samples = state->samples->count;
    request.key.whole_bias = state->bias.whole != 0;
    const struct lc_code_options *options = pending->runtime->options;
    request.key.no_shortcuts = !options->fast_paths;
    request.key.shades_hidden = !options->fast_paths && !lc_reports_accesses(options);

    const struct lc_format *depth = usable_format(state, rendering, LC_DEPTH_TARGET);
    if (depth && (render->depth.test || render->depth.bounds_test))
        set_depth_key(&request.key, render, depth);
    const struct lc_format *stencil = usable_format(state, rendering, LC_STENCIL_TARGET);
    if (stencil && render->stencil.test)
        set_stencil_key(&request.key, render, stencil);
    struct lc_fragment_request tests;
    memcpy(&tests, &request, sizeof tests);

    request.shader = state->linkage->program->shaders[LC_STAGE_FRAGMENT];
    if (request.shader)
        set_shader_key(&request, state, rendering);
    /* Listeners would miss the accesses of fragments that are hidden later, or that lie over holes. */
    bool may_skip = !options->watch && !lc_settings_fix_shading(pending->runtime->settings);
    if (request.shader && may_skip && is_deferrable(&request, state, rendering)) {
        request.key.role = LC_ROLE_DEFERRABLE;
        tests.key.role = LC_ROLE_TEST;
        request_function(pending, state, &tests, &state->test);
    }
    request_function(pending, state, &request, &state->shade);
    describe_accesses(state, &request);
    describe_shortcuts(state, &request, pending->runtime);
    if (may_skip)
        state->sparse_targets = sparse_targets(&request, rendering);
}
