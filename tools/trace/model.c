#include "tools/trace/model.h"

struct lc_traced_block *lc_model_next_block(const struct lc_traced_resource *resource, uint64_t *page, uint64_t end_pg)
{
    for (struct lc_traced_block *block; (block = lc_pages_next(&resource->blocks, page, end_pg));) {
        ++*page;
        if (block->resource)
            return block;
    }
    return NULL;
}

struct lc_traced_block *lc_model_block(const struct lc_traced_resource *resource, uint64_t page)
{
    return lc_model_next_block(resource, &page, page + 1);
}

static void unbind(struct lc_memory_levels *levels, struct lc_traced_block *block)
{
    struct lc_traced_memory *memory = block->memory;
    bool was_last = true;
    if (memory) {
        const struct lc_traced_page *page = lc_pages_find(&memory->pages, block->memory_pg);
        LIST_REMOVE(block, in_page);
        was_last = LIST_EMPTY(&page->blocks);
        memory->used_pg -= was_last;
    }
    levels->bound_B -= LC_TRACE_PAGE_B;
    if (was_last && (!memory || memory->died == LC_NEVER))
        levels->resident_B -= LC_TRACE_PAGE_B;
    *block = (struct lc_traced_block){0};
}

bool lc_model_bind(struct lc_memory_levels *levels, const struct lc_traced_block *wanted)
{
    struct lc_traced_memory *memory = wanted->memory;
    struct lc_traced_block *block = lc_pages_make(&wanted->resource->blocks, wanted->page);
    struct lc_traced_page *page = memory ? lc_pages_make(&memory->pages, wanted->memory_pg) : NULL;
    if (!block || (memory && !page))
        return false;
    if (block->resource)
        unbind(levels, block);
    *block = *wanted;
    bool is_first = !memory || LIST_EMPTY(&page->blocks);
    if (memory) {
        LIST_INSERT_HEAD(&page->blocks, block, in_page);
        memory->used_pg += is_first;
    }
    levels->bound_B += LC_TRACE_PAGE_B;
    if (is_first && (!memory || memory->died == LC_NEVER))
        levels->resident_B += LC_TRACE_PAGE_B;
    return true;
}

void lc_model_unbind(struct lc_memory_levels *levels, const struct lc_traced_resource *resource, uint64_t first_pg,
                     uint64_t count_pg)
{
    uint64_t page = first_pg;
    for (struct lc_traced_block *block; (block = lc_model_next_block(resource, &page, first_pg + count_pg));)
        unbind(levels, block);
}

void lc_model_free(struct lc_memory_levels *levels, struct lc_traced_memory *memory, uint64_t moment)
{
    levels->resident_B -= memory->used_pg * LC_TRACE_PAGE_B;
    memory->died = moment;
}
