#include "device/trace/trace.h"

#include "base/settings.h"
#include "device/check/resource.h"
#include "device/runtime/sync.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

enum { NS_PER_US = 1000, QUEUE_BITS_PER_FAMILY = 8, MAX_UNWRITTEN_B = 1 << 16 };

/* An event's members, up to those of "args". */
static void describe_event(struct lc_json *json, char phase, const char *category, const char *name)
{
    lc_json_string(json, "ph", (const char[]){phase, '\0'});
    lc_json_decimal(json, "ts", lc_now_ns(), 3);
    lc_json_uint(json, "pid", (uint64_t)getpid());
    lc_json_uint(json, "tid", (uint64_t)gettid());
    lc_json_string(json, "cat", category);
    lc_json_string(json, "name", name);
    lc_json_begin_object(json, "args");
}

static struct lc_json *open_event(struct lc_trace *trace, char phase, const char *category, const char *name)
{
    struct lc_json *event = lc_journal_begin_record(&trace->journal);
    describe_event(event, phase, category, name);
    return event;
}

static void close_event(struct lc_trace *trace)
{
    lc_json_end_object(&trace->journal.records);
    lc_journal_end_record(&trace->journal);
}

static void add_name(struct lc_trace *trace, const char *kind, const char *name)
{
    lc_json_string(open_event(trace, 'M', NULL, kind), "name", name);
    close_event(trace);
}

/* ---- Blocks ---- */

static void spell_last_run(struct lc_page_list *list)
{
    if (list->last.count_pg)
        lc_text_add(&list->text, "%s%" PRIu64, list->text.length ? "," : "", list->last.first_pg);
    if (list->last.count_pg > 1)
        lc_text_add(&list->text, "-%" PRIu64, list->last.first_pg + list->last.count_pg - 1);
    list->last.count_pg = 0;
}

static void add_run(struct lc_page_list *list, struct lc_page_run run)
{
    struct lc_page_run *last = &list->last;
    if (last->count_pg && run.first_pg >= last->first_pg && run.first_pg <= last->first_pg + last->count_pg) {
        last->count_pg = LC_MAX(last->count_pg, run.first_pg + run.count_pg - last->first_pg);
        return;
    }
    spell_last_run(list);
    *last = run;
}

static void close_blocks(struct lc_trace *trace)
{
    static const char *const keys[LC_BLOCK_EVENT_COUNT] = {"bound",     "unbound", "touched", "missed",
                                                           "discarded", "written", "read"};
    struct lc_gathered_blocks *blocks = &trace->blocks;
    if (!blocks->thread)
        return;
    struct lc_json *args = lc_journal_begin_record(&trace->journal);
    lc_json_splice(args, &blocks->head);
    for (enum lc_block_event event = 0; event < LC_BLOCK_EVENT_COUNT; event++) {
        struct lc_page_list *list = &blocks->lists[event];
        spell_last_run(list);
        args->text.failed |= list->text.failed;
        if (list->text.length)
            lc_json_string(args, keys[event], list->text.chars);
        lc_text_truncate(&list->text, 0);
    }
    if (blocks->binds.text.length || blocks->binds.text.failed) {
        lc_json_begin_array(args, "binds");
        lc_json_splice(args, &blocks->binds);
        lc_json_end_array(args);
    }
    close_event(trace);
    lc_text_truncate(&blocks->binds.text, 0);
    lc_text_truncate(&blocks->head.text, 0);
    blocks->thread = 0;
}

static void describe_action(struct lc_json *args, const struct lc_action_info *action)
{
    if (action->command)
        lc_json_uint(args, "command_index", action->command_index);
    lc_json_string(args, "label", action->label);
}

/* Makes the gathered event that of this action and resource. False: there is no trace. */
static bool gather(struct lc_trace *trace, const struct lc_action_info *action, const struct lc_resource_info *resource)
{
    struct lc_gathered_blocks *blocks = &trace->blocks;
    if (!lc_journal_is_open(&trace->journal))
        return false;
    pid_t thread = gettid();
    if (blocks->thread == thread && blocks->resource == resource->id && blocks->command_index == action->command_index)
        return true;
    close_blocks(trace);
    if (trace->journal.records.text.length > MAX_UNWRITTEN_B)
        lc_journal_flush(&trace->journal);
    blocks->thread = thread;
    blocks->resource = resource->id;
    blocks->command_index = action->command_index;
    describe_event(&blocks->head, 'i', "blocks", action->command ? action->command : "vkQueueBindSparse");
    lc_json_uint(&blocks->head, "device", trace->device_id);
    lc_json_uint(&blocks->head, "resource", resource->id);
    describe_action(&blocks->head, action);
    return true;
}

