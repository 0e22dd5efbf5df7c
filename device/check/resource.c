#include "device/check/resource.h"

#include "device/check/history.h"

#include <stdlib.h>

/* Neighbours share one state until they differ, so that a clear or an unbind of a vast, empty range stays cheap. */
enum { GROUP_PG = 128 };

struct lc_block_group {
    struct lc_block all;
    struct lc_block *blocks; /* NULL: `all` stands for each */
};

static uint64_t group_count(const struct lc_resource *resource)
{
    return resource->watch.last_pg / GROUP_PG + 1;
}

static uint64_t group_pg(const struct lc_resource *resource)
{
    return LC_MIN(resource->watch.last_pg + 1, (uint64_t)GROUP_PG);
}

/* ---- Uses ---- */

static void release_use(struct lc_use *use, bool keeps_resource)
{
    lc_action_unref(use->action);
    if (keeps_resource)
        lc_object_unref(use->resource);
}

static void clear_uses(struct lc_use **list, bool keeps_resource)
{
    while (*list) {
        struct lc_use *first = *list;
        *list = first->next;
        release_use(first, keeps_resource);
        free(first);
    }
}

void lc_uses_add(struct lc_use **list, const struct lc_use *use, bool keeps_resource)
{
    while (*list && ((*list)->action->queue != use->action->queue || (*list)->stage != use->stage))
        list = &(*list)->next;
    if (*list && (*list)->action == use->action)
        return;
    if (*list)
        release_use(*list, keeps_resource);
    else if (!(*list = lc_checker_alloc(use->resource->checker, 1, sizeof **list)))
        return;
    struct lc_use *next = (*list)->next;
    **list = *use;
    (*list)->next = next;
    lc_action_ref(use->action);
    if (keeps_resource)
        lc_object_ref(use->resource);
}

/* ---- Blocks ---- */

void lc_binding_insert(struct lc_checker *checker, struct lc_block_binding **link,
                       const struct lc_block_binding *binding)
{
    struct lc_block_binding *copy = lc_checker_alloc(checker, 1, sizeof *copy);
    if (!copy)
        return;
    *copy = (struct lc_block_binding){*link, lc_action_ref(binding->action), binding->gives_memory, binding->holds};
    *link = copy;
}

void lc_binding_remove(struct lc_block_binding **link)
{
    struct lc_block_binding *removed = *link;
    *link = removed->next;
    lc_action_unref(removed->action);
    free(removed);
}

static void finish_block(struct lc_block *block)
{
    while (block->bindings)
        lc_binding_remove(&block->bindings);
    clear_uses(&block->uses, false);
    lc_object_unref(block->memory);
}

static void copy_hole(struct lc_checker *checker, struct lc_block *to, const struct lc_block *from)
{
    struct lc_block_binding **end = &to->bindings;
    for (const struct lc_block_binding *binding = from->bindings; binding; binding = binding->next) {
        lc_binding_insert(checker, end, binding);
        end = *end ? &(*end)->next : end;
    }
    for (const struct lc_use *use = from->uses; use; use = use->next)
        lc_uses_add(&to->uses, use, false);
}

static bool split_group(const struct lc_resource *resource, struct lc_block_group *group)
{
    group->blocks = lc_checker_alloc(resource->checker, group_pg(resource), sizeof *group->blocks);
    if (!group->blocks)
        return false;
    for (uint64_t i = 0; i < group_pg(resource); i++)
        copy_hole(resource->checker, &group->blocks[i], &group->all);
    finish_block(&group->all);
    return true;
}

struct lc_block *lc_resource_blocks(struct lc_resource *resource, uint64_t first_pg, uint64_t *count_pg)
{
    struct lc_block_group *group = &resource->groups[first_pg / GROUP_PG];
    bool whole = !group->blocks && first_pg % GROUP_PG == 0 && *count_pg >= GROUP_PG;
    *count_pg = whole ? GROUP_PG : 1;
    if (whole)
        return &group->all;
    return group->blocks || split_group(resource, group) ? &group->blocks[first_pg % GROUP_PG] : NULL;
}

const struct lc_block *lc_resource_block(const struct lc_resource *resource, uint64_t page)
{
    const struct lc_block *blocks = resource->groups[page / GROUP_PG].blocks;
    return blocks && blocks[page % GROUP_PG].memory ? &blocks[page % GROUP_PG] : NULL;
}

bool lc_resource_is_bound_to(const struct lc_resource *resource, uint64_t page, const struct lc_memory *memory,
                             uint64_t memory_pg)
{
    if (!resource->object.handle)
        return false;
    if (!resource->info.sparse)
        return resource->memory == memory;
    const struct lc_block *block = lc_resource_block(resource, page);
    return block && block->memory == memory && block->memory_pg == memory_pg;
}

/* ---- Resources ---- */

uint64_t lc_resource_required_pg(const struct lc_resource *resource, uint64_t first_pg, uint64_t count_pg)
{
    const struct lc_image *image = resource->info.image;
    if (!resource->info.partially_resident)
        return count_pg;
    uint64_t required_pg = 0;
    for (uint32_t i = 0; image && i < image->format->plane_count; i++) {
        const struct lc_plane_layout *layout = &image->planes[i].layout;
        uint64_t begin_pg = LC_MAX(layout->metadata_offset_B / LC_PAGE_B, first_pg);
        uint64_t end_pg =
            LC_MIN((layout->metadata_offset_B + layout->metadata_size_B) / LC_PAGE_B, first_pg + count_pg);
        required_pg += begin_pg < end_pg ? end_pg - begin_pg : 0;
    }
    return required_pg;
}

