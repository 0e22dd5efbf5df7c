#include "tools/report/overview.h"

#include <string.h>

/* Past the first of these, further labels are left out; past the second, findings are only counted. */
enum { MAX_SOURCES = 1000, MAX_FINDINGS = 1000 };

struct lc_source {
    const char *command, *label;
};

struct lc_usage {
    struct lc_pages rises; /* of int64_t: how many more accesses a block has had than the one before it */
    uint32_t *sources, source_count;
};

static const char *keep(struct lc_replay *replay, const char *string)
{
    return string ? lc_arena_copy(&replay->arena, string, strlen(string) + 1) : NULL;
}

static struct lc_hash key_of(struct lc_source source)
{
    struct lc_hash key = lc_hash(source.command, strlen(source.command));
    return source.label ? lc_hash_more(key, source.label, strlen(source.label)) : key;
}

uint32_t lc_overview_source(struct lc_overview *overview, struct lc_replay *replay)
{
    const struct lc_traced_action *action = &replay->action;
    struct lc_source source = {action->command ? action->command : "",
                               action->label ? lc_label_group(&overview->labels, action->label) : NULL};
    if (overview->source_count >= MAX_SOURCES && !lc_map_get(&overview->source_numbers, key_of(source)))
        source.label = NULL;
    uint32_t *number = lc_replay_intern(replay, &overview->source_numbers, key_of(source), sizeof *number);
    if (!*number) {
        source = (struct lc_source){keep(replay, source.command), keep(replay, source.label)};
        LC_ARENA_PUSH(&replay->arena, overview->sources, overview->source_count, source);
        *number = overview->source_count;
    }
    return *number - 1;
}

void lc_overview_add_access(struct lc_overview *overview, struct lc_replay *replay, const struct lc_change *change,
                            uint32_t source)
{
    const struct lc_traced_resource *resource = change->resource;
    while (overview->usage_count <= resource->index)
        LC_ARENA_PUSH(&replay->arena, overview->usages, overview->usage_count, (struct lc_usage){0});
    struct lc_usage *usage = &overview->usages[resource->index];
    usage->rises.size_pg = resource->blocks.size_pg + 1;
    usage->rises.item_B = sizeof(int64_t);
    int64_t *start = lc_pages_make(&usage->rises, change->first_pg);
    int64_t *end = lc_pages_make(&usage->rises, change->first_pg + change->count_pg);
    lc_replay_require(replay, start && end);
    ++*start;
    --*end;

    const uint32_t key[] = {resource->index, source};
    bool *is_listed = lc_replay_intern(replay, &overview->source_uses, lc_hash(key, sizeof key), sizeof *is_listed);
    if (!*is_listed)
        LC_ARENA_PUSH(&replay->arena, usage->sources, usage->source_count, source);
    *is_listed = true;
}

/* Not as an object's first member. */
static void add_copy(struct lc_json *json, const char *key, json_object *value)
{
    lc_text_add(&json->text, ",\"%s\":%s", key, json_object_to_json_string_ext(value, JSON_C_TO_STRING_PLAIN));
}

void lc_overview_add_finding(struct lc_overview *overview, const struct lc_replay *replay)
{
    struct lc_json *json = &overview->findings;
    if (overview->finding_count++ >= MAX_FINDINGS)
        return;
    lc_json_begin_object(json, NULL);
    lc_json_uint(json, "moment", replay->moment);
    lc_json_string(json, "kind", lc_member_string(replay->event, "name"));
    lc_json_string(json, "severity", lc_member_string(replay->args, "severity"));
    lc_json_string(json, "message", lc_member_string(replay->args, "message"));
    if (replay->resource)
        lc_json_uint(json, "resource", replay->resource->index);
    if (lc_member(replay->args, "page"))
        lc_json_uint(json, "page", lc_member_number(replay->args, "page"));
    lc_json_end_object(json);
}

void lc_overview_add_curve(struct lc_overview *overview, const struct lc_replay *replay)
{
    lc_json_begin_object(&overview->curves, NULL);
    lc_json_uint(&overview->curves, "page_B", lc_member_number(replay->args, "page_B"));
    add_copy(&overview->curves, "sizes", lc_member(replay->args, "sizes"));
    lc_json_end_object(&overview->curves);
}

