#include "device/order/judge.h"

#include "device/check/contents.h"
#include "device/check/lifetime.h"
#include "device/check/reporter.h"
#include "device/order/classify.h"
#include "device/order/hazards.h"
#include "device/order/host_race.h"
#include "device/order/undefined.h"
#include "device/surface/ranges.h"

enum { PAGE_SHEETS = LC_PAGE_B / LC_SHEET_B };

struct trial {
    struct lc_node *node;
    struct lc_order *order;
    struct lc_deed *deed;
    struct lc_vantage vantage;
};

typedef void sheet_rule(const struct trial *trial, const struct lc_stretch *stretch, struct lc_location location);

/* It takes time by the bound pages, not the holes. */
static void visit_sheets(const struct trial *trial, const struct lc_print *print, sheet_rule *rule)
{
    const struct lc_resource *resource = lc_resource_of(print->resource);
    struct lc_stretch stretch = {trial->deed, print->bytes, 0, {print->examples[0], print->examples[1]}, print->value};
    uint64_t end = print->sheet + print->sheet_count;
    for (uint64_t sheet = print->sheet; sheet < end;) {
        struct lc_location location;
        stretch.start_B = sheet * LC_SHEET_B - resource->watch.skew_B;
        if (lc_locate_sheet(resource, sheet++, &location)) {
            rule(trial, &stretch, location);
            continue;
        }
        sheet = lc_round_up(sheet, PAGE_SHEETS);
        if (!resource->info.sparse || sheet >= end)
            return;
        uint64_t end_B = LC_MIN(end * LC_SHEET_B, resource->info.size_B);
        sheet = lc_div_round_up(lc_page_table_next_bound_B(resource->table, sheet * LC_SHEET_B, end_B), LC_SHEET_B);
    }
}

/* ---- Commands ---- */

static void unguard(const struct trial *trial, const struct lc_stretch *stretch, struct lc_location location)
{
    struct lc_sheet *sheet =
        lc_needs_guards(location.memory) ? lc_ledger_sheet(trial->order->checker, location, false) : NULL;
    if (sheet)
        lc_unguard(stretch, sheet);
}

static void check_hazards(const struct trial *trial, const struct lc_stretch *stretch, struct lc_sheet *sheet)
{
    for (struct lc_stretch rest = *stretch; !lc_byte_set_is_empty(&rest.bytes);) {
        struct lc_part *part = lc_part_after(trial->deed->resource, rest.start_B + rest.bytes.first_B);
        if (!part)
            return;
        uint32_t first_B = (uint32_t)LC_CLAMP((int64_t)(part->first_B - rest.start_B), 0, LC_SHEET_B);
        uint32_t end_B = (uint32_t)LC_MIN(part->end_B - rest.start_B, (uint64_t)LC_SHEET_B);
        rest.bytes = lc_byte_set_part(&stretch->bytes, first_B, end_B);
        if (!lc_byte_set_is_empty(&rest.bytes))
            lc_check_hazards(&trial->vantage, &rest, sheet, part);
        rest.bytes = lc_byte_set_part(&stretch->bytes, end_B, LC_SHEET_B);
    }
}

/* An attachment's bytes may change after the command that they are charged to. */
static bool is_guarded(const struct lc_deed *deed, const struct lc_memory *memory)
{
    return lc_needs_guards(memory) && lc_is_host_accessible(&deed->resource->info) && deed->stage != LC_PIPE_HOST &&
           (deed->role == LC_ROLE_PLAIN || !deed->resource->info.image);
}

static void check_access(const struct trial *trial, const struct lc_stretch *stretch, struct lc_location location)
{
    const struct lc_deed *deed = trial->deed;
    enum lc_command_kind kind = trial->node->command->kind;
    struct lc_sheet *sheet = lc_ledger_sheet(trial->order->checker, location, true);
    if (!sheet)
        return;
    check_hazards(trial, stretch, sheet);
    if (deed->effect == LC_EFFECT_READ)
        lc_check_defined(trial->vantage.suspicions, stretch, sheet, location.memory,
                         kind == LC_COMMAND_DRAW || kind == LC_COMMAND_DISPATCH);
    else if (deed->effect == LC_EFFECT_WRITE || deed->effect == LC_EFFECT_DISCARD)
        lc_note_contents(stretch, sheet);
    if (is_guarded(deed, location.memory))
        lc_guard(trial->order, stretch, sheet, location);
}

