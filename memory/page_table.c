#include "memory/page_table.h"

#include "base/util.h"
#include "memory/flat_range.h"
#include "memory/heap.h"
#include "memory/page_arrays.h"

#include <stdlib.h>
#include <string.h>

struct lc_page_bookkeeping {
    struct lc_heap *heap;
    pthread_mutex_t mutex;
    struct lc_page_arrays arrays;
    struct lc_flat_range flat; /* if the heap uses the MMU. Entries then point into it. */
};

void lc_page_table_init_ordinary(struct lc_page_table *table, uint64_t size_B)
{
    *table = (struct lc_page_table){
        .entries = &table->huge_entry,
        .page_shift = LC_HUGE_PAGE_SHIFT,
        .size_B = size_B,
        .hole_page = lc_zero_page(),
    };
}

static bool is_paged_ordinary(const struct lc_page_table *table)
{
    return !table->sparse && table->page_shift == LC_PAGE_SHIFT;
}

/* As in a sparse table, the entries have one more at each end. */
bool lc_page_table_init_paged(struct lc_page_table *table, uint64_t size_B)
{
    lc_page_table_init_ordinary(table, size_B);
    _Atomic(uint8_t *) *array = calloc(lc_div_round_up(size_B, LC_PAGE_B) + 2, sizeof *array);
    if (!array)
        return false;
    table->entries = array + 1;
    table->page_shift = LC_PAGE_SHIFT;
    return true;
}

void lc_page_table_bind_whole(struct lc_page_table *table, struct lc_allocation *allocation, uint64_t offset_B)
{
    struct lc_allocation *previous = table->huge_owner;
    lc_allocation_ref(allocation);
    table->huge_owner = allocation;
    table->huge_entry = allocation->data + offset_B;
    for (uint64_t page = 0; is_paged_ordinary(table) && page * LC_PAGE_B < table->size_B; page++)
        atomic_store_explicit(&table->entries[page], table->huge_entry + page * LC_PAGE_B, memory_order_relaxed);
    if (previous)
        lc_allocation_unref(previous);
    if (offset_B < allocation->size_B)
        lc_allocation_expect_use(allocation, offset_B, LC_MIN(table->size_B, allocation->size_B - offset_B));
}

void lc_page_table_watch(struct lc_page_table *table, struct lc_page_watch *watch)
{
    static_assert(offsetof(struct lc_page_table, huge_entry) == offsetof(struct lc_page_table, watch) + sizeof(void *),
                  "");
    table->watch = watch;
    watch->table = table;
    if (table->page_shift == LC_PAGE_SHIFT)
        table->entries[-1] = (uint8_t *)watch;
}

void lc_page_table_count(_Atomic(uint8_t *) *entries, uint32_t lanes)
{
    struct lc_page_watch *watch = lc_watch_of_entries(entries);
    if (watch)
        atomic_fetch_add_explicit(&watch->counters[LC_COUNTER_LOOKUPS], __builtin_popcount(lanes),
                                  memory_order_relaxed);
}

static void destroy_bookkeeping(struct lc_page_bookkeeping *pages)
{
    lc_page_arrays_finish(&pages->arrays);
    lc_flat_range_finish(&pages->flat);
    free(pages);
}

static bool join_heap(struct lc_page_bookkeeping *pages)
{
    struct lc_heap *heap = pages->heap;
    pthread_mutex_lock(&heap->tables_mutex);
    bool fits = pages->arrays.size_pg * LC_PAGE_B <= LC_SPARSE_ADDRESS_SPACE_B - heap->sparse_reserved_B;
    if (fits)
        heap->sparse_reserved_B += pages->arrays.size_pg * LC_PAGE_B;
    pthread_mutex_unlock(&heap->tables_mutex);
    return fits;
}

static void leave_heap(struct lc_page_bookkeeping *pages)
{
    struct lc_heap *heap = pages->heap;
    pthread_mutex_lock(&heap->tables_mutex);
    heap->sparse_reserved_B -= pages->arrays.size_pg * LC_PAGE_B;
    pthread_mutex_unlock(&heap->tables_mutex);
}

bool lc_page_table_init_sparse(struct lc_page_table *table, struct lc_heap *heap, uint64_t size_B)
{
    lc_page_table_init_ordinary(table, size_B);
    struct lc_page_bookkeeping *pages = size_B <= LC_SPARSE_ADDRESS_SPACE_B ? malloc(sizeof(*pages)) : NULL;
    if (!pages)
        return false;
    *pages = (struct lc_page_bookkeeping){.heap = heap, .mutex = PTHREAD_MUTEX_INITIALIZER};
    if (!lc_page_arrays_init(&pages->arrays, lc_div_round_up(size_B, LC_PAGE_B)) ||
        (heap->uses_mmu && !lc_flat_range_init(&pages->flat, size_B)) || !join_heap(pages)) {
        destroy_bookkeeping(pages);
        return false;
    }
    table->entries = pages->arrays.entries;
    table->page_shift = LC_PAGE_SHIFT;
    table->huge_entry = pages->flat.data;
    table->sparse = pages;
    table->hole_page = heap->hole_page;
    return true;
}