static bool init_resource(struct lc_resource *resource)
{
    struct lc_checker *checker = resource->checker;
    if (resource->info.image) {
        *resource->image = *resource->info.image;
        for (uint32_t i = 0; i < LC_MAX_PLANES; i++)
            resource->image->planes[i].table = NULL;
        resource->info.image = resource->image;
    }
    uint64_t size_pg = LC_MAX(lc_div_round_up(resource->info.size_B, LC_PAGE_B), 1);
    uint64_t mark_count = size_pg + !resource->info.sparse; /* an ordinary one may start inside a page */
    resource->watch = (struct lc_page_watch){lc_checker_alloc(checker, mark_count, sizeof(uint32_t)), mark_count - 1,
                                             .id = resource->info.id};
    if (resource->info.sparse) {
        resource->groups = lc_checker_alloc(checker, group_count(resource), sizeof *resource->groups);
        resource->required_pg = resource->missing_pg = lc_resource_required_pg(resource, 0, size_pg);
    }
    return resource->watch.marks && (resource->groups || !resource->info.sparse);
}

void lc_check_add_resource(struct lc_checker *checker, const void *handle, struct lc_page_table *table,
                           const struct lc_resource_info *info)
{
    pthread_mutex_lock(&checker->mutex);
    struct lc_resource *resource =
        lc_checker_alloc(checker, 1, sizeof *resource + (info->image ? sizeof *info->image : 0));
    if (resource) {
        *resource = (struct lc_resource){
            .object = lc_object_make(checker, info->image ? VK_OBJECT_TYPE_IMAGE : VK_OBJECT_TYPE_BUFFER, handle),
            .checker = checker,
            .info = *info,
            .table = table,
        };
        resource->info.id = resource->object.id;
        resource->info.watch = &resource->watch;
        if (init_resource(resource) && lc_object_register(checker, &resource->object)) {
            if (lc_settings_watch(checker->settings))
                lc_page_table_watch(table, &resource->watch);
            lc_resource_announce(resource);
        } else {
            lc_resource_retire(resource);
        }
    }
    pthread_mutex_unlock(&checker->mutex);
}

void lc_resource_announce(struct lc_resource *resource)
{
    resource->info.name = resource->object.name;
    LC_TELL(resource->checker, resource_described, &resource->info);
}

void lc_resource_retire(struct lc_resource *resource)
{
    LC_TELL_ORDER(resource->checker, resource_goes, resource);
    for (uint64_t i = 0; resource->groups && i < group_count(resource); i++) {
        struct lc_block_group *group = &resource->groups[i];
        finish_block(&group->all);
        for (uint64_t block = 0; group->blocks && block < group_pg(resource); block++)
            finish_block(&group->blocks[block]);
        free(group->blocks);
    }
    free(resource->groups);
    free((void *)resource->watch.marks);
    clear_uses(&resource->uses, false);
    lc_clock_finish(&resource->completed_by);
    lc_action_unref(resource->last_filler);
    lc_object_unref(resource->memory);
    lc_object_unref(resource);
}

/* ---- Memory ---- */

struct lc_memory *lc_find_memory(struct lc_checker *checker, const struct lc_allocation *allocation)
{
    return allocation ? lc_map_get(&checker->memories, lc_address_key(allocation)) : NULL;
}

/* Binds that wait may name freed memory, so it stays in the map until another allocation has the address. */
void lc_check_add_memory(struct lc_checker *checker, const void *handle, const struct lc_allocation *allocation)
{
    pthread_mutex_lock(&checker->mutex);
    struct lc_memory *previous = lc_find_memory(checker, allocation);
    struct lc_memory *memory = lc_checker_alloc(checker, 1, sizeof *memory);
    if (memory && lc_checker_require(checker, lc_map_put(&checker->memories, lc_address_key(allocation), memory))) {
        lc_object_unref(previous);
        *memory = (struct lc_memory){
            .object = lc_object_make(checker, VK_OBJECT_TYPE_DEVICE_MEMORY, handle),
            .data = lc_allocation_data(allocation),
            .size_B = lc_allocation_size_B(allocation),
            .size_pg = lc_div_round_up(lc_allocation_size_B(allocation), LC_PAGE_B),
        };
        memory->pages = lc_checker_alloc(checker, memory->size_pg, sizeof *memory->pages);
        lc_object_register(checker, &memory->object);
        lc_memory_announce(checker, memory);
    } else {
        free(memory);
    }
    pthread_mutex_unlock(&checker->mutex);
}

void lc_memory_announce(struct lc_checker *checker, const struct lc_memory *memory)
{
    LC_TELL(checker, memory_described,
            &(struct lc_memory_info){memory->object.id, memory->object.name, memory->size_B});
}

void lc_check_expose_memory(struct lc_checker *checker, const struct lc_allocation *allocation, bool is_external)
{
    pthread_mutex_lock(&checker->mutex);
    struct lc_memory *memory = lc_find_memory(checker, allocation);
    if (memory) {
        memory->is_exposed = true;
        memory->is_external |= is_external;
    }
    pthread_mutex_unlock(&checker->mutex);
}

void lc_memory_clear(struct lc_memory *memory)
{
    for (uint64_t i = 0; memory->pages && i < memory->size_pg; i++) {
        lc_object_unref(memory->pages[i].writer);
        lc_action_unref(memory->pages[i].action);
        lc_history_destroy(memory->pages[i].history);
    }
    free(memory->pages);
    memory->pages = NULL;
    clear_uses(&memory->uses, true);
}
