#include "device/check/invocations.h"

#include "device/check/faults.h"
#include "device/check/incidents.h"
#include "device/check/reporter.h"
#include "device/command/variant.h"
#include "device/race/races.h"
#include "jit/access/watch.h"

#include <inttypes.h>

/* ---- Words ---- */

static void describe_shared(struct lc_text *text, const struct lc_node *node, const struct lc_race *race)
{
    uint32_t start_B;
    const char *variable = lc_variable_at(node, race->work.site, &start_B);
    if (variable)
        lc_text_add(text, "at: shared variable \"%s\", ", variable);
    else
        lc_text_add(text, "at: shared memory, ");
    lc_describe_bytes(text, (int64_t)race->offset_B - start_B, race->size_B);
}

/* The other side may have come through another block, whose bytes seem not to be the same. */
static void describe_alias(struct lc_incident *incident, const struct lc_page_table *table, uint64_t page)
{
    for (uint64_t at_B = 0; (at_B = lc_page_table_next_bound_B(table, at_B, table->size_B)) < table->size_B;
         at_B += LC_PAGE_B) {
        if (at_B / LC_PAGE_B != page && table->entries[at_B / LC_PAGE_B] == table->entries[page]) {
            incident->fix = "give each block a page of its own, or keep the command to one of them";
            lc_text_add(&incident->detail, "blocks %" PRIu64 " and %" PRIu64 " are bound to the same page",
                        at_B / LC_PAGE_B, page);
            return;
        }
    }
}

static struct lc_incident incident_of(const struct lc_race *race)
{
    struct lc_incident incident = {
        .mistake = race->resource ? LC_MISTAKE_RACE_IN_RESOURCE : LC_MISTAKE_RACE_IN_SHARED_MEMORY,
        .work = {lc_deed_of_touch(race->work.kind), race->work.site, race->work.invocation},
        .other = {lc_deed_of_touch(race->other.kind), race->other.site, race->other.invocation},
    };
    if (race->kind == LC_RACE_UNWRITTEN) {
        incident.mistake = LC_MISTAKE_UNWRITTEN_SHARED_MEMORY;
        incident.work.deed = "read";
        incident.other.deed = NULL;
    } else if (race->kind == LC_RACE_MISSED_BARRIER) {
        incident.mistake = LC_MISTAKE_MISSED_BARRIER;
        incident.work.deed = "reached";
        incident.other.deed = "missed";
    }
    return incident;
}

static void note_race(void *data, const struct lc_race *race)
{
    struct lc_node *node = data;
    const struct lc_incident model = incident_of(race);
    pthread_mutex_lock(&node->checker->mutex);
    struct lc_incident *incident = lc_incident_add(node, &model);
    if (incident && race->resource) {
        incident->object = lc_object_ref(lc_resource_of(race->resource));
        incident->offset_B = race->offset_B;
        incident->size_B = race->size_B;
        if (race->resource->table->sparse)
            describe_alias(incident, race->resource->table, race->offset_B / LC_PAGE_B);
    } else if (incident && race->kind != LC_RACE_MISSED_BARRIER) {
        describe_shared(&incident->detail, node, race);
    }
    pthread_mutex_unlock(&node->checker->mutex);
}

/* ---- Hooks ---- */

static void hear_access(const struct lc_watcher *watcher, const struct lc_access_event *event)
{
    if (watcher->node && watcher->node->races && (union lc_site_code){.bits = event->site}.in_shader)
        lc_races_access(watcher->node->races, event);
}

static void hear_probe(struct lc_thread_context *context, enum lc_probe_kind kind, uint32_t site, uint32_t lanes,
                       uint32_t detail)
{
    struct lc_node *node = context->watcher.node;
    if (kind == LC_PROBE_BEGIN)
        context->probing.fault_count = 0;
    if (node && kind == LC_PROBE_FAULT)
        lc_check_fault(context, site, lanes, detail);
    else if (node && node->races)
        lc_races_probe(node->races, kind, context, site, lanes, detail);
}

void lc_invocations_hook(struct lc_hooks *hooks)
{
    hooks->shader_accesses = hear_access;
    hooks->probed = hear_probe;
}

/* ---- Commands ---- */

void lc_invocations_begin(struct lc_node *node)
{
    const struct lc_program *program = lc_program_of(node->command);
    if (!node->checker->settings->sanitize || !program || !lc_program_needs_order(program))
        return;
    if (!node->queue->races)
        node->queue->races = lc_races_create();
    node->races = node->queue->races;
    if (node->races) {
        lc_races_begin_command(node->races, note_race, node);
        return;
    }
    pthread_mutex_lock(&node->checker->mutex);
    lc_checker_require(node->checker, false);
    pthread_mutex_unlock(&node->checker->mutex);
}

void lc_invocations_end(struct lc_node *node, bool cancelled)
{
    bool saw_all = !node->races || lc_races_end_command(node->races, cancelled);
    node->races = NULL;
    if (saw_all && !node->incident_count)
        return;
    pthread_mutex_lock(&node->checker->mutex);
    if (node->incident_count)
        lc_incidents_report(node);
    if (!saw_all)
        lc_findings_remark(node->checker,
                           "a command has more accesses than can be searched for races, so some may be missed");
    pthread_mutex_unlock(&node->checker->mutex);
}

void lc_invocations_finish(struct lc_checker *checker)
{
    for (uint32_t i = 0; i < checker->queue_count; i++)
        lc_races_destroy(checker->queues[i].races);
    lc_slot_owners_finish(checker);
}
