/* The rules about binds: against work, against each other, and those that the queue enforces. */
#include "device/check/history.h"
#include "device/check/listen.h"
#include "device/check/reporter.h"
#include "device/check/rules.h"

/* Of a block's unordered binds that agree, the oldest beyond this are forgotten. */
enum { MAX_KEPT_BINDINGS = 8 };

/* Pages that share a state, and what a batch binds to them. */
struct rebinding {
    struct lc_node *node;
    struct lc_resource *resource;
    uint64_t first_pg, count_pg;
    struct lc_memory *memory;
    uint64_t memory_pg;
};

static bool changes_nothing(const struct rebinding *change, const struct lc_block *block)
{
    return block->memory == change->memory && (!block->memory || block->memory_pg == change->memory_pg);
}

/* "Within a batch, a given range of a resource must not be bound more than once." A program cannot tell where its
 * opaque range has the metadata, so it may bind that by its flag as well. */
static bool may_repeat(const struct rebinding *change, const struct lc_block *block)
{
    const struct lc_resource *resource = change->resource;
    bool is_metadata = resource->info.partially_resident && lc_resource_required_pg(resource, change->first_pg, 1);
    return is_metadata || (!change->memory && !block->memory);
}

/* Across batches, the specification asks for an order only between binds to different memory. */
static enum lc_mistake judge_pair(const struct rebinding *change, const struct lc_block *block,
                                  const struct lc_block_binding *earlier)
{
    if (earlier->action == change->node->action)
        return may_repeat(change, block) ? LC_MISTAKE_NONE : LC_MISTAKE_BOUND_TWICE;
    bool agree = earlier->holds ? changes_nothing(change, block) : !earlier->gives_memory && !change->memory;
    return agree || lc_node_follows(change->node, earlier->action->epoch) ? LC_MISTAKE_NONE
                                                                          : LC_MISTAKE_BIND_AGAINST_BIND;
}

static void check_races(const struct rebinding *change, const struct lc_block *block)
{
    struct lc_node *node = change->node;
    struct lc_party bind = lc_binder(node->action, change->memory);
    for (const struct lc_use *use = block->uses; use; use = use->next) {
        struct lc_use here = *use;
        here.page = change->first_pg;
        bool follows = lc_node_follows(node, use->action->epoch);
        if (!follows && !use->stage)
            lc_findings_add_use(&here, change->count_pg, LC_MISTAKE_BIND_AGAINST_WORK, bind, NULL);
        if (follows && use->stage &&
            !lc_stage_clock_knows(&node->clock.stages, use->action->epoch.track, 1U << use->stage, use->tick))
            lc_findings_add_use(&here, change->count_pg, LC_MISTAKE_BIND_AGAINST_STAGE, bind, NULL);
    }
    for (const struct lc_block_binding *earlier = block->bindings; earlier; earlier = earlier->next) {
        enum lc_mistake mistake = judge_pair(change, block, earlier);
        if (mistake == LC_MISTAKE_NONE)
            continue;
        struct lc_party other =
            lc_binder(mistake == LC_MISTAKE_BOUND_TWICE ? NULL : earlier->action, earlier->gives_memory);
        lc_findings_add(node->checker, &(struct lc_finding){mistake, change->resource, change->first_pg,
                                                            change->count_pg, bind, other});
        return;
    }
}

static void count_required(const struct rebinding *change, const struct lc_block *block)
{
    struct lc_resource *resource = change->resource;
    struct lc_node *node = change->node;
    if (!block->memory == !change->memory || !lc_resource_required_pg(resource, change->first_pg, 1))
        return;
    if (change->memory) {
        resource->missing_pg--;
        resource->assured_tracks = 0;
        lc_checker_require(node->checker, lc_clock_learn(&resource->completed_by, node->epoch));
        lc_action_unref(resource->last_filler);
        resource->last_filler = lc_action_ref(node->action);
        return;
    }
    resource->missing_pg++;
    for (const struct lc_use *use = resource->uses; use; use = use->next) {
        if (!lc_node_follows(node, use->action->epoch))
            lc_findings_add_use(use, 1, lc_incompleteness(resource), lc_binder(node->action, false), NULL);
    }
}