void lc_trace_bind(struct lc_trace *trace, const struct lc_action_info *batch, const struct lc_resource_info *resource,
                   const struct lc_page_bind *bind, uint64_t memory)
{
    struct lc_gathered_blocks *blocks = &trace->blocks;
    /* Readers apply an event's binds before its unbinds, so a bind after an unbind needs an event of its own. */
    if (bind->allocation && blocks->lists[LC_BLOCKS_UNBOUND].last.count_pg)
        close_blocks(trace);
    if (!gather(trace, batch, resource))
        return;
    add_run(&blocks->lists[bind->allocation ? LC_BLOCKS_BOUND : LC_BLOCKS_UNBOUND],
            (struct lc_page_run){bind->first_pg, bind->count_pg});
    if (!bind->allocation)
        return;
    const uint64_t numbers[] = {bind->first_pg, bind->count_pg, memory, bind->allocation_offset_B / LC_PAGE_B};
    lc_json_begin_array(&blocks->binds, NULL);
    for (size_t i = 0; i < LC_COUNT(numbers); i++)
        lc_json_uint(&blocks->binds, NULL, numbers[i]);
    lc_json_end_array(&blocks->binds);
}

void lc_trace_touch(struct lc_trace *trace, const struct lc_action_info *command,
                    const struct lc_resource_info *resource, const struct lc_touched_pages *pages)
{
    struct lc_page_list *lists = trace->blocks.lists;
    const struct lc_page_run run = {pages->first_pg, pages->count_pg};
    if (!gather(trace, command, resource))
        return;
    add_run(&lists[pages->missed ? LC_BLOCKS_MISSED : LC_BLOCKS_TOUCHED], run);
    if (lc_touch_changes_contents(pages->kind))
        add_run(&lists[LC_BLOCKS_WRITTEN], run);
    if (lc_touch_uses_contents(pages->kind))
        add_run(&lists[LC_BLOCKS_READ], run);
}

void lc_trace_discard(struct lc_trace *trace, const struct lc_action_info *command,
                      const struct lc_resource_info *resource, struct lc_page_run blocks)
{
    if (gather(trace, command, resource))
        add_run(&trace->blocks.lists[LC_BLOCKS_DISCARDED], blocks);
}

/* ---- Events that are written at once ---- */

static void note_memory(struct lc_trace *trace)
{
    uint64_t allocated_B = lc_heap_used_B(trace->heap);
    if (allocated_B == trace->allocated_B)
        return;
    char name[64];
    snprintf(name, sizeof name, "memory of device %" PRIu64, trace->device_id);
    trace->allocated_B = allocated_B;
    lc_json_uint(open_event(trace, 'C', "memory", name), "allocated_B", allocated_B);
    close_event(trace);
}

/* Returns the writer that takes further members of "args", or NULL if there is no trace. */
static struct lc_json *begin(struct lc_trace *trace, char phase, const char *category, const char *name)
{
    if (!lc_journal_is_open(&trace->journal))
        return NULL;
    close_blocks(trace);
    note_memory(trace);
    struct lc_json *args = open_event(trace, phase, category, name);
    lc_json_uint(args, "device", trace->device_id);
    return args;
}

static void commit(struct lc_trace *trace)
{
    close_event(trace);
    lc_journal_flush(&trace->journal);
}

void lc_trace_init(struct lc_trace *trace, const struct lc_settings *settings, const struct lc_heap *heap)
{
    /* A count would start again whenever the loader unloads the driver. */
    *trace = (struct lc_trace){.heap = heap, .is_seeded = settings->seed.given, .device_id = lc_now_ns() / NS_PER_US};
    lc_journal_open(&trace->journal, settings, LC_OUTPUT_TRACE);
    if (!lc_journal_is_open(&trace->journal))
        return;
    add_name(trace, "process_name", program_invocation_short_name);
    lc_json_bool(begin(trace, 'i', "device", "create device"), "check", settings->check);
    commit(trace);
}

void lc_trace_finish(struct lc_trace *trace)
{
    if (begin(trace, 'i', "device", "destroy device"))
        commit(trace);
    lc_journal_close(&trace->journal);
    for (enum lc_block_event event = 0; event < LC_BLOCK_EVENT_COUNT; event++)
        lc_text_finish(&trace->blocks.lists[event].text);
    lc_text_finish(&trace->blocks.binds.text);
    lc_text_finish(&trace->blocks.head.text);
}

void lc_trace_exit(struct lc_trace *trace)
{
    if (begin(trace, 'i', "device", "exit"))
        commit(trace);
}

