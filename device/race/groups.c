/* Follows the groups of a command through their barriers, fences and critical sections. */
#include "device/race/detector.h"
#include "jit/access/abi.h"
#include "jit/access/invocation.h"

#include <stdlib.h>
#include <string.h>

#define FOREACH_JOURNAL(journal, races)                                                                      \
    for (struct lc_journal * (journal) = (races)->journals; (journal) < (races)->journals + LC_MEMORY_KINDS; \
         (journal)++)

enum { LAST_WORD = LC_INVOCATION_WORDS - 1 };

static bool has_subgroups(uint32_t site)
{
    return lc_stage_has((union lc_site_code){.bits = site}.stage, LC_HAS_BARRIERS);
}

/* ---- Commands ---- */

struct lc_races *lc_races_create(void)
{
    return calloc(1, sizeof(struct lc_races));
}

void lc_races_destroy(struct lc_races *races)
{
    if (!races)
        return;
    FOREACH_JOURNAL (journal, races)
        lc_journal_finish(journal);
    free(races->groups);
    free(races->words);
    free(races);
}

static void forget(struct lc_races *races)
{
    FOREACH_JOURNAL (journal, races)
        lc_journal_forget(journal, false);
    races->group_count = races->word_count = 0;
}

void lc_races_begin_command(struct lc_races *races, lc_race_listener *listener, void *data)
{
    races->listener = listener;
    races->data = data;
    races->was_blind = false;
    races->command_number++;
    forget(races);
}

void lc_races_resolve_doubts(struct lc_races *races)
{
    for (const struct lc_doubt *doubt = races->doubts; doubt < races->doubts + races->doubt_count; doubt++) {
        if (memcmp(doubt->bytes, doubt->before, doubt->race.size_B) != 0)
            races->listener(races->data, &doubt->race);
    }
    races->doubt_count = 0;
}

bool lc_races_end_command(struct lc_races *races, bool cancelled)
{
    if (cancelled)
        races->doubt_count = 0;
    lc_races_resolve_doubts(races);
    forget(races);
    return !races->was_blind;
}

/* ---- Invocations ---- */

bool lc_races_list_group(struct lc_races *races, union lc_site_code site)
{
    if (races->group != LC_NO_GROUP)
        return true;
    size_t lane_count = has_subgroups(site.bits) ? 1 : LC_EVENT_LANES,
           end = races->word_count + lane_count * LC_INVOCATION_WORDS;
    uint32_t *words = lc_grow_array(races->words, &races->word_capacity, end, sizeof *words);
    races->words = words ? words : races->words;
    struct lc_group *groups =
        lc_grow_array(races->groups, &races->group_capacity, races->group_count + 1, sizeof *groups);
    races->groups = groups ? groups : races->groups;
    if (!words || !groups)
        return false;
    for (size_t i = 0; i < LC_INVOCATION_WORDS; i++)
        memcpy(&words[races->word_count + i * lane_count], races->lanes->invocations[i], lane_count * sizeof *words);
    groups[races->group_count] = (struct lc_group){.words_at = (uint32_t)races->word_count};
    races->group = (int64_t)races->group_count++;
    races->word_count = end;
    return true;
}

struct lc_race_side lc_races_side(const struct lc_races *races, enum lc_memory_kind memory, lc_ticket ticket)
{
    const struct lc_entry *entry = lc_entry_of(&races->journals[memory], ticket);
    const uint32_t *words = &races->words[races->groups[entry->group].words_at];
    struct lc_race_side side = {entry->site, entry->kind};
    size_t lane = ticket & LC_TICKET_LANE;
    for (size_t i = 0; i < LC_INVOCATION_WORDS; i++)
        side.invocation.words[i] = has_subgroups(entry->site) ? words[i] : words[i * LC_EVENT_LANES + lane];
    if (has_subgroups(entry->site))
        side.invocation.words[LAST_WORD] = races->subgroups[entry->subgroup].last_words[lane];
    return side;
}

/* ---- Order ---- */

static void begin_group(struct lc_races *races, const struct lc_thread_context *context)
{
    /* Without subgroups, a group's words take the room of many entries. */
    enum { CROWDED_WORDS = 1 << 25 };
    if (lc_journal_is_crowded(&races->journals[LC_IN_RESOURCES]) || races->word_count >= CROWDED_WORDS)
        forget(races);
    lc_journal_forget(&races->journals[LC_IN_SHARED_MEMORY], true);
    FOREACH_JOURNAL (journal, races)
        lc_journal_begin_group(journal);
    races->is_blind = false;
    races->group = LC_NO_GROUP;
    races->widely_fenced = 0;
    races->shared_memory = (const uint8_t *)(uintptr_t)context->probing.operands[0][0];
    races->last_resumed = LC_MAX_SUBGROUPS;
}

static void begin_run(struct lc_races *races, uint32_t subgroup, bool begins_phase)
{
    FOREACH_JOURNAL (journal, races)
        lc_journal_begin_run(journal, begins_phase);
    races->subgroup = subgroup;
    races->is_interlocked = false;
}

static void begin_subgroup(struct lc_races *races, const struct lc_thread_context *context, uint32_t index,
                           uint32_t lanes)
{
    if (index == 0)
        begin_group(races, context);
    begin_run(races, index, index == 0);
    races->lanes = &context->shader_lanes;
    races->fast_paths = context->fast_paths;
    races->subgroup_count = index + 1;
    struct lc_subgroup *subgroup = &races->subgroups[index];
    memcpy(subgroup->last_words, races->lanes->invocations[LAST_WORD], sizeof subgroup->last_words);
    subgroup->lanes = lanes;
    subgroup->arrived_lanes = 0;
}