/* Of an allocation's `host_pages`. The page can be read back from it. */
static struct lc_hash key_of_page(const struct lc_page_bookkeeping *pages, uint64_t page)
{
    const uintptr_t entry = (uintptr_t)&pages->arrays.entries[page];
    return (struct lc_hash){.low = lc_hash(&entry, sizeof entry).low, .high = page};
}

/* The entry changes before the last owner is released, so that work which begins later cannot see its address. */
static void set_page(struct lc_page_bookkeeping *pages, uint64_t page, uint8_t *data, uint32_t owner)
{
    uint32_t last_owner = lc_page_arrays_set(&pages->arrays, page, data, owner);
    if (!last_owner)
        return;
    struct lc_heap *heap = pages->heap;
    struct lc_allocation *released = heap->owners[last_owner].allocation;
    if (released->kind == LC_ALLOCATION_IMPORTED_HOST && last_owner != owner) {
        pthread_mutex_lock(&heap->mutex);
        lc_map_remove(&released->host_pages, key_of_page(pages, page));
        pthread_mutex_unlock(&heap->mutex);
    }
    lc_allocation_unref(released);
}

static void unbind_pages(struct lc_page_bookkeeping *pages, uint64_t first_pg, uint64_t end_pg)
{
    for (uint64_t page = first_pg; (page = lc_bitmap_next(&pages->arrays.bound, page, end_pg)) < end_pg; page++)
        set_page(pages, page, NULL, 0);
}

void lc_page_table_finish(struct lc_page_table *table)
{
    if (table->huge_owner)
        lc_allocation_unref(table->huge_owner);
    if (is_paged_ordinary(table))
        free((void *)(table->entries - 1));
    struct lc_page_bookkeeping *pages = table->sparse;
    if (!pages)
        return;
    pthread_mutex_lock(&pages->mutex);
    unbind_pages(pages, 0, pages->arrays.size_pg);
    pthread_mutex_unlock(&pages->mutex);
    leave_heap(pages);
    destroy_bookkeeping(pages);
}

/* Returns how many of the bind's pages there was memory to list. */
static uint64_t list_host_pages(struct lc_page_bookkeeping *pages, const struct lc_page_bind *bind)
{
    struct lc_allocation *allocation = bind->allocation;
    uint64_t count_pg = 0;
    pthread_mutex_lock(&pages->heap->mutex);
    while (!allocation->freed && count_pg < bind->count_pg &&
           lc_map_put(&allocation->host_pages, key_of_page(pages, bind->first_pg + count_pg), pages))
        count_pg++;
    pthread_mutex_unlock(&pages->heap->mutex);
    return count_pg;
}

static uint64_t bindable_pg(struct lc_page_bookkeeping *pages, const struct lc_page_bind *bind)
{
    if (!bind->allocation || bind->allocation->freed)
        return 0;
    return bind->allocation->kind == LC_ALLOCATION_IMPORTED_HOST ? list_host_pages(pages, bind) : bind->count_pg;
}

static void bind_pages(struct lc_page_bookkeeping *pages, const struct lc_page_bind *bind, uint64_t count_pg)
{
    struct lc_allocation *allocation = bind->allocation;
    lc_allocation_ref_many(allocation, count_pg);
    uint8_t *data =
        pages->flat.data ? pages->flat.data + bind->first_pg * LC_PAGE_B : allocation->data + bind->allocation_offset_B;
    for (uint64_t i = 0; i < count_pg; i++)
        set_page(pages, bind->first_pg + i, data + i * LC_PAGE_B, allocation->id);

    if (!allocation->has_huge_pages && allocation->references * LC_PAGE_B > allocation->size_B) {
        allocation->has_huge_pages = true;
        lc_allocation_expect_use(allocation, 0, allocation->size_B);
    }
}

/* Maps the first `count_pg` pages of the bind, and makes holes of the rest. Pages that are holes already cost no call.
 */
static bool bind_flat(struct lc_page_bookkeeping *pages, const struct lc_page_bind *bind, uint64_t count_pg)
{
    uint64_t end_pg = bind->first_pg + bind->count_pg;
    uint64_t stale_pg = lc_bitmap_next(&pages->arrays.bound, bind->first_pg + count_pg, end_pg);
    return (!count_pg || lc_flat_range_bind(&pages->flat, bind->first_pg * LC_PAGE_B, count_pg * LC_PAGE_B,
                                            bind->allocation, bind->allocation_offset_B)) &&
           (stale_pg >= end_pg ||
            lc_flat_range_bind(&pages->flat, stale_pg * LC_PAGE_B, (end_pg - stale_pg) * LC_PAGE_B, NULL, 0));
}