void lc_trace_begin_activity(struct lc_trace *trace, enum lc_activity activity, const char *subject)
{
    struct lc_json *args = begin(trace, 'B', lc_activity_names[activity].category, lc_activity_names[activity].name);
    if (!args)
        return;
    lc_json_string(args, "subject", subject);
    commit(trace);
}

/* Under a seed, a batch of binds runs on whichever thread steps the schedule. */
static void name_queue_thread(struct lc_trace *trace, const struct lc_action_info *batch)
{
    uint64_t bit = UINT64_C(1) << (batch->family * QUEUE_BITS_PER_FAMILY + batch->queue);
    if ((trace->named_queues & bit) || (batch->is_bind && trace->is_seeded))
        return;
    trace->named_queues |= bit;
    char name[64];
    snprintf(name, sizeof name, "queue %u of family %u", batch->queue, batch->family);
    add_name(trace, "thread_name", name);
}

void lc_trace_begin_batch(struct lc_trace *trace, const struct lc_action_info *batch)
{
    if (!lc_journal_is_open(&trace->journal))
        return;
    if (!batch->is_host)
        name_queue_thread(trace, batch);
    const char *name = batch->is_host ? "host copy" : batch->is_bind ? "bind batch" : "submission";
    struct lc_json *args = begin(trace, 'B', "batch", name);
    if (!batch->is_host) {
        lc_json_uint(args, "family", batch->family);
        lc_json_uint(args, "queue", batch->queue);
    }
    lc_json_uint(args, "number", batch->batch);
    lc_json_string(args, "label", batch->label);
    commit(trace);
}

void lc_trace_end(struct lc_trace *trace)
{
    if (begin(trace, 'E', NULL, NULL))
        commit(trace);
}

void lc_trace_resource(struct lc_trace *trace, const struct lc_resource_info *resource)
{
    struct lc_json *args = resource->sparse ? begin(trace, 'i', "resource", "describe resource") : NULL;
    if (!args)
        return;
    lc_describe_resource(args, resource);
    if (resource->image)
        lc_describe_layout(args, resource->image);
    commit(trace);
}

void lc_trace_destruction(struct lc_trace *trace, const struct lc_resource_info *resource)
{
    struct lc_json *args = resource->sparse ? begin(trace, 'i', "resource", "destroy resource") : NULL;
    if (!args)
        return;
    lc_json_uint(args, "resource", resource->id);
    commit(trace);
}

void lc_trace_memory(struct lc_trace *trace, const struct lc_memory_info *memory)
{
    struct lc_json *args = begin(trace, 'i', "allocation", "describe memory");
    if (!args)
        return;
    lc_json_uint(args, "memory", memory->id);
    lc_json_uint(args, "size_B", memory->size_B);
    lc_json_string(args, "name", memory->name);
    commit(trace);
}

void lc_trace_free(struct lc_trace *trace, uint64_t memory)
{
    struct lc_json *args = begin(trace, 'i', "allocation", "free memory");
    if (!args)
        return;
    lc_json_uint(args, "memory", memory);
    commit(trace);
}

void lc_trace_memory_write(struct lc_trace *trace, const struct lc_action_info *command,
                           const struct lc_resource_info *resource, uint64_t memory, struct lc_page_run pages)
{
    struct lc_json *args = begin(trace, 'i', "pages", command->command);
    if (!args)
        return;
    struct lc_page_list list = {.last = pages};
    spell_last_run(&list);
    lc_json_uint(args, "memory", memory);
    lc_describe_resource(args, resource);
    describe_action(args, command);
    lc_json_string(args, "written", list.text.chars);
    lc_text_finish(&list.text);
    commit(trace);
}

void lc_trace_tlb_progress(struct lc_trace *trace, struct lc_tlb *tlb)
{
    struct lc_json *args = lc_tlb_has_levels(tlb) ? begin(trace, 'C', "tlb", "tlb") : NULL;
    if (!args)
        return;
    lc_tlb_describe_progress(tlb, args);
    commit(trace);
}

void lc_trace_tlb_curve(struct lc_trace *trace, struct lc_tlb *tlb)
{
    struct lc_json *args = lc_tlb_has_levels(tlb) ? begin(trace, 'i', "tlb", "tlb curve") : NULL;
    if (!args)
        return;
    lc_tlb_describe_curve(tlb, args);
    commit(trace);
}

void lc_trace_finding(struct lc_trace *trace, const struct lc_finding_info *finding)
{
    struct lc_json *args = begin(trace, 'i', "finding", finding->kind);
    if (!args)
        return;
    lc_json_string(args, "severity", finding->severity);
    lc_json_string(args, "message", finding->message);
    if (finding->resource)
        lc_json_uint(args, "resource", finding->resource->id);
    if (finding->page != UINT64_MAX)
        lc_json_uint(args, "page", finding->page);
    commit(trace);
}
