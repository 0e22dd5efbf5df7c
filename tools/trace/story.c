#include "tools/trace/story.h"

#include "base/label_groups.h"
#include "base/log.h"
#include "tools/trace/words.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define DETAIL "\n                  "

enum { MAX_READERS = 16, MAX_NAMED_SHARERS = 4 };

struct block_name {
    const struct lc_traced_resource *resource; /* NULL: none */
    uint64_t page;
};

/* What a page of memory has been through. */
struct past {
    struct block_name owner; /* the last to give it up */
    char *contents;          /* who wrote or discarded them last, in words; or NULL */
    size_t contents_B;       /* the room there */
    struct block_name writer;
};

/* Until something else happens to a block, the reads by one kind of command under one label make one line. */
struct reading {
    struct lc_hash source;
    struct lc_text first;
    uint64_t count, last_us;
    struct lc_traced_batch last;
};

struct subject {
    struct lc_story *story;
    const struct lc_traced_resource *resource; /* NULL: it has not been made yet */
    struct reading readings[MAX_READERS];
    uint32_t reading_count;
};

struct teller {
    struct lc_replay replay;
    struct subject *subjects;
    size_t count, born_count;
    struct lc_map pasts;
    struct lc_label_groups labels;
    struct lc_text contents; /* for the pasts that the change is of; empty: not spelled yet */
};

static const char *const deeds[] = {
    [LC_CHANGE_UNBOUND] = "unbound", [LC_CHANGE_DISCARDED] = "discarded", [LC_CHANGE_WRITTEN] = "written",
    [LC_CHANGE_READ] = "read",       [LC_CHANGE_TOUCHED] = "touched",     [LC_CHANGE_MISSED] = "touched",
};

static bool covers(uint64_t first_pg, uint64_t count_pg, uint64_t page)
{
    return page >= first_pg && page - first_pg < count_pg;
}

/* ---- The past of memory ---- */

static struct past *past_of(struct teller *teller, const struct lc_traced_memory *memory, uint64_t page)
{
    const uint64_t key[] = {memory->number, page};
    return lc_replay_intern(&teller->replay, &teller->pasts, lc_hash(key, sizeof key), sizeof(struct past));
}

static void add_action(const struct teller *teller, struct lc_text *text)
{
    lc_text_add(text, " by ");
    lc_words_action(text, &teller->replay.action);
}

static void add_ordinary_write(const struct teller *teller, struct lc_text *text)
{
    lc_text_add(text, "written through ");
    lc_words_object(text, teller->replay.args);
    add_action(teller, text);
}

static void note_contents(struct teller *teller, const struct lc_change *change, struct past *past, uint64_t page)
{
    struct lc_text *words = &teller->contents;
    if (!words->length && change->resource) {
        lc_text_add(words, "%s", deeds[change->kind]);
        add_action(teller, words);
    } else if (!words->length) {
        add_ordinary_write(teller, words);
    }
    lc_replay_require(&teller->replay, !words->failed);
    if (past->contents_B <= words->length)
        past->contents = lc_arena_alloc(&teller->replay.arena, past->contents_B = 2 * words->length);
    memcpy(past->contents, words->chars, words->length + 1);
    past->writer = (struct block_name){change->resource, page};
}

static void note_past(struct teller *teller, const struct lc_change *change)
{
    uint64_t page = change->first_pg, end_pg = page + change->count_pg;
    bool changes_contents = change->kind == LC_CHANGE_WRITTEN || change->kind == LC_CHANGE_DISCARDED;
    lc_text_truncate(&teller->contents, 0);
    for (; change->kind == LC_CHANGE_MEMORY_WRITTEN && page < end_pg; page++)
        note_contents(teller, change, past_of(teller, change->memory, page), 0);
    for (const struct lc_traced_block *block;
         change->resource && (block = lc_model_next_block(change->resource, &page, end_pg));) {
        struct past *past = block->memory ? past_of(teller, block->memory, block->memory_pg) : NULL;
        if (past && changes_contents)
            note_contents(teller, change, past, block->page);
        else if (past)
            past->owner = (struct block_name){change->resource, block->page};
    }
}

/* ---- Lines ---- */

static void add_time(const struct teller *teller, struct lc_text *text)
{
    lc_text_add(text, "\n%11.3f ms  ", (double)teller->replay.time_us / 1000);
}

static void end_readings(struct subject *subject)
{
    struct lc_text *text = &subject->story->text;
    for (struct reading *reading = subject->readings; subject->reading_count; subject->reading_count--, reading++) {
        text->failed |= reading->first.failed;
        lc_text_add(text, "%s", lc_text_chars(&reading->first));
        if (reading->count > 1) {
            lc_text_add(text, DETAIL "and by %" PRIu64 " more like it, up to ", reading->count - 1);
            lc_words_batch(text, &reading->last);
            lc_text_add(text, " at %.3f ms", (double)reading->last_us / 1000);
        }
        lc_text_finish(&reading->first);
    }
}

