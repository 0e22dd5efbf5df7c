#include "icd/command/recycler.h"

#include "base/util.h"

#include <stdalign.h>

struct lc_vk_block {
    struct lc_vk_block *next;
    size_t size_B;
    alignas(max_align_t) char data[];
};

/* NULL: blocks of that size are not kept. */
static struct lc_vk_block **spare_list(const struct lc_allocator *core, size_t size_B)
{
    struct lc_vk_recycler *recycler = LC_CONTAINER_OF(core, struct lc_vk_recycler, core);
    uint32_t index = lc_log2(size_B | 1);
    return index < LC_VK_RECYCLED_SIZES ? &recycler->spare[index] : NULL;
}

static const struct lc_allocator *source_of(const struct lc_allocator *core)
{
    return LC_CONTAINER_OF(core, const struct lc_vk_recycler, core)->source;
}

static void give_back(const struct lc_allocator *source, struct lc_vk_block **list)
{
    struct lc_vk_block *block = *list;
    *list = block->next;
    source->release(source, block);
}

/* Blocks that are too small are dropped on the way, so a pool never holds more of a size than it once needed. */
static void *allocate(const struct lc_allocator *core, size_t size_B)
{
    const struct lc_allocator *source = source_of(core);
    struct lc_vk_block **list = spare_list(core, size_B), *block;
    while (list && *list && (*list)->size_B < size_B)
        give_back(source, list);
    if (list && *list) {
        block = *list;
        *list = block->next;
        return block->data;
    }
    block = source->allocate(source, sizeof *block + size_B);
    if (!block)
        return NULL;
    block->size_B = size_B;
    return block->data;
}

static void release(const struct lc_allocator *core, void *data)
{
    struct lc_vk_block *block = LC_CONTAINER_OF(data, struct lc_vk_block, data),
                       **list = spare_list(core, block->size_B);
    if (!list) {
        source_of(core)->release(source_of(core), block);
        return;
    }
    block->next = *list;
    *list = block;
}

void lc_vk_recycler_init(struct lc_vk_recycler *recycler, const struct lc_allocator *source)
{
    *recycler = (struct lc_vk_recycler){{allocate, release}, source};
}

void lc_vk_recycler_trim(struct lc_vk_recycler *recycler)
{
    for (uint32_t i = 0; i < LC_VK_RECYCLED_SIZES; i++)
        while (recycler->spare[i])
            give_back(recycler->source, &recycler->spare[i]);
}
