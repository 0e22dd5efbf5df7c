/* Copies and fills of byte ranges in page tables. */
#pragma once

#include "memory/page_table.h"

/* A range of at least this many bytes is worth waking other threads for. */
enum { LC_PARALLEL_TRANSFER_B = 512 << 10 };

/* `to` gives the size. */
void lc_copy_bytes(const struct lc_buffer_range *to, const struct lc_page_table *from, uint64_t from_offset_B);

/* Whole elements of every size that a format has. */
enum { LC_FILLING_B = 192, LC_MAX_ELEMENT_B = 32 };

/* An element, repeated. It can be read from any of the element's bytes on. */
struct lc_filling {
    uint8_t bytes[LC_FILLING_B + LC_MAX_ELEMENT_B];
    uint32_t period_B; /* 1 if all bytes are equal */
};

struct lc_filling lc_filling_of(const void *element, uint32_t element_B);

/* The range starts with an element. */
void lc_fill_bytes(const struct lc_buffer_range *to, const struct lc_filling *filling);
