#include "memory/heap.h"

#include "memory/mapping.h"

#include <stdlib.h>

/* More than maxMemoryAllocationCount, since freed allocations keep their ids while pages are bound to them. */
enum { MAX_ALLOCATIONS = 5 << 20, OWNERS_B = MAX_ALLOCATIONS * sizeof(union lc_owner) };

struct lc_heap *lc_heap_create(const uint8_t *hole_page)
{
    struct lc_heap *heap = malloc(sizeof(*heap));
    union lc_owner *owners = heap ? lc_mapping_create(OWNERS_B) : NULL;
    if (!owners) {
        free(heap);
        return NULL;
    }
    *heap = (struct lc_heap){
        .hole_page = hole_page,
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .owners = owners,
        .work_ended = PTHREAD_COND_INITIALIZER,
        .retired_end = &heap->retired,
        .tables_mutex = PTHREAD_MUTEX_INITIALIZER,
        .dma_bufs_mutex = PTHREAD_MUTEX_INITIALIZER,
    };
    return heap;
}

void lc_heap_destroy(struct lc_heap *heap)
{
    if (!heap)
        return;
    lc_slabs_finish(&heap->slabs);
    lc_mapping_destroy(heap->owners, OWNERS_B);
    free(heap);
}

void lc_heap_share_memory(struct lc_heap *heap, bool uses_mmu)
{
    heap->is_shared = true;
    heap->uses_mmu = uses_mmu;
}

uint64_t lc_heap_used_B(const struct lc_heap *heap)
{
    return heap->used_B;
}

static bool admit(struct lc_heap *heap, struct lc_allocation *allocation)
{
    if (!heap->first_free_id && heap->last_id == MAX_ALLOCATIONS - 1)
        return false;
    if (!allocation->data) {
        struct lc_slabs *slabs = allocation->kind == LC_ALLOCATION_PRIVATE && !heap->is_shared ? &heap->slabs : NULL;
        if (!lc_host_range_take(slabs, allocation->size_B, &allocation->range))
            return false;
        allocation->data = allocation->range.data;
    }
    if (heap->first_free_id) {
        allocation->id = heap->first_free_id;
        heap->first_free_id = heap->owners[allocation->id].next_free_id;
    } else {
        allocation->id = ++heap->last_id;
    }
    heap->owners[allocation->id].allocation = allocation;
    return true;
}

bool lc_heap_admit(struct lc_heap *heap, struct lc_allocation *allocation)
{
    pthread_mutex_lock(&heap->mutex);
    bool admitted = admit(heap, allocation);
    pthread_mutex_unlock(&heap->mutex);
    return admitted;
}

static bool has_ended(const struct lc_heap *heap, uint64_t serial)
{
    return !heap->work || heap->work->serial > serial;
}

static void destroy_retired(struct lc_heap *heap)
{
    while (heap->retired && has_ended(heap, heap->retired->retired_at)) {
        struct lc_allocation *allocation = heap->retired;
        heap->retired = allocation->next_retired;
        lc_host_range_give_back(&heap->slabs, &allocation->range);
        heap->owners[allocation->id].next_free_id = heap->first_free_id;
        heap->first_free_id = allocation->id;
        free(allocation);
    }
    if (!heap->retired)
        heap->retired_end = &heap->retired;
}

void lc_heap_retire(struct lc_heap *heap, struct lc_allocation *allocation)
{
    pthread_mutex_lock(&heap->mutex);
    allocation->retired_at = heap->last_serial;
    *heap->retired_end = allocation;
    heap->retired_end = &allocation->next_retired;
    destroy_retired(heap);
    pthread_mutex_unlock(&heap->mutex);
}

/* The list is no longer than the device has queues. */
static struct lc_work **link_to(struct lc_heap *heap, const struct lc_work *work)
{
    struct lc_work **link = &heap->work;
    while (*link != work)
        link = &(*link)->next;
    return link;
}

/* What work touches is known only as it runs. */
static void sync_dma_bufs(struct lc_heap *heap, enum lc_cpu_access access)
{
    if (!heap->has_had_dma_bufs)
        return;
    pthread_mutex_lock(&heap->dma_bufs_mutex);
    for (struct lc_allocation *each = LIST_FIRST(&heap->dma_bufs); each; each = LIST_NEXT(each, dma_buf_link))
        lc_dma_buf_sync(each->fd, access);
    pthread_mutex_unlock(&heap->dma_bufs_mutex);
}

void lc_heap_begin_work(struct lc_heap *heap, struct lc_work *work)
{
    sync_dma_bufs(heap, LC_CPU_ACCESS_BEGINS);
    pthread_mutex_lock(&heap->mutex);
    *work = (struct lc_work){.serial = ++heap->last_serial};
    *link_to(heap, NULL) = work;
    pthread_mutex_unlock(&heap->mutex);
}

void lc_heap_end_work(struct lc_heap *heap, struct lc_work *work)
{
    sync_dma_bufs(heap, LC_CPU_ACCESS_ENDS);
    pthread_mutex_lock(&heap->mutex);
    *link_to(heap, work) = work->next;
    destroy_retired(heap);
    pthread_cond_broadcast(&heap->work_ended);
    pthread_mutex_unlock(&heap->mutex);
}

void lc_heap_wait_for_work(struct lc_heap *heap)
{
    pthread_mutex_lock(&heap->mutex);
    for (uint64_t serial = heap->last_serial; !has_ended(heap, serial);)
        pthread_cond_wait(&heap->work_ended, &heap->mutex);
    pthread_mutex_unlock(&heap->mutex);
}