bool lc_page_table_bind(struct lc_page_table *table, const struct lc_page_bind *bind)
{
    struct lc_page_bookkeeping *pages = table->sparse;
    pthread_mutex_lock(&pages->mutex);
    uint64_t count_pg = bindable_pg(pages, bind);
    bool is_done = count_pg == bind->count_pg || !bind->allocation || bind->allocation->freed;
    if (pages->flat.data)
        is_done &= bind_flat(pages, bind, count_pg);
    if (count_pg)
        bind_pages(pages, bind, count_pg);
    unbind_pages(pages, bind->first_pg + count_pg, bind->first_pg + bind->count_pg);
    pthread_mutex_unlock(&pages->mutex);
    return is_done;
}

void lc_page_table_prefetch(const struct lc_page_table *table, uint64_t page)
{
    const struct lc_page_bookkeeping *pages = table->sparse;
    if (pages && page < pages->arrays.size_pg) {
        __builtin_prefetch(&pages->arrays.entries[page], true);
        __builtin_prefetch(&pages->arrays.owners[page], true);
    }
}

/* A table that was listed cannot leave the heap meanwhile, though its pages may be bound anew. */
bool lc_page_tables_unbind_host_memory(struct lc_allocation *allocation)
{
    struct lc_heap *heap = allocation->heap;
    pthread_mutex_lock(&heap->tables_mutex);
    pthread_mutex_lock(&heap->mutex);
    struct lc_map listed = allocation->host_pages;
    allocation->host_pages = (struct lc_map){0};
    pthread_mutex_unlock(&heap->mutex);

    for (size_t i = 0; i < listed.capacity; i++) {
        struct lc_page_bookkeeping *pages = listed.entries[i].value;
        if (!pages)
            continue;
        uint64_t page = listed.entries[i].key.high;
        pthread_mutex_lock(&pages->mutex);
        if (pages->arrays.owners[page] == allocation->id) {
            if (pages->flat.data)
                bind_flat(pages, &(struct lc_page_bind){page, 1}, 0);
            set_page(pages, page, NULL, 0);
        }
        pthread_mutex_unlock(&pages->mutex);
    }
    pthread_mutex_unlock(&heap->tables_mutex);
    bool was_ever_paged = listed.capacity;
    lc_map_finish(&listed);
    return was_ever_paged;
}

uint64_t lc_page_table_next_bound_B(const struct lc_page_table *table, uint64_t offset_B, uint64_t end_B)
{
    if (offset_B >= end_B)
        return end_B;
    if (!table->sparse)
        return table->huge_entry ? offset_B : end_B;
    uint64_t page =
        lc_bitmap_next(&table->sparse->arrays.bound, offset_B / LC_PAGE_B, lc_div_round_up(end_B, LC_PAGE_B));
    return LC_CLAMP(page * LC_PAGE_B, offset_B, end_B);
}

void lc_page_table_read(const struct lc_page_table *table, uint64_t offset_B, void *to, uint64_t size_B)
{
    for (uint64_t done_B = 0; done_B < size_B;) {
        struct lc_span span = lc_page_table_span(table, offset_B + done_B, size_B - done_B);
        if (span.data)
            memcpy((uint8_t *)to + done_B, span.data, span.size_B);
        else
            lc_read_hole(table, offset_B + done_B, (uint8_t *)to + done_B, span.size_B);
        done_B += span.size_B;
    }
}

void lc_page_table_write(const struct lc_page_table *table, uint64_t offset_B, const void *from, uint64_t size_B)
{
    for (uint64_t done_B = 0; done_B < size_B;) {
        struct lc_span span = lc_page_table_span(table, offset_B + done_B, size_B - done_B);
        if (span.data)
            memcpy(span.data, (const uint8_t *)from + done_B, span.size_B);
        done_B += span.size_B;
    }
}

const uint8_t *lc_zero_page(void)
{
    static _Alignas(LC_CACHE_LINE_B) const uint8_t zeros[LC_PAGE_B];
    return zeros;
}

/* The word is magenta in RGBA8 and BGRA8, a NaN as a float, and huge as an integer. */
const uint8_t *lc_poison_page(void)
{
    enum { WORDS = LC_PAGE_B / sizeof(uint32_t) };
    static _Alignas(LC_CACHE_LINE_B) const uint32_t poison[WORDS] = {[0 ... WORDS - 1] = 0xffff00ff};
    return (const uint8_t *)poison;
}

/* The word is a large finite float, so a depth comparison tells it from zero, as it cannot a NaN. */
const uint8_t *lc_grey_page(void)
{
    static _Alignas(LC_CACHE_LINE_B) const uint8_t grey[LC_PAGE_B] = {[0 ... LC_PAGE_B - 1] = 0x7f};
    return grey;
}

void lc_read_hole(const struct lc_page_table *table, uint64_t offset_B, void *to, uint64_t size_B)
{
    for (uint64_t done_B = 0, part_B; done_B < size_B; done_B += part_B) {
        uint64_t within_B = (offset_B + done_B) % LC_PAGE_B;
        part_B = LC_MIN(size_B - done_B, LC_PAGE_B - within_B);
        memcpy((uint8_t *)to + done_B, table->hole_page + within_B, part_B);
    }
}
