#include "device/check/rules.h"

#include "device/check/contents.h"
#include "device/check/reporter.h"

static enum lc_mistake miss(const struct lc_use *use)
{
    return lc_touch_writes(use->kind) ? LC_MISTAKE_UNBOUND_WRITE : LC_MISTAKE_UNBOUND_READ;
}

void lc_report_trap(const struct lc_use *use)
{
    lc_findings_force(use->resource->checker,
                      &(struct lc_finding){miss(use), use->resource, use->page, 1, lc_user(use)});
}

static void check_complete(const struct lc_node *node, const struct lc_use *use)
{
    struct lc_resource *resource = use->resource;
    uint32_t track = 1U << node->epoch.track;
    if (!(resource->assured_tracks & track) && lc_clock_covers(&node->clock, &resource->completed_by))
        resource->assured_tracks |= track;
    if (resource->missing_pg || !(resource->assured_tracks & track)) {
        bool blames_bind = !resource->missing_pg && !lc_node_follows(node, resource->last_filler->epoch);
        lc_findings_add_use(use, 1, lc_incompleteness(resource),
                            lc_binder(blames_bind ? resource->last_filler : NULL, true), NULL);
    }
    lc_uses_add(&resource->uses, use, false);
}

static void use_blocks(const struct lc_node *node, const struct lc_use *use, struct lc_block *block, uint64_t count_pg)
{
    const struct lc_block_binding *racing = block->bindings;
    while (racing && lc_node_follows(node, racing->action->epoch))
        racing = racing->next;
    if (racing)
        lc_findings_add_use(use, count_pg, LC_MISTAKE_BIND_AGAINST_WORK,
                            lc_binder(racing->action, racing->gives_memory), NULL);
    lc_uses_add(&block->uses, use, false);

    struct lc_memory *memory = block->memory;
    if (!memory) {
        if (use->resource->info.partially_resident && lc_touch_is_plain(use->kind))
            lc_findings_add_use(use, count_pg, miss(use), (struct lc_party){0}, NULL);
    } else if (!memory->pages) {
        lc_findings_add_use(use, 1, LC_MISTAKE_FREED_MEMORY, lc_binder(block->bindings->action, true), memory);
    } else {
        lc_uses_add(&memory->uses, use, true);
        lc_check_contents(node, use, block);
    }
}

/* Load and store operations cover the render area whatever is drawn, so they neither touch nor miss a block. */
static void tell_touched(const struct lc_use *use, const struct lc_touched_pages *run)
{
    struct lc_resource *resource = use->resource;
    if (resource->object.handle && use->kind != LC_TOUCH_LOAD && use->kind != LC_TOUCH_STORE)
        LC_TELL(resource->checker, touched, &use->action->info, &resource->info, run);
}

void lc_check_use(struct lc_node *node, const struct lc_use *use, uint64_t count_pg)
{
    struct lc_resource *resource = use->resource;
    if (resource->required_pg)
        check_complete(node, use);
    struct lc_touched_pages run = {use->page, 0, use->kind};
    struct lc_use part = *use;
    for (uint64_t end_pg = use->page + count_pg, part_pg; (part_pg = end_pg - part.page); part.page += part_pg) {
        struct lc_block *block = lc_resource_blocks(resource, part.page, &part_pg);
        if (!block)
            return;
        use_blocks(node, &part, block, part_pg);
        if (run.count_pg && run.missed != !block->memory) {
            tell_touched(use, &run);
            run = (struct lc_touched_pages){part.page, 0, use->kind};
        }
        run.count_pg += part_pg;
        run.missed = !block->memory;
    }
    tell_touched(use, &run);
}

/* Work that the host has not seen end might as well have run after this. */
void lc_check_free(struct lc_checker *checker, struct lc_memory *memory)
{
    for (const struct lc_use *use = memory->uses; use; use = use->next) {
        if (!checker->sync->lost && !lc_clock_knows(&checker->host, use->action->epoch))
            lc_findings_add_use(use, 1, LC_MISTAKE_FREED_MEMORY, (struct lc_party){0}, memory);
    }
    lc_findings_flush(checker);
    LC_TELL_ORDER(checker, memory_goes, memory);
    lc_memory_clear(memory);
    LC_TELL(checker, memory_freed, memory->object.id);
}
