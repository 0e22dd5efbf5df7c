/* A chapter is a JSON object:
 *
 *     "start"           changes that give all blocks the memory which they have when the chapter starts
 *     "events"          each [moment, time_us, source, action, writer, change...]
 *     "frame", "batch"  the steps of each unit that end in it
 *
 * A change is [kind, target, run...]. A run is the gap since the last one's end and a count of pages; a bind's goes on
 * with the number of its memory, or 0, and the page there. */
#include "tools/report/pack.h"

#include "tools/report/chapters.h"
#include "tools/report/overview.h"
#include "tools/report/plot.h"
#include "tools/trace/words.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>

/* A chapter grows to this, and to so many times its "start". One that has frames ends with a frame, if it can. */
enum { CHAPTER_B = 256 << 10, STARTS_PER_CHAPTER = 4, MID_FRAME_FACTOR = 4, MAX_CHAPTERS_FOR_FINDINGS = 32 };

enum { BUDGET_B = 24 << 20 };

/* Adds changes to an open array. */
struct change_writer {
    struct lc_json json;
    bool is_open;
    enum lc_change_kind kind;
    uint32_t target;
    uint64_t end_pg;
};

struct unit {
    struct lc_plot plot;
    struct lc_json steps;       /* of the open chapter */
    uint64_t next_moment;       /* the first of the next step */
    uint64_t binds, tlb_misses; /* up to the last step */
    bool is_pending;            /* something has happened since that */
};

struct packer {
    struct lc_replay replay;
    struct lc_overview overview;
    struct lc_chapters chapters;
    struct unit units[LC_UNIT_COUNT];
    uint32_t chapters_for_findings;
    uint64_t binds;

    struct lc_chapter chapter;
    struct change_writer start, events;
    bool has_open_event, event_makes_step;
    uint32_t source;

    /* As of the last event that makes a step. A program may free its memory before the batch has ended. */
    struct lc_sample latest;
    uint64_t latest_moment;
    struct lc_traced_batch latest_batch;

    struct lc_text words;
};

/* ---- Changes ---- */

static void close_change(struct change_writer *writer)
{
    if (writer->is_open)
        lc_json_end_array(&writer->json);
    writer->is_open = false;
}

static void write_change(struct change_writer *writer, const struct lc_change *change)
{
    struct lc_json *json = &writer->json;
    uint32_t target = change->resource ? change->resource->index : change->memory->number;
    if (!writer->is_open || writer->kind != change->kind || writer->target != target) {
        close_change(writer);
        lc_json_begin_array(json, NULL);
        lc_text_add(&json->text, "%d,%u", change->kind, target);
        *writer = (struct change_writer){*json, true, change->kind, target};
    }
    lc_text_add(&json->text, ",%" PRId64 ",%" PRIu64, (int64_t)(change->first_pg - writer->end_pg), change->count_pg);
    if (change->kind == LC_CHANGE_BOUND)
        lc_text_add(&json->text, ",%u,%" PRIu64, change->memory ? change->memory->number : 0,
                    change->memory ? change->memory_pg : 0);
    writer->end_pg = change->first_pg + change->count_pg;
}

static void write_bindings(struct change_writer *writer, struct lc_traced_resource *resource)
{
    struct lc_change run = {0};
    uint64_t page = 0;
    for (const struct lc_traced_block *block; (block = lc_model_next_block(resource, &page, UINT64_MAX));) {
        if (run.count_pg && (block->page != run.first_pg + run.count_pg || block->memory != run.memory ||
                             (run.memory && block->memory_pg != run.memory_pg + run.count_pg))) {
            write_change(writer, &run);
            run.count_pg = 0;
        }
        if (!run.count_pg)
            run = (struct lc_change){LC_CHANGE_BOUND, resource, block->page, 0, block->memory, block->memory_pg};
        run.count_pg++;
    }
    if (run.count_pg)
        write_change(writer, &run);
}

/* ---- Chapters ---- */

static void move_into(struct lc_json *json, const char *key, struct lc_json *items)
{
    lc_json_begin_array(json, key);
    lc_json_splice(json, items);
    lc_json_end_array(json);
    lc_text_truncate(&items->text, 0);
}

static void end_chapter(struct packer *packer)
{
    struct lc_chapter *chapter = &packer->chapter;
    struct lc_json contents = {0};
    lc_json_begin_object(&contents, NULL);
    move_into(&contents, "start", &packer->start.json);
    move_into(&contents, "events", &packer->events.json);
    for (enum lc_unit unit = 0; unit < LC_UNIT_COUNT; unit++) {
        move_into(&contents, lc_unit_names[unit], &packer->units[unit].steps);
        chapter->step_counts[unit] = packer->units[unit].plot.step_count - chapter->first_steps[unit];
    }
    lc_json_end_object(&contents);
    lc_chapters_add(&packer->chapters, chapter, &contents.text);
    lc_text_finish(&contents.text);
}

