#include "sampler/fetch/footprint.h"

#include "sampler/fetch/cube.h"
#include "sampler/fetch/patch.h"
#include "sampler/fetch/report.h"
#include "sampler/fetch/window.h"

/* Taps, as they pass from one branch or iteration to the next. */
struct tap_variables {
    uint32_t tap_count, word_count;
    bool merges_residency; /* fewer values then stay in registers */
    struct lc_local *words[LC_MAX_TAPS][LC_MAX_ELEMENT_WORDS], *resident[LC_MAX_TAPS];
};

static struct tap_variables declare_taps(const struct lc_operation *o, const struct lc_footprint *footprint)
{
    struct tap_variables variables = {lc_tap_count(footprint), lc_element_words(o->source.format)};
    variables.merges_residency =
        o->op.kind == LC_IMAGE_SAMPLE && !footprint->axes[0].on_border[0] && !footprint->axes[1].on_border[0];
    for (uint32_t tap = 0; tap < variables.tap_count; tap++) {
        variables.resident[tap] = lc_variable(o->b, lc_bool(o->b, true));
        for (uint32_t i = 0; i < variables.word_count; i++)
            variables.words[tap][i] = lc_variable(o->b, lc_i32(o->b, 0));
    }
    return variables;
}

static struct lc_taps get_taps(struct lc_builder *b, const struct tap_variables *variables)
{
    struct lc_taps taps;
    for (uint32_t tap = 0; tap < variables->tap_count; tap++) {
        taps.resident[tap] = lc_get(b, variables->resident[tap]);
        for (uint32_t i = 0; i < variables->word_count; i++)
            taps.bits[tap].words[i] = lc_get(b, variables->words[tap][i]);
    }
    return taps;
}

static void set_taps(const struct lc_operation *o, const struct tap_variables *variables, const struct lc_taps *taps)
{
    lc_value all_resident = lc_bool(o->b, true);
    for (uint32_t tap = 0; tap < variables->tap_count; tap++)
        all_resident = lc_and(o->b, all_resident, taps->resident[tap]);
    for (uint32_t tap = 0; tap < variables->tap_count; tap++) {
        if (o->view_class.paged)
            lc_set(o->b, variables->resident[tap], variables->merges_residency ? all_resident : taps->resident[tap]);
        for (uint32_t i = 0; i < variables->word_count; i++)
            lc_set(o->b, variables->words[tap][i], taps->bits[tap].words[i]);
    }
}

/* `tap` is uniform. */
static struct lc_texel_site tap_site(const struct lc_operation *o, const struct lc_footprint *footprint, lc_value tap)
{
    struct lc_builder *b = o->b;
    struct lc_texel_site site = {footprint->level, {[2] = footprint->slice}, footprint->sample, footprint->mask};
    for (uint32_t axis = 0; axis < 2; axis++) {
        const lc_value *texels = footprint->face ? footprint->axes[axis].unwrapped : footprint->axes[axis].texels;
        site.position_px[axis] = lc_select(b, lc_ne_imm(b, lc_and_imm(b, tap, 1 << axis), 0), texels[1], texels[0]);
    }
    if (footprint->face) {
        site.position_px[2] = footprint->face;
        lc_cube_cross_edge(b, LC_LEVEL_FIELD(o, LC_I32, footprint->level, extent_px[0]), site.position_px);
        site.position_px[2] = lc_add(b, site.position_px[2], lc_sub(b, footprint->slice, footprint->face));
    }
    return site;
}

/* A tap on the border asks for no texel. */
static void report_taps(const struct lc_operation *o, const struct lc_footprint *footprint)
{
    struct lc_builder *b = o->b;
    lc_if_rarely(b, lc_get(b, footprint->needs_report));
    struct lc_for tap = lc_for(b, lc_i32(b, 0), lc_i32(b, lc_tap_count(footprint)), lc_i32(b, 1));
    struct lc_texel_site site = tap_site(o, footprint, tap.index);
    for (uint32_t axis = 0; axis < 2; axis++) {
        const struct lc_axis *along = &footprint->axes[axis];
        if (!along->on_border[0])
            continue;
        lc_value is_second = lc_ne_imm(b, lc_and_imm(b, tap.index, 1 << axis), 0);
        lc_value on_border = lc_select(b, is_second, along->on_border[along->count - 1], along->on_border[0]);
        site.mask = lc_and(b, site.mask ? site.mask : lc_bool(b, true), lc_not(b, on_border));
    }
    lc_report_texel(o, &site);
    lc_end_for(b, &tap);
    lc_end(b);
}

/* The way that always works. A gather is slow and its code is large, so the taps share one, in a loop that pushes them
 * through the variables. */
static void gather_taps(const struct lc_operation *o, const struct lc_footprint *footprint,
                        const struct tap_variables *variables)
{
    struct lc_builder *b = o->b;
    uint32_t last = variables->tap_count - 1;
    struct lc_local *counter = lc_variable(b, lc_i32(b, 0));
    lc_label loop = last ? lc_loop(b) : lc_block(b);
    lc_value tap = lc_get(b, counter);
    struct lc_taps taps = get_taps(b, variables);
    for (uint32_t i = 0; i < last; i++) {
        taps.bits[i] = taps.bits[i + 1];
        taps.resident[i] = taps.resident[i + 1];
    }
    struct lc_texel_site site = tap_site(o, footprint, tap);
    taps.resident[last] = lc_site_load(o, &site, &taps.bits[last]);
    set_taps(o, variables, &taps);
    lc_break_if(b, loop, lc_eq_imm(b, tap, last));
    lc_set(b, counter, lc_add_imm(b, tap, 1));
    lc_end(b);
}

