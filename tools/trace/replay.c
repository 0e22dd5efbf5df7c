#include "tools/trace/replay.h"

#include "base/log.h"

#include <stdlib.h>
#include <string.h>

/* No device offers more than 16 TiB in one piece, so a larger size is damage. */
enum { MAX_SIZE_PG = 1 << 28, MAX_SPAN_DEPTH = 16 };

/* ---- Objects, which are all in one map ---- */

enum object_kind { PROCESS, THREAD, DEVICE, RESOURCE, MEMORY };

struct thread {
    uint32_t depth;
    struct span {
        struct lc_traced_batch batch; /* that it is, or lies in */
        bool is_batch, is_present;
    } spans[MAX_SPAN_DEPTH];
};

static struct lc_hash key_of(enum object_kind kind, uint64_t owner, uint64_t id)
{
    const uint64_t words[] = {kind, owner, id};
    return lc_hash(words, sizeof words);
}

void lc_replay_require(struct lc_replay *replay, bool succeeded)
{
    if (!succeeded)
        longjmp(*replay->arena.escape, 1);
}

void *lc_replay_intern(struct lc_replay *replay, struct lc_map *map, struct lc_hash key, size_t size_B)
{
    void *object = lc_map_get(map, key);
    if (!object)
        lc_replay_require(replay, lc_map_put(map, key, object = lc_arena_alloc(&replay->arena, size_B)));
    return object;
}

static void *find_in_device(const struct lc_replay *replay, enum object_kind kind, uint64_t id)
{
    return lc_map_get(&replay->objects, key_of(kind, replay->device->number, id));
}

static void replace(json_object **kept, json_object *value)
{
    json_object_put(*kept);
    *kept = json_object_get(value);
}

static bool is(const char *string, const char *expected)
{
    return string && strcmp(string, expected) == 0;
}

static uint64_t described_pg(const struct lc_replay *replay)
{
    return LC_MIN(lc_div_round_up(lc_member_number(replay->args, "size_B"), LC_TRACE_PAGE_B), MAX_SIZE_PG);
}

static void reach(const struct lc_replay *replay, enum lc_milestone milestone)
{
    if (replay->reached)
        replay->reached(replay->data, milestone);
}

static void create_device(struct lc_replay *replay, struct lc_traced_process *process)
{
    struct lc_traced_device *device = LC_ARENA_NEW(&replay->arena, struct lc_traced_device, 1);
    device->process = process;
    device->number = ++replay->device_count;
    device->checks = json_object_get_boolean(lc_member(replay->args, "check"));
    STAILQ_INSERT_TAIL(&replay->devices, device, link);
    lc_replay_require(
        replay,
        lc_map_put(&replay->objects, key_of(DEVICE, process->pid, lc_member_number(replay->args, "device")), device));
}

static void describe_resource(struct lc_replay *replay)
{
    struct lc_hash key = key_of(RESOURCE, replay->device->number, lc_member_number(replay->args, "resource"));
    struct lc_traced_resource *resource = lc_replay_intern(replay, &replay->objects, key, sizeof *resource);
    if (!resource->device) {
        *resource = (struct lc_traced_resource){
            .device = replay->device,
            .index = replay->resource_count++,
            .born = replay->moment,
            .died = LC_NEVER,
            .blocks = {described_pg(replay), sizeof(struct lc_traced_block)},
        };
        STAILQ_INSERT_TAIL(&replay->resources, resource, link);
        SLIST_INSERT_HEAD(&replay->device->resources, resource, in_device);
    }
    replace(&resource->description, replay->args);
    if (replay->described)
        replay->described(replay->data, resource);
}

static void describe_memory(struct lc_replay *replay)
{
    struct lc_hash key = key_of(MEMORY, replay->device->number, lc_member_number(replay->args, "memory"));
    struct lc_traced_memory *memory = lc_replay_intern(replay, &replay->objects, key, sizeof *memory);
    if (!memory->device) {
        *memory = (struct lc_traced_memory){
            .device = replay->device,
            .born = replay->moment,
            .died = LC_NEVER,
            .pages = {described_pg(replay), sizeof(struct lc_traced_page)},
        };
        STAILQ_INSERT_TAIL(&replay->memories, memory, link);
    }
    replace(&memory->description, replay->args);
}

/* ---- Changes ---- */