/* The binds that are replaced stay for one more round: a later one that agrees with this need not come after this, but
 * must come after them. */
static void apply(const struct rebinding *change, struct lc_block *block)
{
    struct lc_node *node = change->node;
    bool agrees = changes_nothing(change, block);
    struct lc_block_binding **link = &block->bindings;
    for (uint32_t kept = 1; *link;) {
        struct lc_block_binding *earlier = *link;
        bool is_covered = agrees ? earlier->holds && lc_node_follows(node, earlier->action->epoch) : !earlier->holds;
        if (is_covered || kept++ >= MAX_KEPT_BINDINGS) {
            lc_binding_remove(link);
        } else {
            earlier->holds &= agrees;
            link = &earlier->next;
        }
    }
    lc_binding_insert(node->checker, &block->bindings,
                      &(struct lc_block_binding){NULL, node->action, change->memory, .holds = true});
    lc_object_ref(change->memory);
    lc_object_unref(block->memory);
    block->memory = change->memory;
    block->memory_pg = change->memory_pg;
}

static void remember(const struct rebinding *change, const struct lc_block *block)
{
    struct lc_page_step step = {"unbound", change->node->action, change->resource, change->first_pg};
    if (changes_nothing(change, block))
        return;
    lc_history_add(block->memory, block->memory_pg, &step);
    step.deed = "bound";
    lc_history_add(change->memory, change->memory_pg, &step);
}

static void bind_pages(struct lc_node *node, struct lc_resource *resource, const struct lc_page_bind *bind)
{
    struct rebinding change = {node, resource, .memory = lc_find_memory(node->checker, bind->allocation)};
    for (uint64_t done_pg = 0; done_pg < bind->count_pg; done_pg += change.count_pg) {
        change.first_pg = bind->first_pg + done_pg;
        change.count_pg = change.memory ? 1 : bind->count_pg - done_pg;
        change.memory_pg = bind->allocation_offset_B / LC_PAGE_B + done_pg;
        struct lc_block *block = lc_resource_blocks(resource, change.first_pg, &change.count_pg);
        if (!block)
            return;
        check_races(&change, block);
        count_required(&change, block);
        remember(&change, block);
        apply(&change, block);
    }
    if (change.memory)
        change.memory->backs_blocks = true;
    if (resource->object.handle)
        LC_TELL(node->checker, bound, &node->action->info, &resource->info, bind,
                change.memory ? change.memory->object.id : 0);
}

void lc_check_bind_pages(const struct lc_page_table *table, const struct lc_page_bind *bind)
{
    struct lc_resource *resource = lc_resource_of(table->watch);
    pthread_mutex_lock(&resource->checker->mutex);
    struct lc_node *node = lc_running_node(resource->checker);
    if (node && !resource->checker->failed)
        bind_pages(node, resource, bind);
    pthread_mutex_unlock(&resource->checker->mutex);
}

bool lc_check_refuse_bind(const struct lc_page_table *table, const char *which, const char *rule)
{
    struct lc_resource *resource = lc_resource_of(table->watch);
    struct lc_checker *checker = resource->checker;
    pthread_mutex_lock(&checker->mutex);
    struct lc_node *node = lc_running_node(checker);
    bool reported = node && lc_findings_report(checker, &(struct lc_finding){
                                                            .mistake = LC_MISTAKE_BROKEN_RULE,
                                                            .resource = resource,
                                                            .work = {node->action, "requested"},
                                                            .detail = which,
                                                            .rule = rule,
                                                        });
    pthread_mutex_unlock(&checker->mutex);
    return reported;
}

bool lc_check_refuse_queue(struct lc_checker *checker, const struct lc_queue *queue, const char *rule)
{
    pthread_mutex_lock(&checker->mutex);
    const struct lc_checked_queue *checked = lc_checker_queue(checker, queue);
    struct lc_text which = {0};
    lc_text_add(&which, "all binds of a call on queue %u.%u", checked->family, checked->index);
    bool reported =
        lc_findings_report(checker, &(struct lc_finding){LC_MISTAKE_WRONG_QUEUE, .detail = which.chars, .rule = rule});
    pthread_mutex_unlock(&checker->mutex);
    lc_text_finish(&which);
    return reported;
}