static bool is_full(const struct packer *packer)
{
    const struct unit *frames = &packer->units[LC_UNIT_FRAME], *batches = &packer->units[LC_UNIT_BATCH];
    size_t limit_B = LC_MAX(CHAPTER_B, STARTS_PER_CHAPTER * packer->start.json.text.length);
    if (frames->is_pending && frames->plot.step_count)
        limit_B *= MID_FRAME_FACTOR;
    return !batches->is_pending &&
           packer->events.json.text.length + frames->steps.text.length + batches->steps.text.length >= limit_B;
}

/* Only just before what makes a step, so that each step ends in the chapter that has its last change. */
static void turn_if_full(struct packer *packer)
{
    if (!is_full(packer))
        return;
    end_chapter(packer);
    packer->chapter = (struct lc_chapter){packer->chapter.number + 1, packer->replay.moment};
    for (enum lc_unit unit = 0; unit < LC_UNIT_COUNT; unit++)
        packer->chapter.first_steps[unit] = packer->units[unit].plot.step_count;
    struct lc_traced_resource *resource;
    STAILQ_FOREACH(resource, &packer->replay.resources, link)
    write_bindings(&packer->start, resource);
    close_change(&packer->start);
}

/* ---- Steps ---- */

static void take_sample(struct packer *packer)
{
    const struct lc_replay *replay = &packer->replay;
    const struct lc_memory_levels *levels = &replay->levels;
    packer->latest = (struct lc_sample){
        {replay->time_us, levels->allocated_B, levels->bound_B, levels->resident_B, packer->binds, replay->tlb_misses}};
    packer->latest_moment = replay->moment;
    packer->latest_batch = replay->action.batch;
}

static void note_news(struct packer *packer)
{
    take_sample(packer);
    packer->units[LC_UNIT_FRAME].is_pending = packer->units[LC_UNIT_BATCH].is_pending = true;
}

/* Without a title, the page numbers it. */
static void end_step(struct packer *packer, enum lc_unit which, const char *title)
{
    struct unit *unit = &packer->units[which];
    struct lc_sample sample = packer->latest;
    unit->binds += sample.values[LC_PLOT_BINDS] -= unit->binds;
    unit->tlb_misses += sample.values[LC_PLOT_TLB_MISSES] -= unit->tlb_misses;
    if (lc_plot_add(&unit->plot, &sample))
        packer->chapters.peaks[which] = packer->chapter.number;
    lc_json_begin_object(&unit->steps, NULL);
    lc_json_string(&unit->steps, "title", title);
    lc_json_uint(&unit->steps, "first", unit->next_moment);
    lc_json_uint(&unit->steps, "last", packer->latest_moment);
    lc_sample_describe(&sample, &unit->steps);
    lc_json_end_object(&unit->steps);
    unit->next_moment = packer->latest_moment + 1;
    unit->is_pending = false;
}

static void end_batch(struct packer *packer)
{
    if (!packer->units[LC_UNIT_BATCH].is_pending)
        return;
    lc_text_truncate(&packer->words, 0);
    lc_words_batch(&packer->words, &packer->latest_batch);
    end_step(packer, LC_UNIT_BATCH, packer->words.chars);
}

static void end_frame(struct packer *packer)
{
    end_batch(packer);
    if (!packer->units[LC_UNIT_FRAME].is_pending)
        turn_if_full(packer);
    take_sample(packer);
    end_step(packer, LC_UNIT_FRAME, NULL);
}

static void end_last_steps(struct packer *packer)
{
    end_batch(packer);
    if (packer->units[LC_UNIT_FRAME].is_pending && packer->units[LC_UNIT_FRAME].plot.step_count)
        end_step(packer, LC_UNIT_FRAME, "after the last frame");
    if (!packer->units[LC_UNIT_BATCH].plot.step_count) {
        take_sample(packer);
        end_step(packer, LC_UNIT_BATCH, "the end of the trace");
    }
}

/* ---- The replay ---- */

static void open_event(struct packer *packer, const struct lc_change *change)
{
    struct lc_replay *replay = &packer->replay;
    struct lc_json *json = &packer->events.json;
    packer->event_makes_step = change->kind != LC_CHANGE_DESTROYED && change->kind != LC_CHANGE_MEMORY_FREED;
    if (packer->event_makes_step)
        turn_if_full(packer);
    packer->has_open_event = true;
    packer->source = lc_overview_source(&packer->overview, replay);
    lc_json_begin_array(json, NULL);
    lc_text_add(&json->text, "%" PRIu64 ",%" PRIu64 ",%u", replay->moment, replay->time_us, packer->source);
    lc_text_truncate(&packer->words, 0);
    lc_words_action(&packer->words, &replay->action);
    lc_json_string(json, NULL, lc_text_chars(&packer->words));
    lc_text_truncate(&packer->words, 0);
    if (change->kind == LC_CHANGE_MEMORY_WRITTEN)
        lc_words_object(&packer->words, replay->args);
    lc_json_string(json, NULL, lc_text_chars(&packer->words));
}