/* ---- Describing ---- */

static void begin_object(struct lc_json *json, const struct lc_traced_device *device, json_object *description,
                         uint64_t born, uint64_t died)
{
    lc_json_begin_object(json, NULL);
    lc_json_uint(json, "device", device->number);
    add_copy(json, "info", description);
    lc_json_uint(json, "born", born);
    if (died != LC_NEVER)
        lc_json_uint(json, "died", died);
}

/* "heat" has pairs: a number of blocks, and how many accesses each has had. */
static void describe_usage(struct lc_json *json, const struct lc_usage *usage)
{
    lc_json_begin_array(json, "sources");
    for (uint32_t i = 0; i < usage->source_count; i++)
        lc_json_uint(json, NULL, usage->sources[i]);
    lc_json_end_array(json);
    lc_json_begin_array(json, "heat");
    uint64_t page = 0, first_pg = 0, heat = 0;
    for (const int64_t *rise; (rise = lc_pages_next(&usage->rises, &page, UINT64_MAX)); page++) {
        if (!*rise)
            continue;
        lc_json_uint(json, NULL, page - first_pg);
        lc_json_uint(json, NULL, heat);
        first_pg = page;
        heat += (uint64_t)*rise;
    }
    lc_json_end_array(json);
}

static void describe_objects(const struct lc_overview *overview, const struct lc_replay *replay, struct lc_json *json)
{
    const struct lc_traced_device *device;
    const struct lc_traced_resource *resource;
    const struct lc_traced_memory *memory;
    lc_json_begin_array(json, "devices");
    STAILQ_FOREACH(device, &replay->devices, link)
    {
        lc_json_begin_object(json, NULL);
        lc_json_bool(json, "checks", device->checks);
        add_copy(json, "program", device->process->name);
        lc_json_end_object(json);
    }
    lc_json_end_array(json);
    lc_json_begin_array(json, "resources");
    STAILQ_FOREACH(resource, &replay->resources, link)
    {
        begin_object(json, resource->device, resource->description, resource->born, resource->died);
        describe_usage(json, resource->index < overview->usage_count ? &overview->usages[resource->index]
                                                                     : &(struct lc_usage){0});
        lc_json_end_object(json);
    }
    lc_json_end_array(json);
    lc_json_begin_array(json, "memories");
    STAILQ_FOREACH(memory, &replay->memories, link)
    {
        if (!memory->number)
            continue;
        begin_object(json, memory->device, memory->description, memory->born, memory->died);
        lc_json_uint(json, "number", memory->number);
        lc_json_end_object(json);
    }
    lc_json_end_array(json);
}

void lc_overview_describe(struct lc_overview *overview, const struct lc_replay *replay, struct lc_json *json)
{
    describe_objects(overview, replay, json);
    lc_json_begin_array(json, "sources");
    for (uint32_t i = 0; i < overview->source_count; i++) {
        const struct lc_source *source = &overview->sources[i];
        lc_json_begin_object(json, NULL);
        lc_json_string(json, "command", source->command);
        lc_json_string(json, "label", source->label ? lc_label_group(&overview->labels, source->label) : NULL);
        lc_json_end_object(json);
    }
    lc_json_end_array(json);
    lc_json_uint(json, "finding_count", overview->finding_count);
    lc_json_begin_array(json, "findings");
    lc_json_splice(json, &overview->findings);
    lc_json_end_array(json);
    lc_json_begin_array(json, "curves");
    lc_json_splice(json, &overview->curves);
    lc_json_end_array(json);
}

void lc_overview_finish(struct lc_overview *overview)
{
    for (uint32_t i = 0; i < overview->usage_count; i++)
        lc_pages_clear(&overview->usages[i].rises);
    lc_label_groups_finish(&overview->labels);
    lc_map_finish(&overview->source_numbers);
    lc_map_finish(&overview->source_uses);
    lc_text_finish(&overview->findings.text);
    lc_text_finish(&overview->curves.text);
}