static uint64_t fitting_pg(const struct lc_pages *pages, uint64_t first_pg, uint64_t count_pg)
{
    return first_pg < pages->size_pg ? LC_MIN(count_pg, pages->size_pg - first_pg) : 0;
}

static void apply(struct lc_replay *replay, struct lc_change change)
{
    if (change.resource)
        change.count_pg = fitting_pg(&change.resource->blocks, change.first_pg, change.count_pg);
    if (change.memory)
        change.count_pg =
            fitting_pg(&change.memory->pages, change.resource ? change.memory_pg : change.first_pg, change.count_pg);
    if (!change.count_pg)
        return;
    if (change.kind == LC_CHANGE_BOUND && change.memory && !change.memory->number)
        change.memory->number = ++replay->bound_memory_count;
    if (replay->changing)
        replay->changing(replay->data, &change);
    for (uint64_t i = 0; change.kind == LC_CHANGE_BOUND && i < change.count_pg; i++) {
        const struct lc_traced_block block = {change.resource, change.first_pg + i, change.memory,
                                              change.memory_pg + i};
        lc_replay_require(replay, lc_model_bind(&replay->levels, &block));
    }
    if (change.kind == LC_CHANGE_UNBOUND || change.kind == LC_CHANGE_DESTROYED)
        lc_model_unbind(&replay->levels, change.resource, change.first_pg, change.count_pg);
}

/* To each run of a list such as "0-15,20", which may be NULL. */
static void apply_to_list(struct lc_replay *replay, struct lc_change change, const char *list)
{
    for (char *end; list; list = *end == ',' ? end + 1 : NULL) {
        uint64_t last_pg = change.first_pg = strtoull(list, &end, 10);
        if (end == list)
            return;
        if (*end == '-')
            last_pg = strtoull(end + 1, &end, 10);
        change.count_pg = last_pg < change.first_pg ? 0 : last_pg - change.first_pg + 1;
        apply(replay, change);
    }
}

static void take_blocks(struct lc_replay *replay)
{
    static const char *const keys[] = {"bound", "unbound", "discarded", "written", "read", "touched", "missed"};
    const json_object *binds = lc_member(replay->args, "binds"), *bind;
    for (size_t i = 0; (bind = lc_item(binds, i)); i++)
        apply(replay,
              (struct lc_change){LC_CHANGE_BOUND, replay->resource, lc_item_number(bind, 0), lc_item_number(bind, 1),
                                 find_in_device(replay, MEMORY, lc_item_number(bind, 2)), lc_item_number(bind, 3)});
    bool has_kinds = lc_member(replay->args, "written") || lc_member(replay->args, "read");
    replay->lacks_memory |=
        (!binds && lc_member(replay->args, "bound")) || (!has_kinds && lc_member(replay->args, "missed"));
    for (enum lc_change_kind kind = binds ? LC_CHANGE_UNBOUND : LC_CHANGE_BOUND; kind < LC_COUNT(keys); kind++) {
        const struct lc_change change = {kind, replay->resource, .is_repeated = has_kinds && kind >= LC_CHANGE_TOUCHED};
        apply_to_list(replay, change, lc_member_string(replay->args, keys[kind]));
    }
    reach(replay, LC_MILESTONE_CHANGED);
}

static void destroy_resource(struct lc_replay *replay, struct lc_traced_resource *resource)
{
    if (resource->died != LC_NEVER)
        return;
    apply(replay, (struct lc_change){LC_CHANGE_DESTROYED, resource, 0, MAX_SIZE_PG});
    lc_pages_clear(&resource->blocks);
    resource->died = replay->moment;
    reach(replay, LC_MILESTONE_CHANGED);
}

static void take_memory_change(struct lc_replay *replay, bool frees)
{
    struct lc_traced_memory *memory = find_in_device(replay, MEMORY, lc_member_number(replay->args, "memory"));
    if (!memory || memory->died != LC_NEVER)
        return;
    if (memory->number && frees)
        apply(replay, (struct lc_change){LC_CHANGE_MEMORY_FREED, .count_pg = MAX_SIZE_PG, .memory = memory});
    else if (memory->number)
        apply_to_list(replay, (struct lc_change){LC_CHANGE_MEMORY_WRITTEN, .memory = memory},
                      lc_member_string(replay->args, "written"));
    if (frees)
        lc_model_free(&replay->levels, memory, replay->moment);
    reach(replay, LC_MILESTONE_CHANGED);
}

