#include "device/check/discards.h"

#include "device/check/history.h"
#include "device/surface/ranges.h"

struct discard {
    struct lc_node *node;
    struct lc_action *action;
    struct lc_resource *resource; /* of the run */
    struct lc_page_run run;       /* that has not been told yet */
};

static void tell(const struct discard *discard)
{
    if (discard->run.count_pg && discard->resource->object.handle)
        LC_TELL(discard->node->checker, discarded, &discard->action->info, &discard->resource->info, discard->run);
}

static void discard_block(struct discard *discard, struct lc_resource *resource, uint64_t page)
{
    const struct lc_block *block = lc_resource_block(resource, page);
    bool continues = resource == discard->resource && page - discard->run.first_pg <= discard->run.count_pg;
    if (!block || (continues && page - discard->run.first_pg < discard->run.count_pg))
        return;
    if (!discard->action &&
        !(discard->action = lc_action_of_command(discard->node, lc_command_name(discard->node->command))))
        return;
    if (!continues) {
        tell(discard);
        discard->resource = resource;
        discard->run = (struct lc_page_run){page, 0};
    }
    discard->run.count_pg++;
    lc_history_add(block->memory, block->memory_pg,
                   &(struct lc_page_step){"discarded", discard->action, resource, page});
}

static void discard_range(void *data, struct lc_buffer_range range)
{
    uint64_t end_B = range.offset_B + range.size_B;
    for (uint64_t at_B = range.offset_B;
         range.table->watch && at_B < end_B && (at_B = lc_page_table_next_bound_B(range.table, at_B, end_B)) < end_B;
         at_B = (at_B / LC_PAGE_B + 1) * LC_PAGE_B)
        discard_block(data, lc_resource_of(range.table->watch), at_B / LC_PAGE_B);
}

void lc_note_discards(struct lc_node *node)
{
    enum lc_command_kind kind = node->command->kind;
    if (kind == LC_COMMAND_BEGIN_RENDERING)
        node->queue->rendering = node->command->rendering;
    else if (kind != LC_COMMAND_END_RENDERING && kind != LC_COMMAND_DEPENDENCY)
        return;
    struct discard discard = {node};
    pthread_mutex_lock(&node->checker->mutex);
    lc_visit_discards(&(struct lc_range_visitor){discard_range, &discard, .by_pages = true, .skips_ordinary = true},
                      node->queue->rendering, node->command);
    tell(&discard);
    lc_action_unref(discard.action);
    pthread_mutex_unlock(&node->checker->mutex);
}
