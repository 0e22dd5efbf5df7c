#include "memory/flat_range.h"

#include "base/cgroup.h"
#include "base/log.h"
#include "memory/heap.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* All holes have the same flags, and no advice, so that the kernel joins those that meet into one mapping. */
static void *map_holes(void *where, uint64_t size_B)
{
    int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (where ? MAP_FIXED : 0);
    void *data = mmap(where, size_B, PROT_READ | PROT_WRITE, flags, -1, 0);
    return data == MAP_FAILED ? NULL : data;
}

/* As in a table, a hole follows the last page. */
bool lc_flat_range_init(struct lc_flat_range *range, uint64_t size_B)
{
    range->size_B = lc_round_up(size_B, LC_PAGE_B) + LC_PAGE_B;
    return (range->data = map_holes(NULL, range->size_B));
}

void lc_flat_range_finish(struct lc_flat_range *range)
{
    if (range->data)
        munmap(range->data, range->size_B);
}

static void explain_failure(int error)
{
    if (error != ENOMEM) {
        lc_log_error(
            "with --translate mmu, this imported memory cannot be bound to a sparse resource, since the kernel "
            "does not map it a second time: %s",
            strerror(error));
        return;
    }
    char limit[32] = "unknown";
    uint64_t most_mappings = lc_read_number("/proc/sys/vm", "max_map_count", "", 0);
    if (most_mappings)
        snprintf(limit, sizeof limit, "%" PRIu64, most_mappings);
    lc_log_error(
        "with --translate mmu, a sparse bind has failed: the process has reached the kernel's limit on "
        "mappings, vm.max_map_count, which is %s, or has run out of memory. Each run of bound blocks, and each "
        "hole between two, is a mapping",
        limit);
}

/* With a length of 0, mremap() makes a second mapping of shared memory. One of a file must not pass the file's end. */
bool lc_flat_range_bind(const struct lc_flat_range *range, uint64_t offset_B, uint64_t size_B,
                        const struct lc_allocation *allocation, uint64_t allocation_offset_B)
{
    uint8_t *start = range->data + offset_B;
    uint64_t left_B = allocation ? lc_round_up(allocation->size_B - allocation_offset_B, (uint64_t)getpagesize()) : 0;
    uint64_t mapped_B = LC_MIN(size_B, left_B);
    if ((!mapped_B || mremap(allocation->data + allocation_offset_B, 0, mapped_B, MREMAP_MAYMOVE | MREMAP_FIXED,
                             start) != MAP_FAILED) &&
        (mapped_B == size_B || map_holes(start + mapped_B, size_B - mapped_B)))
        return true;
    int error = errno;
    /* At the limit, the program could not even get memory to report the failure. */
    map_holes(range->data, range->size_B);
    explain_failure(error);
    return false;
}