/* Whether a filter's taps are whole elements that cannot straddle a page, at narrow offsets. */
static bool taps_may_share_lookup(const struct lc_operation *o, const struct lc_footprint *footprint)
{
    return o->view_class.paged && o->view_class.tiled && !o->view_class.wide && lc_tap_count(footprint) > 1 &&
           !footprint->face && o->source.stored->element_width_px == 1 && lc_builder_options(o->b)->fast_paths;
}

static void gather_tap(const struct lc_operation *o, lc_value base, const struct lc_region_access *access,
                       struct lc_element_bits *bits)
{
    lc_element_load_aligned(o->b, o->source.stored, &(struct lc_region){.host = base}, access, bits);
}

/* One lookup if all taps of all lanes lie in one page, else one for each. A filter's taps are inside the level even in
 * lanes that do not want them. */
static void gather_paged_taps(const struct lc_operation *o, const struct lc_footprint *footprint,
                              const struct tap_variables *variables)
{
    struct lc_builder *b = o->b;
    struct lc_region region = lc_level_region(o, footprint->level);
    struct lc_region_access accesses[LC_MAX_TAPS] = {0};
    for (uint32_t tap = 0; tap < variables->tap_count; tap++) {
        struct lc_texel_site site = tap_site(o, footprint, lc_i32(b, tap));
        accesses[tap] = lc_site_access(o, &site);
    }
    lc_value first_B = lc_read_first(b, accesses[0].offset_B), farthest_B = lc_i32(b, 0);
    lc_value within_B = lc_and_imm(b, lc_add(b, lc_convert(b, LC_I32, region.start_B), first_B), LC_PAGE_B - 1);
    for (uint32_t tap = 0; tap < variables->tap_count; tap++)
        farthest_B = lc_or(b, farthest_B, lc_sub(b, accesses[tap].offset_B, lc_sub(b, first_B, within_B)));
    lc_value leaves = lc_ule(b, lc_i32(b, LC_PAGE_B), farthest_B);

    struct lc_taps taps;
    lc_if(b, lc_any(b, footprint->mask ? lc_and(b, footprint->mask, leaves) : leaves));
    for (uint32_t tap = 0; tap < variables->tap_count; tap++) {
        struct lc_translation each = lc_region_translate(b, &region, accesses[tap].offset_B, NULL);
        gather_tap(o, each.address, &(struct lc_region_access){lc_i32(b, 0)}, &taps.bits[tap]);
        taps.resident[tap] = each.bound;
    }
    set_taps(o, variables, &taps);
    lc_else(b);
    lc_set(b, footprint->needs_report, lc_bool(b, false));
    struct lc_translation first = lc_translate_taps(o, footprint->level, first_B, footprint->needs_report);
    for (uint32_t tap = 0; tap < variables->tap_count; tap++) {
        gather_tap(o, lc_sub(b, first.address, lc_convert(b, LC_I64, first_B)), &accesses[tap], &taps.bits[tap]);
        taps.resident[tap] = first.bound;
    }
    set_taps(o, variables, &taps);
    lc_end(b);
}

/* Ends the lc_if that a fast way has opened. */
static void leave_with(const struct lc_operation *o, const struct tap_variables *variables, struct lc_taps taps,
                       lc_label done)
{
    set_taps(o, variables, &taps);
    lc_break(o->b, done);
    lc_end(o->b);
}

static void try_fast_ways(const struct lc_operation *o, const struct lc_footprint *footprint,
                          const struct tap_variables *variables, lc_label done)
{
    struct lc_patch_shape patch = lc_patch_shape(o, footprint);
    bool has_window = !patch.minifies && lc_window_suits(o, footprint);
    /* Mipmapping keeps lanes between one and two texels apart, where a small patch would fail unpredictably. */
    if (patch.cells[0] && !(has_window && o->view_class.mipmapped))
        leave_with(o, variables, lc_if_in_patch(o, footprint, &patch), done);
    if (has_window)
        leave_with(o, variables, lc_if_in_window(o, footprint), done);
}

/* Reads of an ordinary image are reported always or never. */
struct lc_taps lc_load_taps(const struct lc_operation *o, struct lc_footprint footprint)
{
    struct lc_builder *b = o->b;
    footprint.needs_report = lc_variable(b, lc_bool(b, !o->view_class.paged));
    struct tap_variables variables = declare_taps(o, &footprint);
    lc_label done = lc_block(b);
    if (lc_builder_options(o->b)->fast_paths && lc_image_op_axes(o->op) > 1 && !o->op.multisampled &&
        !o->op.is_volatile)
        try_fast_ways(o, &footprint, &variables, done);
    lc_set(b, footprint.needs_report, lc_bool(b, true));
    (taps_may_share_lookup(o, &footprint) ? gather_paged_taps : gather_taps)(o, &footprint, &variables);
    lc_end(b);
    if (lc_reports_texels(o, footprint.level))
        report_taps(o, &footprint);
    return get_taps(b, &variables);
}
