#include "base/file.h"
#include "base/log.h"
#include "memory/heap.h"
#include "memory/mapping.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

/* A huge page is committed by its first touched byte. That suits render targets, textures and arrays, which are used
 * whole, but not the larger ranges that programs reserve and then use here and there. */
enum { MAX_HUGE_PAGED_RANGE_B = 128 << 20 };

/* Sealed, so that no importer can shrink the file and make our accesses fault. */
static int create_shared_file(uint64_t size_B)
{
    int fd = lc_file_create_in_memory("lacuna", size_B);
    if (fd >= 0 && fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK) == 0)
        return fd;
    if (errno != ENOMEM)
        lc_log_error("cannot make the file of %" PRIu64 " bytes that exportable memory needs: %s", size_B,
                     lc_file_explain(errno));
    if (fd >= 0)
        close(fd);
    return -1;
}

/* A dma-buf tells its size by seeking alone. */
static bool file_holds(int fd, uint64_t size_B)
{
    off_t position = lseek(fd, 0, SEEK_CUR);
    off_t end = lseek(fd, 0, SEEK_END);
    lseek(fd, position < 0 ? 0 : position, SEEK_SET);
    if (end >= 0 && (uint64_t)end >= size_B)
        return true;
    lc_log_error("the imported handle is not memory of at least %" PRIu64 " bytes", size_B);
    return false;
}

bool lc_allocation_can_import(int fd)
{
    int flags = fcntl(fd, F_GETFL);
    if (flags < 0)
        lc_log_error("the imported handle is not an open file descriptor");
    else if ((flags & O_ACCMODE) != O_RDWR)
        lc_log_error("the imported handle is %s-only, but device memory is read and written: open it with O_RDWR, "
                     "or export it with DRM_RDWR",
                     (flags & O_ACCMODE) == O_RDONLY ? "read" : "write");
    return flags >= 0 && (flags & O_ACCMODE) == O_RDWR;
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
    if (imported && errno != ENOMEM) {
        lc_log_error("the imported handle cannot be mapped for reading and writing: %m");
        return LC_MEMORY_BAD_HANDLE;
    }
    if (!imported)
        close(fd);
    return LC_MEMORY_EXHAUSTED;
}

/* The caller holds the heap's `dma_bufs_mutex`. */
static void list_dma_buf(struct lc_allocation *allocation)
{
    LIST_INSERT_HEAD(&allocation->heap->dma_bufs, allocation, dma_buf_link);
    allocation->is_dma_buf = true;
    allocation->heap->has_had_dma_bufs = true;
}

static void close_file(struct lc_allocation *allocation)
{
    if (allocation->is_dma_buf) {
        pthread_mutex_lock(&allocation->heap->dma_bufs_mutex);
        LIST_REMOVE(allocation, dma_buf_link);
        pthread_mutex_unlock(&allocation->heap->dma_bufs_mutex);
    }
    lc_mapping_detach_file(allocation->data, allocation->size_B);
    close(allocation->fd);
    allocation->fd = -1;
}

enum lc_memory_result lc_allocation_create(struct lc_heap *heap, const struct lc_allocation_info *info,
                                           struct lc_allocation **allocation)
{
    bool from_host = info->kind == LC_ALLOCATION_IMPORTED_HOST;
    bool from_file = info->kind == LC_ALLOCATION_IMPORTED_FD;
    assert(!from_host || info->host_pointer);
    if (from_file && !(lc_allocation_can_import(info->fd) && file_holds(info->fd, info->size_B)))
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
        .exports_dma_buf = info->is_dma_buf,
    };
    if (!lc_heap_admit(heap, made)) {
        free(made);
        return LC_MEMORY_EXHAUSTED;
    }
    enum lc_memory_result result =
        from_host || info->kind == LC_ALLOCATION_PRIVATE ? LC_MEMORY_OK : attach_file(made, info);
    if (heap->is_shared && info->kind == LC_ALLOCATION_PRIVATE && !lc_mapping_share(made->data, made->range.size_B))
        result = LC_MEMORY_EXHAUSTED;
    if (result != LC_MEMORY_OK) {
        lc_heap_retire(heap, made);
        return result;
    }
    if (from_file && info->is_dma_buf) {
        pthread_mutex_lock(&heap->dma_bufs_mutex);
        list_dma_buf(made);
        pthread_mutex_unlock(&heap->dma_bufs_mutex);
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
    case LC_ALLOCATION_PRIVATE:
        (allocation->heap->is_shared ? lc_mapping_clear_shared : lc_mapping_clear)(allocation->data,
                                                                                   allocation->range.size_B);
        break;
    case LC_ALLOCATION_EXPORTABLE:
    case LC_ALLOCATION_IMPORTED_FD: close_file(allocation); break;
    case LC_ALLOCATION_IMPORTED_HOST:
        /* The program may unmap the memory as soon as we return. */
        if (lc_page_tables_unbind_host_memory(allocation))
            lc_heap_wait_for_work(allocation->heap);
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

struct lc_zeroed lc_allocation_zero_untouched(const struct lc_allocation *allocation, uint8_t *data, uint64_t size_B)
{
    uint64_t page_B = (uint64_t)getpagesize(), to_page_B = -(uintptr_t)data % page_B;
    if (allocation->kind != LC_ALLOCATION_PRIVATE || allocation->heap->uses_mmu || size_B < to_page_B + page_B)
        return (struct lc_zeroed){size_B};
    if (to_page_B)
        return (struct lc_zeroed){to_page_B};
    size_B = LC_MIN(size_B - size_B % page_B, LC_HOST_HUGE_PAGE_B - (uintptr_t)data % LC_HOST_HUGE_PAGE_B);
    return (struct lc_zeroed){size_B, lc_mapping_clear_if_absent(data, size_B)};
}

uint8_t *lc_allocation_data(const struct lc_allocation *allocation)
{
    return allocation->data;
}

uint64_t lc_allocation_size_B(const struct lc_allocation *allocation)
{
    return allocation->size_B;
}

uint64_t lc_allocation_reach_B(const struct lc_allocation *allocation)
{
    return allocation->kind == LC_ALLOCATION_IMPORTED_HOST ? allocation->size_B : allocation->range.size_B;
}

void lc_allocation_sync(const struct lc_allocation *allocation, enum lc_cpu_access access)
{
    if (allocation->is_dma_buf)
        lc_dma_buf_sync(allocation->fd, access);
}

/* Importers tell buffers apart by their files, so the dma-buf is made once, and takes the memfd's place. That waits for
 * the first export, since the kernel then commits all of its pages. */
static bool become_dma_buf(struct lc_allocation *allocation)
{
    pthread_mutex_lock(&allocation->heap->dma_bufs_mutex);
    int dma_buf = allocation->is_dma_buf ? -1 : lc_dma_buf_wrap(allocation->fd, allocation->size_B);
    if (dma_buf >= 0) {
        close(allocation->fd);
        allocation->fd = dma_buf;
        list_dma_buf(allocation);
    }
    pthread_mutex_unlock(&allocation->heap->dma_bufs_mutex);
    return allocation->is_dma_buf;
}

int lc_allocation_export(struct lc_allocation *allocation)
{
    if (allocation->exports_dma_buf && !become_dma_buf(allocation))
        return -1;
    int fd = lc_file_duplicate(allocation->fd);
    if (fd < 0)
        lc_log_error("cannot export memory: %s", lc_file_explain(errno));
    return fd;
}
