#include "device/order/hazards.h"

static bool is_transition(const struct lc_deed *deed)
{
    return deed->effect == LC_EFFECT_TRANSITION;
}

/* A transition is in no stage, but a later dependency chains to it through any that its own comes before. */
static uint32_t source_stages(const struct lc_deed *deed)
{
    return is_transition(deed) ? deed->second.executes & LC_PIPE_CHAINING_STAGES : 1U << lc_deed_source_stage(deed);
}

static bool has_reached(const uint64_t *ticks, const struct lc_deed *deed)
{
    LC_FOREACH_BIT (stage, source_stages(deed)) {
        if (ticks[stage] >= deed->tick)
            return true;
    }
    return false;
}

static bool is_ordered_by_instance(const struct lc_instance *instance, const struct lc_deed *earlier,
                                   const struct lc_deed *later, const struct lc_part *part)
{
    if (!instance->first_tick)
        return false;
    /* Earlier writes need only be ordered with the load operation. */
    if (earlier->tick < instance->first_tick || is_transition(earlier))
        return lc_effect_writes(earlier->effect) && part && part->loaded_tick >= instance->first_tick &&
               part->loaded_tick < later->tick;
    if (earlier->role == LC_ROLE_OPENS || later->role == LC_ROLE_CLOSES)
        return true;
    if (earlier->tick < instance->subpass_tick || earlier->role != later->role)
        return false;
    return later->role == LC_ROLE_RASTER_ORDERED ||
           (later->role == LC_ROLE_FEEDS_BACK && lc_effect_writes(later->effect));
}

/* Whether a barrier after `earlier` has named these bytes for its writes, or else for the reads of `later`. Accesses
 * through two resources count as named. */
static bool is_covered(const struct lc_vantage *vantage, const struct lc_deed *earlier, const struct lc_deed *later,
                       const struct lc_part *part, bool for_reads)
{
    if (!part || earlier->resource != later->resource)
        return true;
    const struct lc_coverage *coverages[] = {&vantage->track->global, later->resource->parts->whole, part->coverage};
    for (size_t i = 0; i < LC_COUNT(coverages); i++) {
        if (coverages[i] && (for_reads ? coverages[i]->reads[later->stage]
                                       : coverages[i]->writes[lc_deed_source_stage(earlier)]) >= earlier->tick)
            return true;
    }
    return false;
}

/* A transition's writes are available by themselves. */
static enum lc_lack lack_after_transition(const struct lc_vantage *vantage, const struct lc_deed *earlier,
                                          const struct lc_deed *later, const struct lc_part *part)
{
    if (is_transition(later))
        return LC_LACK_NOTHING;
    if (!(earlier->second.executes >> later->stage & 1) && !has_reached(vantage->before->own.executed, earlier))
        return LC_LACK_EXECUTION;
    if (lc_effect_writes(later->effect) || earlier->second.accesses >> later->stage & 1)
        return LC_LACK_NOTHING;
    if (!has_reached(vantage->track->order.visible[later->stage].executed, earlier))
        return LC_LACK_VISIBILITY;
    return is_covered(vantage, earlier, later, part, true) ? LC_LACK_NOTHING : LC_LACK_RANGE;
}

/* By the memory model, a later write needs the earlier one to be available, and only a read needs it visible. */
static enum lc_lack lack_after_access(const struct lc_vantage *vantage, const struct lc_deed *earlier,
                                      const struct lc_deed *later, const struct lc_part *part)
{
    bool reads = !lc_effect_writes(later->effect);
    if (!has_reached(vantage->before->own.executed, earlier))
        return LC_LACK_EXECUTION;
    if (!lc_effect_writes(earlier->effect))
        return LC_LACK_NOTHING;
    if (!has_reached(vantage->before->own.available, earlier))
        return LC_LACK_AVAILABILITY;
    if (reads && !has_reached(vantage->track->order.visible[later->stage].available, earlier))
        return LC_LACK_VISIBILITY;
    return is_covered(vantage, earlier, later, part, false) &&
                   (!reads || is_covered(vantage, earlier, later, part, true))
               ? LC_LACK_NOTHING
               : LC_LACK_RANGE;
}

