#include "memory/mapping.h"

#include "base/log.h"

#include <assert.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static void *map_zeros(void *where, uint64_t size_B, int flags)
{
    void *data =
        mmap(where, size_B, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | flags, -1, 0);
    if (data == MAP_FAILED)
        return NULL;
    /* Where huge pages are the default, one touched byte would cost a whole one. */
    if (size_B >= LC_HOST_HUGE_PAGE_B)
        madvise(data, size_B, MADV_NOHUGEPAGE);
    return data;
}

void *lc_mapping_create(uint64_t size_B)
{
    return map_zeros(NULL, size_B, 0);
}

void lc_mapping_destroy(void *data, uint64_t size_B)
{
    if (data)
        munmap(data, size_B);
}

bool lc_mapping_would_fit(uint64_t size_B)
{
    void *data = lc_mapping_create(size_B);
    lc_mapping_destroy(data, size_B);
    return data;
}

void lc_mapping_clear(void *data, uint64_t size_B)
{
    /* The kernel refuses if the program has locked its memory. */
    if (madvise(data, size_B, MADV_DONTNEED) != 0)
        memset(data, 0, size_B);
}

bool lc_mapping_clear_if_absent(void *data, uint64_t size_B)
{
    enum { SMALLEST_PAGE_B = 4096 };
    unsigned char states[LC_HOST_HUGE_PAGE_B / SMALLEST_PAGE_B], any = 0;
    assert(size_B <= LC_HOST_HUGE_PAGE_B);
    if (mincore(data, size_B, states) != 0)
        return false;
    for (uint64_t count = size_B / (uint64_t)getpagesize(), i = 0; i < count; i++)
        any |= states[i];
    /* An absent page is not known to be zero, since it may be in swap. */
    return !(any & 1) && madvise(data, size_B, MADV_DONTNEED) == 0;
}

static void advise_inside(uint8_t *data, uint64_t size_B, uint64_t page_B, int advice)
{
    uint64_t skipped_B = -(uintptr_t)data % page_B;
    if (size_B >= skipped_B + page_B)
        madvise(data + skipped_B, (size_B - skipped_B) / page_B * page_B, advice);
}

void lc_mapping_release(void *data, uint64_t size_B)
{
    advise_inside(data, size_B, (uint64_t)getpagesize(), MADV_DONTNEED);
}

bool lc_mapping_attach_file(void *data, uint64_t size_B, int fd)
{
    return mmap(data, size_B, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_FIXED, fd, 0) != MAP_FAILED;
}

void lc_mapping_detach_file(void *data, uint64_t size_B)
{
    if (!map_zeros(data, size_B, MAP_FIXED))
        lc_log_warning("cannot detach freed memory from its file");
}

bool lc_mapping_share(void *data, uint64_t size_B)
{
    int flags = MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED;
    return mmap(data, size_B, PROT_READ | PROT_WRITE, flags, -1, 0) != MAP_FAILED;
}

void lc_mapping_clear_shared(void *data, uint64_t size_B)
{
    if (madvise(data, size_B, MADV_REMOVE) != 0)
        memset(data, 0, size_B);
}

void lc_mapping_prefer_huge_pages(uint8_t *data, uint64_t size_B)
{
    advise_inside(data, size_B, LC_HOST_HUGE_PAGE_B, MADV_HUGEPAGE);
}