/* The first of some lanes of one of the running group's subgroups. */
static struct lc_invocation first_of(const struct lc_races *races, const struct lc_subgroup *subgroup, uint32_t lanes)
{
    struct lc_invocation invocation =
        lc_lane_invocation(races->lanes, (uint64_t)__builtin_ctz(races->subgroups[races->subgroup].lanes));
    invocation.words[LAST_WORD] = subgroup->last_words[__builtin_ctz(lanes)];
    return invocation;
}

/* Each subgroup has now come to a barrier, or ended. */
static void check_arrivals(struct lc_races *races)
{
    struct lc_subgroup *end = races->subgroups + races->subgroup_count, *waiting = races->subgroups;
    while (waiting < end && !waiting->arrived_lanes)
        waiting++;
    for (const struct lc_subgroup *other = races->subgroups; waiting < end && other < end; other++) {
        uint32_t missing = other->lanes & ~(other->barrier == waiting->barrier ? other->arrived_lanes : 0);
        if (!missing)
            continue;
        union lc_site_code nowhere = {.bits = waiting->barrier_site};
        nowhere.line = 0;
        races->listener(races->data, &(struct lc_race){
                                         .kind = LC_RACE_MISSED_BARRIER,
                                         .work = {waiting->barrier_site,
                                                  .invocation = first_of(races, waiting, waiting->arrived_lanes)},
                                         .other = {missing & other->arrived_lanes ? other->barrier_site : nowhere.bits,
                                                   .invocation = first_of(races, other, missing)},
                                     });
        break;
    }
    for (struct lc_subgroup *subgroup = races->subgroups; subgroup < end; subgroup++)
        subgroup->arrived_lanes = 0;
}

/* Those that wait go on in the order of their indices. */
static void resume_subgroup(struct lc_races *races, uint32_t index)
{
    bool begins_phase = index <= races->last_resumed;
    begin_run(races, index, begins_phase);
    races->last_resumed = index;
    if (begins_phase)
        check_arrivals(races);
}

static void fence(struct lc_races *races, uint32_t flags)
{
    FOREACH_JOURNAL (journal, races) {
        journal->step = journal->next;
        if (flags & LC_FENCE_JOINS_LANES)
            journal->joined = journal->next;
        if (flags & LC_FENCE_RELEASES)
            journal->fenced = journal->next;
        if (flags & LC_FENCE_ACQUIRES)
            journal->acquired = journal->observed;
    }
    if (flags & LC_FENCE_RELEASES && flags & LC_FENCE_IS_WIDE)
        races->widely_fenced = races->journals[LC_IN_RESOURCES].next;
}

void lc_races_synchronize(struct lc_races *races, enum lc_probe_kind kind, const struct lc_thread_context *context,
                          uint32_t site, uint32_t lanes, uint32_t detail)
{
    struct lc_subgroup *subgroup = &races->subgroups[races->subgroup];
    lc_races_resolve_doubts(races);
    switch (kind) {
    case LC_PROBE_BEGIN: begin_subgroup(races, context, detail, lanes); break;
    case LC_PROBE_RESUME: resume_subgroup(races, detail); break;
    case LC_PROBE_FENCE: fence(races, detail); break;
    case LC_PROBE_ARRIVE:
        subgroup->arrived_lanes = lanes;
        subgroup->barrier = detail;
        subgroup->barrier_site = site;
        break;
    case LC_PROBE_INTERLOCK:
        fence(races, 0);
        races->is_interlocked = detail;
        break;
    default: break;
    }
}

void lc_races_publish(struct lc_races *races)
{
    FOREACH_JOURNAL (journal, races)
        journal->released = LC_MAX(journal->released, journal->fenced);
    races->groups[races->group].released = races->widely_fenced;
}

/* Which write it saw is not kept: all that was released until now counts. */
void lc_races_observe(struct lc_races *races)
{
    FOREACH_JOURNAL (journal, races)
        journal->observed = journal->next;
}

bool lc_races_are_ordered(const struct lc_races *races, enum lc_memory_kind memory, lc_ticket earlier,
                          lc_ticket running, bool sees_others)
{
    const struct lc_journal *journal = &races->journals[memory];
    const struct lc_entry *entry = lc_entry_of(journal, earlier);
    lc_ticket released = earlier >= journal->group ? journal->released : races->groups[entry->group].released;
    if (earlier < released && earlier < (sees_others ? journal->observed : journal->acquired))
        return true;

    const struct lc_race_side first = lc_races_side(races, memory, earlier),
                              second = lc_races_side(races, memory, running);
    if (entry->is_interlocked && races->is_interlocked)
        return memcmp(first.invocation.words, second.invocation.words, 2 * sizeof(uint32_t)) == 0; /* their pixels */
    /* A device may shade a vertex any number of times. */
    enum lc_stage stage = (union lc_site_code){.bits = first.site}.stage;
    return lc_stage_has(stage, LC_BEFORE_RASTERIZATION) && stage == (union lc_site_code){.bits = second.site}.stage &&
           lc_compare_invocations(&first.invocation, &second.invocation) == 0;
}
