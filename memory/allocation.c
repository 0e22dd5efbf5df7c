#include "base/file.h"
#include "memory/heap.h"
#include "memory/mapping.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

/* A huge page is committed by its first touched byte. That suits render targets, textures and arrays, which are used
 * whole, but not the larger ranges that programs reserve and then use here and there. */
enum { MAX_HUGE_PAGED_RANGE_B = 128 << 20 };

/* Sealed, so that no importer can shrink the file and make our accesses fault. */
static int create_shared_file(uint64_t size_B)
{
    int fd = lc_file_create_in_memory("lacuna", size_B);
    if (fd < 0)
        return -1;
    if (fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK) != 0) {
        close(fd);
        return -1;
    }
    return fd;
}

/* A dma-buf tells its size by seeking alone. */
static bool file_holds(int fd, uint64_t size_B)
{
    off_t position = lseek(fd, 0, SEEK_CUR);
    off_t end = lseek(fd, 0, SEEK_END);
    lseek(fd, position < 0 ? 0 : position, SEEK_SET);
    return end >= 0 && (uint64_t)end >= size_B;
}

static enum lc_memory_result attach_file(struct lc_allocation *allocation, const struct lc_allocation_info *info)
{
    bool imported = info->kind == LC_ALLOCATION_IMPORTED_FD;
    int fd = imported ? info->fd : create_shared_file(info->size_B);
    if (fd < 0)
        return LC_MEMORY_EXHAUSTED;
    if (lc_mapping_attach_file(allocation->data, info->size_B, fd)) {
        allocation->fd = fd;
        return LC_MEMORY_OK;
    }
    if (imported)
        return errno == ENOMEM ? LC_MEMORY_EXHAUSTED : LC_MEMORY_BAD_HANDLE;
    close(fd);
    return LC_MEMORY_EXHAUSTED;
}

enum lc_memory_result lc_allocation_create(struct lc_heap *heap, const struct lc_allocation_info *info,
                                           struct lc_allocation **allocation)
{
    bool from_host = info->kind == LC_ALLOCATION_IMPORTED_HOST;
    if (from_host ? !info->host_pointer
                  : info->kind == LC_ALLOCATION_IMPORTED_FD && !file_holds(info->fd, info->size_B))
        return LC_MEMORY_BAD_HANDLE;

    struct lc_allocation *made = malloc(sizeof(*made));
    if (!made)
        return LC_MEMORY_EXHAUSTED;
    *made = (struct lc_allocation){
        .heap = heap,
        .kind = info->kind,
        .data = from_host ? info->host_pointer : NULL,
        .size_B = info->size_B,
        .fd = -1,
        .references = 1,
    };
    if (!lc_heap_admit(heap, made)) {
        free(made);
        return LC_MEMORY_EXHAUSTED;
    }
    enum lc_memory_result result =
        from_host || info->kind == LC_ALLOCATION_PRIVATE ? LC_MEMORY_OK : attach_file(made, info);
    if (result != LC_MEMORY_OK) {
        lc_heap_retire(heap, made);
        return result;
    }
    heap->used_B += info->size_B;
    *allocation = made;
    return LC_MEMORY_OK;
}

void lc_allocation_free(struct lc_allocation *allocation)
{
    allocation->freed = true;
    allocation->heap->used_B -= allocation->size_B;
    switch (allocation->kind) {
    case LC_ALLOCATION_PRIVATE: lc_mapping_clear(allocation->range.data, allocation->range.size_B); break;
    case LC_ALLOCATION_EXPORTABLE:
    case LC_ALLOCATION_IMPORTED_FD:
        lc_mapping_detach_file(allocation->data, allocation->size_B);
        close(allocation->fd);
        allocation->fd = -1;
        break;
    case LC_ALLOCATION_IMPORTED_HOST:
        /* The program may unmap the memory as soon as we return. */
        if (allocation->ever_paged) {
            lc_page_tables_unbind_allocation(allocation);
            lc_heap_wait_for_work(allocation->heap);
        }
        break;
    }
    lc_allocation_unref(allocation);
}

void lc_allocation_ref_many(struct lc_allocation *allocation, uint64_t count)
{
    atomic_fetch_add_explicit(&allocation->references, count, memory_order_relaxed);
}

void lc_allocation_unref_many(struct lc_allocation *allocation, uint64_t count)
{
    if (atomic_fetch_sub_explicit(&allocation->references, count, memory_order_acq_rel) == count)
        lc_heap_retire(allocation->heap, allocation);
}

void lc_allocation_ref(struct lc_allocation *allocation)
{
    lc_allocation_ref_many(allocation, 1);
}

void lc_allocation_unref(struct lc_allocation *allocation)
{
    lc_allocation_unref_many(allocation, 1);
}

void lc_allocation_expect_use(struct lc_allocation *allocation, uint64_t offset_B, uint64_t size_B)
{
    if (allocation->kind == LC_ALLOCATION_PRIVATE && size_B <= MAX_HUGE_PAGED_RANGE_B)
        lc_mapping_prefer_huge_pages(allocation->data + offset_B, size_B);
}

uint8_t *lc_allocation_data(const struct lc_allocation *allocation)
{
    return allocation->data;
}

uint64_t lc_allocation_size_B(const struct lc_allocation *allocation)
{
    return allocation->size_B;
}

int lc_allocation_export(const struct lc_allocation *allocation)
{
    return lc_file_duplicate(allocation->fd);
}
