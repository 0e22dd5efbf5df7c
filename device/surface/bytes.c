#include "device/surface/bytes.h"

#include "base/util.h"

#include <string.h>

/* Finds the next run of bound bytes in the range from `*done_B` on. False: there is none. */
static bool next_bound_span(const struct lc_buffer_range *range, uint64_t *done_B, struct lc_span *span)
{
    uint64_t end_B = range->offset_B + range->size_B;
    for (uint64_t at_B = range->offset_B + *done_B; at_B < end_B;) {
        *span = lc_page_table_span(range->table, at_B, end_B - at_B);
        if (span->data) {
            *done_B = at_B - range->offset_B;
            return true;
        }
        at_B = lc_page_table_next_bound_B(range->table, at_B + span->size_B, end_B);
    }
    return false;
}

void lc_copy_bytes(const struct lc_buffer_range *to, const struct lc_page_table *from, uint64_t from_offset_B)
{
    struct lc_span target;
    for (uint64_t done_B = 0; next_bound_span(to, &done_B, &target);) {
        struct lc_span source = lc_page_table_span(from, from_offset_B + done_B, target.size_B);
        if (source.data)
            memmove(target.data, source.data, source.size_B);
        else
            lc_read_hole(from, from_offset_B + done_B, target.data, source.size_B);
        done_B += source.size_B;
    }
}

struct lc_filling lc_filling_of(const void *element, uint32_t element_B)
{
    const uint8_t *bytes = element;
    struct lc_filling filling = {.period_B = memcmp(bytes, bytes + 1, element_B - 1) ? element_B : 1};
    for (size_t i = 0; i < sizeof(filling.bytes); i += element_B)
        memcpy(filling.bytes + i, bytes, LC_MIN(element_B, sizeof(filling.bytes) - i));
    return filling;
}

static void fill_span(struct lc_span span, const struct lc_filling *filling, uint64_t position_B)
{
    if (filling->period_B == 1) {
        memset(span.data, filling->bytes[0], span.size_B);
        return;
    }
    uint8_t repeat[LC_FILLING_B];
    memcpy(repeat, filling->bytes + position_B % filling->period_B, sizeof(repeat));
    for (; span.size_B >= sizeof(repeat); span.data += sizeof(repeat), span.size_B -= sizeof(repeat))
        memcpy(span.data, repeat, sizeof(repeat));
    memcpy(span.data, repeat, span.size_B);
}

void lc_fill_bytes(const struct lc_buffer_range *to, const struct lc_filling *filling)
{
    struct lc_span span;
    for (uint64_t done_B = 0; next_bound_span(to, &done_B, &span); done_B += span.size_B)
        fill_span(span, filling, done_B);
}

/* A fill if there is a filling, else a copy. */
