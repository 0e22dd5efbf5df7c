#include "device/check/history.h"

#include <stdlib.h>
#include <string.h>

static void release(const struct lc_page_step *step)
{
    lc_action_unref(step->action);
    lc_object_unref(step->resource);
}

static bool repeats(const struct lc_page_step *step, const struct lc_page_step *last)
{
    return step->resource == last->resource && step->page == last->page && strcmp(step->deed, last->deed) == 0;
}

void lc_history_add(struct lc_memory *memory, uint64_t memory_pg, const struct lc_page_step *step)
{
    struct lc_checker *checker = step->resource->checker;
    if (!checker->settings->check || !memory || !memory->pages || memory_pg >= memory->size_pg)
        return;
    struct lc_memory_page *page = &memory->pages[memory_pg];
    if (!page->history && !(page->history = lc_checker_alloc(checker, 1, sizeof *page->history)))
        return;
    struct lc_page_history *history = page->history;
    lc_action_ref(step->action);
    lc_object_ref(step->resource);
    if (history->count && repeats(step, &history->steps[history->count - 1])) {
        release(&history->steps[--history->count]);
    } else if (history->count == LC_MAX_PAGE_STEPS) {
        release(&history->steps[0]);
        memmove(history->steps, history->steps + 1, --history->count * sizeof *history->steps);
    }
    history->steps[history->count++] = *step;
}

const struct lc_page_history *lc_history_of_block(struct lc_resource *resource, uint64_t page, uint64_t *memory_pg)
{
    if (!resource->object.handle || !resource->info.sparse)
        return NULL;
    const struct lc_block *block = lc_resource_blocks(resource, page, &(uint64_t){1});
    if (!block || !block->memory || !block->memory->pages)
        return NULL;
    *memory_pg = block->memory_pg;
    return block->memory->pages[block->memory_pg].history;
}

void lc_history_destroy(struct lc_page_history *history)
{
    for (uint32_t i = 0; history && i < history->count; i++)
        release(&history->steps[i]);
    free(history);
}