static void set_allocated(struct lc_replay *replay, struct lc_traced_device *device, uint64_t allocated_B)
{
    replay->levels.allocated_B += allocated_B - device->allocated_B;
    device->allocated_B = allocated_B;
}

static void end_device(struct lc_replay *replay, struct lc_traced_device *device)
{
    struct lc_traced_resource *resource;
    replay->action = (struct lc_traced_action){0};
    SLIST_FOREACH(resource, &device->resources, in_device)
    destroy_resource(replay, resource);
    set_allocated(replay, device, 0);
    device->has_ended = true;
}

/* ---- Events ---- */

static struct span innermost_span(const struct thread *thread)
{
    return thread->depth ? thread->spans[LC_MIN(thread->depth, MAX_SPAN_DEPTH) - 1] : (struct span){0};
}

static void begin_span(const struct lc_replay *replay, struct thread *thread, const char *category, const char *name)
{
    struct span span = {innermost_span(thread).batch, is(category, "batch"), is(name, "present")};
    if (span.is_batch) {
        span.batch = (struct lc_traced_batch){
            is(name, "bind batch")  ? LC_BIND_BATCH
            : is(name, "host copy") ? LC_HOST_COPY
                                    : LC_SUBMISSION,
            lc_member_number(replay->args, "number"),
            lc_member_number(replay->args, "family"),
            lc_member_number(replay->args, "queue"),
        };
    }
    if (thread->depth++ < MAX_SPAN_DEPTH)
        thread->spans[thread->depth - 1] = span;
}

static void end_span(const struct lc_replay *replay, struct thread *thread)
{
    struct span span = innermost_span(thread);
    thread->depth -= thread->depth > 0;
    if (span.is_batch || span.is_present)
        reach(replay, span.is_batch ? LC_MILESTONE_BATCH : LC_MILESTONE_FRAME);
}

static void take_counter(struct lc_replay *replay, const char *category)
{
    struct lc_traced_device *device = replay->device;
    if (is(category, "memory")) {
        set_allocated(replay, device, lc_member_number(replay->args, "allocated_B"));
    } else if (lc_member_number(replay->args, "misses") > device->tlb_misses) {
        replay->tlb_misses += lc_member_number(replay->args, "misses") - device->tlb_misses;
        device->tlb_misses = lc_member_number(replay->args, "misses");
        reach(replay, LC_MILESTONE_TLB_MISSES);
    }
}

static void take_instant(struct lc_replay *replay, const char *category, const char *name)
{
    if (is(category, "blocks") && replay->resource && replay->resource->died == LC_NEVER)
        take_blocks(replay);
    else if (is(category, "finding"))
        reach(replay, LC_MILESTONE_FINDING);
    else if (is(category, "pages") || is(name, "free memory"))
        take_memory_change(replay, is(name, "free memory"));
    else if (is(name, "describe memory"))
        describe_memory(replay);
    else if (is(name, "describe resource"))
        describe_resource(replay);
    else if (is(name, "destroy resource") && replay->resource)
        destroy_resource(replay, replay->resource);
    else if (is(name, "destroy device") || is(name, "exit"))
        end_device(replay, replay->device);
    else if (is(name, "tlb curve"))
        reach(replay, LC_MILESTONE_TLB_CURVE);
}

/* Perfetto would plot a counter's "device" too, so a counter may have its device at the end of its name instead. */
static struct lc_traced_device *device_of_event(const struct lc_replay *replay, uint64_t pid, const char *name)
{
    const json_object *id = lc_member(replay->args, "device");
    const char *last_word = name ? strrchr(name, ' ') : NULL;
    uint64_t number = id ? json_object_get_uint64(id) : last_word ? strtoull(last_word, NULL, 10) : 0;
    struct lc_traced_device *device = lc_map_get(&replay->objects, key_of(DEVICE, pid, number));
    return device && !device->has_ended ? device : NULL;
}

