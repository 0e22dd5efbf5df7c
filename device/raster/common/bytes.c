#include "device/raster/common/bytes.h"

#include "memory/mapping.h"

#include <stdlib.h>
#include <string.h>

enum { MIN_CAPACITY_B = 4096, MAX_CAPACITY_B = 1 << 30, LEAST_MAPPED_B = 2 * LC_HOST_HUGE_PAGE_B };

/* Large blocks get huge pages, since each small one costs a fault, and the fragment half reads them all over. */
static uint8_t *allocate(uint64_t size_B)
{
    if (size_B < LEAST_MAPPED_B)
        return aligned_alloc(LC_CACHE_LINE_B, size_B);
    uint8_t *data = size_B <= MAX_CAPACITY_B ? lc_mapping_create(size_B) : NULL;
    if (data)
        lc_mapping_prefer_huge_pages(data, size_B);
    return data;
}

static void release(const struct lc_bytes *bytes)
{
    if (bytes->capacity_B < LEAST_MAPPED_B)
        free(bytes->data);
    else
        lc_mapping_destroy(bytes->data, bytes->capacity_B);
}

void lc_bytes_grow(struct lc_bytes *bytes, uint64_t capacity_B)
{
    uint64_t rounded_B = UINT64_C(2) << lc_log2(LC_MAX(capacity_B, MIN_CAPACITY_B) - 1);
    uint8_t *data = allocate(rounded_B);
    if (!data)
        longjmp(*bytes->escape, 1);
    if (bytes->size_B)
        memcpy(data, bytes->data, bytes->size_B);
    release(bytes);
    bytes->data = data;
    bytes->capacity_B = (uint32_t)rounded_B;
}

void lc_bytes_finish(struct lc_bytes *bytes)
{
    release(bytes);
    *bytes = (struct lc_bytes){.escape = bytes->escape};
}
