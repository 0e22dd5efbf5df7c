/* The fragment function: its loops, and the order of the fragment operations. */
#include "device/raster/fragment/emitter.h"
#include "device/raster/fragment/setup.h"

struct counts {
    struct lc_local *samples_passed, *invocations, *survivors;
};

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

static bool first_output_is_float(const struct lc_fragment_key *key)
{
    for (uint32_t target = 0; target < LC_MAX_COLOR_ATTACHMENTS; target++)
        if (key->formats[target] && lc_output_location(&key->locations, target) == 0)
            return !lc_format_is_integer(lc_format(key->formats[target]));
    return false;
}

static void apply_line_coverage(const struct lc_fragment_emitter *e)
{
    struct lc_builder *b = e->b;
    struct lc_local *alpha = e->outputs[LC_SLOT_LOCATION + 3];
    if (!e->key->smooth_lines || !alpha || !first_output_is_float(e->key))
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

static void emit_color_outputs(const struct lc_fragment_emitter *e)
{
    for (uint32_t target = 0; target < LC_MAX_COLOR_ATTACHMENTS; target++) {
        if (!e->key->formats[target])
            continue;
        if (e->key->blends[target].blendEnable)
            lc_emit_color_output(e, target);
        else
            lc_emit_by_packing(e, lc_emit_color_output, target);
    }
}

static bool has_post_depth_coverage(const struct lc_fragment_emitter *e)
{
    return e->shader && e->shader->info.fragment.post_depth_coverage;
}

static lc_value apply_sample_mask(const struct lc_fragment_emitter *e, lc_value coverage)
{
    return lc_and(e->b, coverage, LC_FIELD(e->b, LC_I32, e->draw, struct lc_draw_state, sample_mask));
}

static void emit_pass(struct lc_fragment_emitter *e, const struct counts *counts)
{
    struct lc_builder *b = e->b;
    enum lc_test_order order = lc_test_order(e->shader, e->key);
    e->coverage = lc_variable(b, e->rasterized);
    lc_label pass = lc_block(b);
    if (order == LC_TESTS_FIRST)
        test_unless_tested(e);
    else if (order == LC_PREVIEW_FIRST)
        lc_emit_depth_preview(e);
    e->shader_coverage = e->rasterized;
    if (has_post_depth_coverage(e)) {
        e->rasterized = apply_sample_mask(e, e->rasterized);
        e->shader_coverage = apply_sample_mask(e, lc_get(b, e->coverage));
        lc_set(b, e->coverage, e->shader_coverage);
    }

    /* A shader that asks for early tests gets the count with them, so what it discards is counted too. */
    bool counts_early = e->shader && e->shader->info.fragment.early_tests;
    if (counts_early)
        count_samples(e, counts->samples_passed);
    if (e->shader) {
        lc_break_if(b, pass, lc_eq_imm(b, covered_lanes(e), 0));
        count_bits(b, counts->invocations, covered_lanes(e));
        lc_begin_fragment_shader(e);
        apply_line_coverage(e);
        apply_shader_coverage(e);
        /* Here the outputs need not be merged with those of the lanes that did not run. */
        if (order == LC_TESTS_FIRST)
            emit_color_outputs(e);
        lc_end(b);
    }
    if (order != LC_TESTS_FIRST) {
        lc_emit_depth_stencil(e);
        emit_color_outputs(e);
    }
    if (!counts_early)
        count_samples(e, counts->samples_passed);
    if (e->key->role == LC_ROLE_TEST)
        list_survivor(e, counts);
    lc_end(b);
}

static void emit_stamp(struct lc_fragment_emitter *e, lc_value stamp, const struct counts *counts)
{
    struct lc_builder *b = e->b;
    e->stamp = stamp;
    lc_value covered = lc_load_at(b, LC_I16, lc_row_at(b, stamp, offsetof(struct lc_stamp, coverage), 2));
    covered = lc_uconvert(b, LC_I32, covered);
    covered = has_post_depth_coverage(e) ? lc_and_imm(b, covered, (double)lc_low_bits(e->key->samples))
                                         : apply_sample_mask(e, covered);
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

void lc_emit_fragment_function(struct lc_builder *b, const void *data)
{
    const struct lc_fragment_request *request = data;
    struct lc_fragment_emitter e = {.b = b, .key = &request->key, .shader = request->shader, .layout = request->layout};
    e.job = lc_uniform_param(b, LC_I64);
    e.bin_state = LC_FIELD(b, LC_I64, e.job, struct lc_tile_job, state);
    e.draw = LC_FIELD(b, LC_I64, e.bin_state, struct lc_bin_state, draw);
    e.render = LC_FIELD(b, LC_I64, e.draw, struct lc_draw_state, render);
    e.sample_count = lc_i32(b, e.key->samples);
    if (e.shader)
        lc_shader_read_descriptors(b, e.shader, LC_FIELD(b, LC_I64, e.bin_state, struct lc_bin_state, bindings),
                                   e.key->buffer_variant);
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