/* `part` may be NULL. */
static enum lc_lack lack_between(const struct lc_vantage *vantage, const struct lc_deed *earlier,
                                 const struct lc_deed *later, const struct lc_part *part)
{
    if (earlier->tick == later->tick || (earlier->is_atomic && later->is_atomic) ||
        (!lc_effect_writes(earlier->effect) && !lc_effect_writes(later->effect)) ||
        lc_stage_clock_knows(&vantage->before->signalled, earlier->track, source_stages(earlier), earlier->tick))
        return LC_LACK_NOTHING;
    if (earlier->track != later->track)
        return LC_LACK_SEMAPHORE;
    if (later->stage == LC_PIPE_HOST || is_ordered_by_instance(&vantage->track->instance, earlier, later, part))
        return LC_LACK_NOTHING;
    return (is_transition(earlier) ? lack_after_transition : lack_after_access)(vantage, earlier, later, part);
}

/* True: they conflict. */
static bool check_pair(const struct lc_vantage *vantage, const struct lc_stretch *earlier,
                       const struct lc_stretch *later, const struct lc_part *part)
{
    enum lc_lack lack = lack_between(vantage, earlier->deed, later->deed, part);
    /* Draws commonly raise one flag, to ask for a page say, and then their order does not matter. */
    if (!lack || (later->value && later->value == earlier->value))
        return false;
    struct lc_evidence evidence = {LC_MISTAKE_WRITE_AFTER_WRITE, lack, later, earlier};
    if (earlier->deed->stage == LC_PIPE_HOST || later->deed->stage == LC_PIPE_HOST)
        evidence = (struct lc_evidence){LC_MISTAKE_HOST_COPY_RACE, LC_LACK_NOTHING, later, earlier};
    else if (!lc_effect_writes(later->deed->effect))
        evidence.mistake = LC_MISTAKE_READ_AFTER_WRITE;
    else if (!lc_effect_writes(earlier->deed->effect))
        evidence.mistake = LC_MISTAKE_WRITE_AFTER_READ;
    lc_suspect(vantage->suspicions, &evidence);
    return true;
}

/* A transition stands for the earlier accesses through its image. */
static bool is_superseded(const struct lc_deed *earlier, const struct lc_part *part)
{
    return part->transition && earlier->resource == part->transition->resource &&
           earlier->tick < part->transition->tick;
}

void lc_check_hazards(const struct lc_vantage *vantage, const struct lc_stretch *stretch, struct lc_sheet *sheet,
                      struct lc_part *part)
{
    struct lc_deed *deed = stretch->deed;
    bool conflicts = false;
    for (struct lc_ledger_entry **link = &sheet->accesses; *link;) {
        const struct lc_stretch *earlier = &(*link)->stretch;
        bool meets = lc_byte_sets_meet(&earlier->bytes, &stretch->bytes);
        if (meets && !is_superseded(earlier->deed, part))
            conflicts |= check_pair(vantage, earlier, stretch, part);
        if (meets && (lc_effect_writes(deed->effect) || lc_deed_stands_for(deed, earlier->deed)) &&
            !lc_entry_yield(*link, stretch))
            lc_entry_drop(link);
        else
            link = &(*link)->next;
    }
    /* What mends a conflict with a later access mostly chains to the transition too. */
    if (part->transition && !conflicts)
        check_pair(vantage, &(struct lc_stretch){part->transition, stretch->bytes, stretch->start_B}, stretch, part);
    lc_entry_add(&sheet->accesses, stretch, sizeof(struct lc_ledger_entry));
    if (deed->resource->info.image)
        lc_part_note(part, deed);
}

void lc_check_transition(const struct lc_vantage *vantage, struct lc_deed *transition, struct lc_part *part)
{
    /* It is about the whole subresource, which its first byte names. */
    const struct lc_stretch own = {transition, {0, 1}, part->first_B};
    if (part->transition)
        check_pair(vantage, &(struct lc_stretch){part->transition, own.bytes, own.start_B}, &own, part);
    for (uint32_t i = 0; i < part->latest_count; i++)
        check_pair(vantage, &(struct lc_stretch){part->latest[i], own.bytes, own.start_B, {{1}, {1}}}, &own, part);
    lc_part_note(part, transition);
}

void lc_check_takeover(const struct lc_vantage *vantage, const struct lc_stretch *stretch, struct lc_sheet *sheet)
{
    for (struct lc_ledger_entry **link = &sheet->accesses; *link;) {
        const struct lc_stretch *earlier = &(*link)->stretch;
        if (earlier->deed->resource != stretch->deed->resource && lc_byte_sets_meet(&earlier->bytes, &stretch->bytes))
            check_pair(vantage, earlier, stretch, NULL);
        if (lc_entry_yield(*link, stretch))
            link = &(*link)->next;
        else
            lc_entry_drop(link);
    }
}