static struct lc_text *begin_line(const struct teller *teller, struct subject *subject, const char *words)
{
    end_readings(subject);
    add_time(teller, &subject->story->text);
    lc_text_add(&subject->story->text, "%s", words);
    return &subject->story->text;
}

static void add_access(const struct teller *teller, struct lc_text *text, const struct subject *subject,
                       const char *deed)
{
    const struct lc_traced_block *block = lc_model_block(subject->resource, subject->story->page);
    bool is_freed = block && block->memory && block->memory->died != LC_NEVER;
    lc_text_add(text, "%s%s", deed, !block ? " as a hole" : is_freed ? " in freed memory" : "");
    add_action(teller, text);
}

static void tell_read(struct teller *teller, struct subject *subject, const char *deed)
{
    const struct lc_traced_action *action = &teller->replay.action;
    const char *group = action->label ? lc_label_group(&teller->labels, action->label) : NULL;
    struct lc_hash source = lc_hash(group ? group : "", group ? strlen(group) : 0);
    if (action->command)
        source = lc_hash_more(source, action->command, strlen(action->command));
    struct reading *reading = subject->readings;
    while (reading < subject->readings + subject->reading_count && !lc_hash_equal(reading->source, source))
        reading++;
    if (reading == subject->readings + subject->reading_count) {
        if (subject->reading_count == MAX_READERS)
            end_readings(subject);
        reading = &subject->readings[subject->reading_count++];
        *reading = (struct reading){source};
        add_time(teller, &reading->first);
        add_access(teller, &reading->first, subject, deed);
    }
    reading->count++;
    reading->last = action->batch;
    reading->last_us = teller->replay.time_us;
}

static bool is_own(const struct subject *subject, const struct lc_traced_resource *resource, uint64_t page)
{
    return resource == subject->resource && page == subject->story->page;
}

static void add_block(struct lc_text *text, const struct subject *subject, const char *before, struct block_name block)
{
    lc_text_add(text, "%s", before);
    if (is_own(subject, block.resource, block.page))
        lc_text_add(text, "this block");
    else
        lc_words_block(text, block.resource, block.page);
}

/* Returns how many other blocks are bound to the page. */
static uint64_t add_sharers(struct lc_text *text, const struct subject *subject, const struct lc_traced_page *page)
{
    uint64_t count = 0;
    for (const struct lc_traced_block *block = page ? LIST_FIRST(&page->blocks) : NULL; block;
         block = LIST_NEXT(block, in_page)) {
        if (!is_own(subject, block->resource, block->page) && count++ < MAX_NAMED_SHARERS)
            add_block(text, subject, DETAIL "that memory is also bound to ",
                      (struct block_name){block->resource, block->page});
    }
    if (count > MAX_NAMED_SHARERS)
        lc_text_add(text, DETAIL "and to %" PRIu64 " more", count - MAX_NAMED_SHARERS);
    return count;
}

static void add_memory(struct lc_text *text, const struct lc_traced_memory *memory, uint64_t page)
{
    lc_words_object(text, memory->description);
    lc_text_add(text, " at offset %" PRIu64, page * LC_TRACE_PAGE_B);
}

static void tell_bind(struct teller *teller, struct subject *subject, const struct lc_change *change)
{
    struct lc_text *text = begin_line(teller, subject, change->memory ? "bound to " : "bound");
    uint64_t memory_pg = change->memory_pg + subject->story->page - change->first_pg;
    if (change->memory)
        add_memory(text, change->memory, memory_pg);
    add_action(teller, text);
    if (!change->memory)
        return;
    const struct past *past = past_of(teller, change->memory, memory_pg);
    if (!add_sharers(text, subject, lc_pages_find(&change->memory->pages, memory_pg)) && past->owner.resource)
        add_block(text, subject, DETAIL "that memory was last bound to ", past->owner);
    if (past->contents)
        lc_text_add(text, DETAIL "it was last %s", past->contents);
    if (past->writer.resource)
        add_block(text, subject, DETAIL "  through ", past->writer);
}

static void tell_own_change(struct teller *teller, struct subject *subject, const struct lc_change *change)
{
    const struct lc_traced_block *block = lc_model_block(subject->resource, subject->story->page);
    switch (change->kind) {
    case LC_CHANGE_BOUND: tell_bind(teller, subject, change); break;
    case LC_CHANGE_UNBOUND: {
        struct lc_text *text = begin_line(teller, subject, block && block->memory ? "unbound from " : "unbound");
        if (block && block->memory)
            add_memory(text, block->memory, block->memory_pg);
        add_action(teller, text);
        break;
    }
    case LC_CHANGE_DESTROYED: begin_line(teller, subject, "the resource is gone"); break;
    case LC_CHANGE_DISCARDED:
    case LC_CHANGE_WRITTEN: add_access(teller, begin_line(teller, subject, ""), subject, deeds[change->kind]); break;
    default: tell_read(teller, subject, deeds[change->kind]);
    }
}