static void close_event(struct packer *packer)
{
    if (!packer->has_open_event)
        return;
    close_change(&packer->events);
    lc_json_end_array(&packer->events.json);
    packer->has_open_event = false;
    if (packer->event_makes_step)
        note_news(packer);
}

static void changing(void *data, const struct lc_change *change)
{
    struct packer *packer = data;
    if (!packer->has_open_event)
        open_event(packer, change);
    if (!change->is_repeated || change->kind == LC_CHANGE_MISSED)
        write_change(&packer->events, change);
    if (change->kind == LC_CHANGE_BOUND)
        packer->binds += change->count_pg;
    if (!change->is_repeated && change->kind >= LC_CHANGE_WRITTEN && change->kind <= LC_CHANGE_MISSED)
        lc_overview_add_access(&packer->overview, &packer->replay, change, packer->source);
}

static void take_finding(struct packer *packer)
{
    turn_if_full(packer);
    note_news(packer);
    lc_overview_add_finding(&packer->overview, &packer->replay);
    if (!packer->chapter.is_needed && packer->chapters_for_findings++ < MAX_CHAPTERS_FOR_FINDINGS)
        packer->chapter.is_needed = true;
}

static void take_tlb_misses(struct packer *packer)
{
    turn_if_full(packer);
    if (packer->units[LC_UNIT_BATCH].is_pending)
        packer->latest.values[LC_PLOT_TLB_MISSES] = packer->replay.tlb_misses;
    else
        note_news(packer);
}

static void reached(void *data, enum lc_milestone milestone)
{
    struct packer *packer = data;
    switch (milestone) {
    case LC_MILESTONE_CHANGED: close_event(packer); break;
    case LC_MILESTONE_BATCH: end_batch(packer); break;
    case LC_MILESTONE_FRAME: end_frame(packer); break;
    case LC_MILESTONE_FINDING: take_finding(packer); break;
    case LC_MILESTONE_TLB_MISSES: take_tlb_misses(packer); break;
    case LC_MILESTONE_TLB_CURVE: lc_overview_add_curve(&packer->overview, &packer->replay); break;
    }
}

static void destroy_packer(struct packer *packer)
{
    if (!packer)
        return;
    lc_overview_finish(&packer->overview);
    lc_replay_finish(&packer->replay);
    lc_chapters_finish(&packer->chapters);
    for (enum lc_unit unit = 0; unit < LC_UNIT_COUNT; unit++)
        lc_text_finish(&packer->units[unit].steps.text);
    lc_text_finish(&packer->start.json.text);
    lc_text_finish(&packer->events.json.text);
    lc_text_finish(&packer->words);
    free(packer);
}

/* NULL on failure, with errno set. */
static struct packer *play(int trace, const struct lc_replay *earlier)
{
    struct packer *packer = calloc(1, sizeof *packer);
    if (!packer)
        return NULL;
    packer->chapters.budget_B = BUDGET_B;
    packer->replay = (struct lc_replay){packer, NULL, changing, reached, earlier};
    if (lc_replay_run(&packer->replay, trace, "the trace") != LC_TRACE_UNREADABLE)
        return packer;
    destroy_packer(packer);
    errno = EINVAL;
    return NULL;
}

static void add_lines(struct lc_text *lines, struct packer *packer)
{
    end_last_steps(packer);
    packer->chapter.is_needed = true;
    end_chapter(packer);

    struct lc_json whole = {0};
    lc_json_begin_object(&whole, NULL);
    lc_overview_describe(&packer->overview, &packer->replay, &whole);
    lc_chapters_describe(&packer->chapters, &whole);
    for (enum lc_unit unit = 0; unit < LC_UNIT_COUNT; unit++) {
        lc_json_begin_object(&whole, lc_unit_names[unit]);
        lc_plot_describe(&packer->units[unit].plot, &whole);
        lc_json_end_object(&whole);
    }
    lc_json_end_object(&whole);
    lc_pack_line(lines, &whole.text);
    lc_text_finish(&whole.text);

    lines->failed |= packer->chapters.failed;
    for (size_t i = 0; i < packer->chapters.kept_count && !lines->failed; i++)
        lc_text_add_bytes(lines, packer->chapters.kept[i].packed.chars, packer->chapters.kept[i].packed.length);
}

bool lc_pack_trace(struct lc_text *lines, int trace)
{
    struct packer *packer = play(trace, NULL);
    /* That a process was killed shows only at the end. */
    if (packer && lc_replay_has_silent_end(&packer->replay)) {
        struct packer *first = packer;
        packer = play(trace, &first->replay);
        destroy_packer(first);
    }
    if (!packer)
        return false;
    add_lines(lines, packer);
    destroy_packer(packer);
    errno = ENOMEM;
    return !lines->failed;
}