/* The checker itself finds the binds that not even the batch comes after. */
static void check_binds(const struct trial *trial, uint64_t first_pg, uint64_t end_pg)
{
    const struct lc_deed *deed = trial->deed;
    struct lc_use use = {NULL,
                         deed->action,
                         deed->site,
                         lc_effect_writes(deed->effect) ? LC_TOUCH_WRITE : LC_TOUCH_READ,
                         deed->resource,
                         first_pg,
                         .stage = lc_deed_source_stage(deed),
                         .tick = deed->tick};
    use.site.invocation_words = NULL;
    for (uint64_t count_pg; (count_pg = end_pg - use.page); use.page += count_pg) {
        struct lc_block *block = lc_resource_blocks(deed->resource, use.page, &count_pg);
        if (!block)
            return;
        const struct lc_block_binding *late = block->bindings;
        while (late && (!lc_node_follows(trial->node, late->action->epoch) ||
                        lc_number_set_has(trial->vantage.before->signalled.binds, late->action->epoch.tick)))
            late = late->next;
        if (late)
            lc_findings_add_use(&use, count_pg, LC_MISTAKE_BIND_AGAINST_STAGE,
                                lc_binder(late->action, late->gives_memory), NULL);
        lc_uses_add(&block->uses, &use, false);
    }
}

/* The checker itself follows only the writes to an ordinary resource, and not its memory once that is freed. */
static void check_lifetime(const struct lc_deed *deed)
{
    struct lc_resource *resource = deed->resource;
    lc_note_need(resource->checker, &resource->object, deed->action);
    if (!resource->memory || resource->memory->object.handle || !resource->object.handle)
        return;
    struct lc_party user = {deed->action, lc_effect_writes(deed->effect) ? "written" : "read", deed->site};
    lc_findings_report(resource->checker, &(struct lc_finding){LC_MISTAKE_FREED_BEFORE_USE, resource, .work = user,
                                                               .memory = resource->memory});
}

static struct lc_deed *create_deed(struct lc_node *node, struct lc_action *action, const struct lc_print *print)
{
    return lc_deed_create(&(struct lc_deed){
        .action = action,
        .resource = lc_resource_of(print->resource),
        .site = lc_resolve_site(node, print->manner.site, &print->examples[0].invocation),
        .tick = node->checker->order->tick,
        .track = lc_track_index(node),
        .stage = print->manner.stage,
        .effect = print->manner.effect,
        .role = lc_role_of(node, print->manner),
        .is_atomic = print->manner.is_atomic,
    });
}

/* Judges the first prints that are of one deed, and returns how many they are. */
static size_t judge_deed(struct lc_node *node, struct lc_action *action, const struct lc_print *const *prints,
                         size_t count)
{
    struct lc_track *track = lc_track_of(node);
    struct lc_suspicions suspicions = {0};
    const struct trial trial = {node,
                                node->checker->order,
                                create_deed(node, action, prints[0]),
                                {track, &track->order.before[prints[0]->manner.stage], &suspicions}};
    if (!trial.deed)
        return count;
    if (!trial.deed->resource->info.sparse)
        check_lifetime(trial.deed);
    size_t done = 0;
    for (uint64_t done_pg = 0; done < count && prints[done]->resource == prints[0]->resource &&
                               prints[done]->manner.bits == prints[0]->manner.bits;
         done++) {
        const struct lc_print *print = prints[done];
        uint64_t end_pg = lc_div_round_up(print->sheet + print->sheet_count, PAGE_SHEETS);
        if (trial.deed->resource->info.sparse && end_pg > done_pg)
            check_binds(&trial, LC_MAX(print->sheet / PAGE_SHEETS, done_pg), end_pg);
        done_pg = LC_MAX(done_pg, end_pg);
        visit_sheets(&trial, print, check_access);
    }
    lc_report_suspicions(&suspicions);
    lc_deed_unref(trial.deed);
    return done;
}

static void judge_footprint(struct lc_node *node)
{
    const struct lc_print *const *prints;
    size_t count;
    if (!lc_checker_require(node->checker, lc_footprint_list(lc_track_of(node)->footprint, &prints, &count)) || !count)
        return;
    for (size_t i = 0; i < count; i++) {
        if (lc_effect_writes(prints[i]->manner.effect))
            visit_sheets(&(struct trial){node, node->checker->order}, prints[i], unguard);
    }
    struct lc_action *action = lc_action_of_command(node, lc_command_name(node->command));
    for (size_t i = 0; action && i < count;)
        i += judge_deed(node, action, prints + i, count - i);
    lc_findings_flush(node->checker);
    lc_action_unref(action);
}

