#include "device/raster/bytes.h"

#include <stdlib.h>
#include <string.h>

enum { MIN_CAPACITY_B = 4096, MAX_CAPACITY_B = 1 << 30 };

void lc_bytes_grow(struct lc_bytes *bytes, uint64_t capacity_B)
{
    uint64_t rounded_B = UINT64_C(2) << lc_log2(LC_MAX(capacity_B, MIN_CAPACITY_B) - 1);
    uint8_t *data = rounded_B <= MAX_CAPACITY_B ? aligned_alloc(LC_CACHE_LINE_B, rounded_B) : NULL;
    if (!data)
        longjmp(*bytes->escape, 1);
    if (bytes->size_B)
        memcpy(data, bytes->data, bytes->size_B);
    free(bytes->data);
    bytes->data = data;
    bytes->capacity_B = (uint32_t)rounded_B;
}

void lc_bytes_finish(struct lc_bytes *bytes)
{
    free(bytes->data);
    *bytes = (struct lc_bytes){.escape = bytes->escape};
}