static void tell_of_sharer(struct teller *teller, struct subject *subject, const char *deed, struct block_name sharer)
{
    struct lc_text *text = begin_line(teller, subject, "its memory is ");
    lc_text_add(text, "%s ", deed);
    lc_words_block(text, sharer.resource, sharer.page);
    if (teller->replay.action.command) {
        lc_text_add(text, DETAIL "by ");
        lc_words_action(text, &teller->replay.action);
    }
}

/* What happens to the block's memory by other ways than through the block. */
static void tell_of_memory(struct teller *teller, struct subject *subject, const struct lc_change *change,
                           const struct lc_traced_block *own)
{
    if (!change->resource) {
        if (change->memory != own->memory || !covers(change->first_pg, change->count_pg, own->memory_pg))
            return;
        if (change->kind == LC_CHANGE_MEMORY_FREED)
            begin_line(teller, subject, "its memory is freed");
        else
            add_ordinary_write(teller, begin_line(teller, subject, "its memory is "));
        return;
    }
    const char *deed = change->kind == LC_CHANGE_WRITTEN     ? "written through"
                       : change->kind == LC_CHANGE_DISCARDED ? "discarded through"
                                                             : "given up by";
    uint64_t page = change->first_pg, end_pg = page + change->count_pg;
    for (const struct lc_traced_block *block; (block = lc_model_next_block(change->resource, &page, end_pg));) {
        if (block != own && block->memory == own->memory && block->memory_pg == own->memory_pg)
            tell_of_sharer(teller, subject, deed, (struct block_name){block->resource, block->page});
    }
    page = change->first_pg + own->memory_pg - change->memory_pg;
    if (change->memory == own->memory && covers(change->memory_pg, change->count_pg, own->memory_pg) &&
        !is_own(subject, change->resource, page))
        tell_of_sharer(teller, subject, "also bound to", (struct block_name){change->resource, page});
}

/* ---- The replay ---- */

static void changing(void *data, const struct lc_change *change)
{
    struct teller *teller = data;
    bool only_looks = change->kind >= LC_CHANGE_READ && change->kind <= LC_CHANGE_MISSED;
    if (change->is_repeated)
        return;
    for (struct subject *subject = teller->subjects; subject < teller->subjects + teller->born_count; subject++) {
        const struct lc_traced_block *own = lc_model_block(subject->resource, subject->story->page);
        if (change->resource == subject->resource && covers(change->first_pg, change->count_pg, subject->story->page))
            tell_own_change(teller, subject, change);
        bool ends_own = change->kind == LC_CHANGE_DESTROYED && change->resource == subject->resource;
        if (own && own->memory && !only_looks && !ends_own)
            tell_of_memory(teller, subject, change, own);
    }
    if (!only_looks)
        note_past(teller, change);
}

static void described(void *data, const struct lc_traced_resource *resource)
{
    struct teller *teller = data;
    if (teller->born_count < teller->count && teller->subjects[teller->born_count].story->resource == resource->index)
        teller->subjects[teller->born_count++].resource = resource;
}

static void reached(void *data, enum lc_milestone milestone)
{
    struct teller *teller = data;
    const struct lc_replay *replay = &teller->replay;
    if (milestone != LC_MILESTONE_FINDING || !lc_member(replay->args, "page"))
        return;
    for (struct subject *subject = teller->subjects; subject < teller->subjects + teller->born_count; subject++) {
        if (is_own(subject, replay->resource, lc_member_number(replay->args, "page")))
            lc_words_printable(begin_line(teller, subject, "finding: "), lc_member_string(replay->event, "name"));
    }
}

bool lc_stories_write(struct lc_story *stories, size_t count, const struct lc_replay *earlier, int file,
                      const char *path)
{
    struct teller teller = {
        {&teller, described, changing, reached, earlier}, calloc(count, sizeof(struct subject)), count};
    if (!teller.subjects) {
        lc_log_error("there is not enough memory to read %s", path);
        return false;
    }
    for (size_t i = 0; i < count; i++)
        teller.subjects[i].story = &stories[i];
    bool is_read = lc_replay_run(&teller.replay, file, path) != LC_TRACE_UNREADABLE;
    for (size_t i = 0; i < count; i++)
        end_readings(&teller.subjects[i]);
    lc_replay_finish(&teller.replay);
    lc_map_finish(&teller.pasts);
    lc_label_groups_finish(&teller.labels);
    lc_text_finish(&teller.contents);
    free(teller.subjects);
    return is_read;
}