static void take_event(struct lc_replay *replay, struct lc_traced_process *process)
{
    const json_object *event = replay->event, *args = replay->args;
    const char *phase = lc_member_string(event, "ph"), *category = lc_member_string(event, "cat"),
               *name = lc_member_string(event, "name");
    struct thread *thread = lc_replay_intern(
        replay, &replay->objects, key_of(THREAD, process->pid, lc_member_number(event, "tid")), sizeof *thread);
    replay->device = device_of_event(replay, process->pid, name);
    replay->resource = replay->device ? find_in_device(replay, RESOURCE, lc_member_number(args, "resource")) : NULL;
    replay->action = (struct lc_traced_action){.batch = innermost_span(thread).batch};
    if (is(category, "blocks") || is(category, "pages")) {
        replay->action.command = name;
        replay->action.label = lc_member_string(args, "label");
        replay->action.command_index = lc_member_number(args, "command_index");
    }
    if (is(phase, "B"))
        begin_span(replay, thread, category, name);
    else if (is(phase, "E"))
        end_span(replay, thread);
    else if (is(name, "process_name"))
        replace(&process->name, lc_member(args, "name"));
    else if (is(name, "create device"))
        create_device(replay, process);
    else if (replay->device && is(phase, "C"))
        take_counter(replay, category);
    else if (replay->device)
        take_instant(replay, category, name);
}

static void end_if_killed(struct lc_replay *replay, const struct lc_traced_process *process)
{
    const struct lc_replay *earlier = replay->earlier;
    const struct lc_traced_process *whole = lc_map_get(&earlier->objects, key_of(PROCESS, process->pid, 0));
    if (!whole || whole->last_moment != replay->moment || replay->moment + 1 == earlier->moment)
        return;
    struct lc_traced_device *device;
    STAILQ_FOREACH(device, &replay->devices, link)
    {
        if (device->process == process)
            end_device(replay, device);
    }
}

static void play(struct lc_replay *replay, json_object *event)
{
    double time_us = json_object_get_double(lc_member(event, "ts"));
    if (!replay->moment)
        replay->start_us = time_us;
    time_us -= replay->start_us;
    replay->time_us = time_us > 0 && time_us < (double)INT64_MAX ? (uint64_t)time_us : 0;
    replay->event = event;
    replay->args = lc_member(event, "args");

    uint64_t pid = lc_member_number(event, "pid");
    struct lc_traced_process *process =
        lc_replay_intern(replay, &replay->objects, key_of(PROCESS, pid, 0), sizeof *process);
    if (!process->is_listed)
        SLIST_INSERT_HEAD(&replay->processes, process, link);
    process->is_listed = true;
    process->pid = pid;
    process->last_moment = replay->moment;
    take_event(replay, process);
    if (replay->earlier)
        end_if_killed(replay, process);
    replay->moment++;
}

static void visit(void *data, json_object *event)
{
    struct lc_replay *replay = data;
    jmp_buf escape;
    replay->arena.escape = &escape;
    if (setjmp(escape))
        replay->has_failed = true;
    if (!replay->has_failed)
        play(replay, event);
    replay->arena.escape = NULL;
}

enum lc_trace_ending lc_replay_run(struct lc_replay *replay, int file, const char *path)
{
    STAILQ_INIT(&replay->devices);
    STAILQ_INIT(&replay->resources);
    STAILQ_INIT(&replay->memories);
    enum lc_trace_ending ending = lc_trace_read(file, path, visit, replay);
    replay->event = replay->args = NULL;
    if (replay->has_failed)
        lc_log_error("there is not enough memory to read %s", path);
    return replay->has_failed ? LC_TRACE_UNREADABLE : ending;
}

bool lc_replay_has_silent_end(const struct lc_replay *replay)
{
    const struct lc_traced_device *device;
    STAILQ_FOREACH(device, &replay->devices, link)
    {
        if (!device->has_ended && device->process->last_moment + 1 < replay->moment)
            return true;
    }
    return false;
}

void lc_replay_finish(struct lc_replay *replay)
{
    struct lc_traced_process *process;
    struct lc_traced_resource *resource;
    struct lc_traced_memory *memory;
    SLIST_FOREACH(process, &replay->processes, link)
    json_object_put(process->name);
    STAILQ_FOREACH(resource, &replay->resources, link)
    {
        json_object_put(resource->description);
        lc_pages_clear(&resource->blocks);
    }
    STAILQ_FOREACH(memory, &replay->memories, link)
    {
        json_object_put(memory->description);
        lc_pages_clear(&memory->pages);
    }
    lc_map_finish(&replay->objects);
    lc_arena_finish(&replay->arena);
}