static void begin_rendering(struct lc_instance *instance, const struct lc_rendering *rendering, uint64_t tick)
{
    instance->rendering = rendering;
    if (rendering->resumes && instance->first_tick)
        return;
    instance->subpass_tick = tick;
    if (!instance->is_pass_object)
        instance->first_tick = tick;
}

void lc_judge_command(struct lc_node *node)
{
    struct lc_track *track = lc_track_of(node);
    struct lc_instance *instance = &track->instance;
    uint64_t tick = ++node->checker->order->tick;
    bool begins = node->command->kind == LC_COMMAND_BEGIN_RENDERING;
    bool ends = node->command->kind == LC_COMMAND_END_RENDERING && instance->rendering;
    if (begins)
        begin_rendering(instance, node->command->rendering, tick);
    if (begins || ends)
        lc_add_attachment_operations(track->footprint, instance->rendering, begins);
    judge_footprint(node);
    if (ends && !instance->is_pass_object && !instance->rendering->suspends)
        *instance = (struct lc_instance){0};
}

/* ---- Transitions ---- */

static void check_discard(const struct trial *trial, const struct lc_stretch *stretch, struct lc_location location)
{
    struct lc_sheet *sheet = lc_ledger_sheet(trial->order->checker, location, false);
    if (!sheet)
        return;
    lc_unguard(stretch, sheet);
    lc_check_takeover(&trial->vantage, stretch, sheet);
    lc_note_contents(stretch, sheet);
}

static void discard_range(const struct trial *trial, struct lc_buffer_range range)
{
    uint64_t first_B = range.offset_B + range.table->watch->skew_B, end_B = first_B + range.size_B;
    while (first_B < end_B) {
        uint32_t within_B = first_B % LC_SHEET_B;
        uint64_t whole = within_B ? 0 : (end_B - first_B) / LC_SHEET_B;
        uint32_t size_B = (uint32_t)LC_MIN(end_B - first_B, LC_SHEET_B - within_B);
        const struct lc_print print = {
            range.table->watch, .sheet = first_B / LC_SHEET_B, LC_MAX(whole, 1), {within_B, within_B + size_B}};
        visit_sheets(trial, &print, check_discard);
        first_B += print.sheet_count * size_B;
    }
}

struct transition {
    struct trial trial;
    bool discards;
};

static void check_subresource(void *data, struct lc_buffer_range range)
{
    const struct transition *transition = data;
    const struct trial *trial = &transition->trial;
    struct lc_part *part = range.table->watch ? lc_part_after(trial->deed->resource, range.offset_B) : NULL;
    if (!part)
        return;
    lc_check_transition(&trial->vantage, trial->deed, part);
    if (transition->discards)
        discard_range(trial, range);
}

void lc_judge_transition(struct lc_node *node, const struct lc_memory_barrier *barrier,
                         const struct lc_frontier *before, struct lc_side second)
{
    const struct lc_page_watch *watch = barrier->image->planes[0].table->watch;
    struct lc_action *action = watch ? lc_action_of_command(node, lc_command_name(node->command)) : NULL;
    if (!action)
        return;
    struct lc_track *track = lc_track_of(node);
    struct lc_deed *deed = lc_deed_create(&(struct lc_deed){
        .action = action,
        .resource = lc_resource_of(watch),
        .tick = ++node->checker->order->tick,
        .track = lc_track_index(node),
        .effect = LC_EFFECT_TRANSITION,
        .role = node->command->dependency.kind >= LC_DEPENDENCY_BEGIN_PASS ? LC_ROLE_CLOSES : LC_ROLE_PLAIN,
        .second = second,
    });
    struct lc_suspicions suspicions = {0};
    struct transition transition = {{node, node->checker->order, deed, {track, before, &suspicions}},
                                    barrier->discards};
    if (deed)
        lc_visit_subresources(&(struct lc_range_visitor){check_subresource, &transition}, barrier->image,
                              &barrier->range);
    lc_report_suspicions(&suspicions);
    lc_deed_unref(deed);
    lc_action_unref(action);
}
