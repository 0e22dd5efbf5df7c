#include "device/command/indirect.h"

#include "base/util.h"

#include <string.h>

/* Holes are zero even when they are poisoned: garbage counts would keep the device busy for ever. */
static void read_arguments(const struct lc_buffer_range *range, uint64_t offset_B, void *to, size_t size_B)
{
    memset(to, 0, size_B);
    if (!range->table || range->offset_B + offset_B + size_B > range->table->size_B)
        return;
    for (uint64_t done_B = 0; done_B < size_B;) {
        struct lc_span span = lc_page_table_span(range->table, range->offset_B + offset_B + done_B, size_B - done_B);
        if (span.data)
            memcpy((uint8_t *)to + done_B, span.data, span.size_B);
        done_B += span.size_B;
    }
}

uint32_t lc_read_word(const struct lc_buffer_range *range)
{
    uint32_t word;
    read_arguments(range, 0, &word, sizeof(word));
    return word;
}

uint32_t lc_draw_range_count(const struct lc_draw *draw)
{
    if (draw->source != LC_DRAW_INDIRECT)
        return 1;
    uint32_t count = draw->indirect.counter.table ? lc_read_word(&draw->indirect.counter) : UINT32_MAX;
    return LC_MIN(count, draw->indirect.max_count);
}

uint64_t lc_draw_arguments_B(const struct lc_draw *draw)
{
    return draw->index_B ? sizeof(VkDrawIndexedIndirectCommand) : sizeof(VkDrawIndirectCommand);
}

bool lc_draw_arguments_fit(const struct lc_draw *draw, uint32_t range_count)
{
    if (draw->indirect.counter.table && draw->indirect.counter.size_B < sizeof(uint32_t))
        return false;
    return draw->source != LC_DRAW_INDIRECT || !range_count ||
           (range_count - 1ULL) * draw->indirect.stride_B + lc_draw_arguments_B(draw) <= draw->indirect.commands.size_B;
}

static struct lc_draw_range indirect_range(const struct lc_draw *draw, uint32_t index)
{
    uint64_t offset_B = (uint64_t)index * draw->indirect.stride_B;
    if (draw->index_B) {
        VkDrawIndexedIndirectCommand in;
        read_arguments(&draw->indirect.commands, offset_B, &in, sizeof(in));
        return (struct lc_draw_range){in.indexCount,    in.instanceCount, in.firstIndex,
                                      in.firstInstance, in.vertexOffset,  index};
    }
    VkDrawIndirectCommand in;
    read_arguments(&draw->indirect.commands, offset_B, &in, sizeof(in));
    return (struct lc_draw_range){in.vertexCount, in.instanceCount, in.firstVertex, in.firstInstance, 0, index};
}

struct lc_draw_range lc_draw_range_at(const struct lc_draw *draw, uint32_t index)
{
    if (draw->source == LC_DRAW_INDIRECT)
        return indirect_range(draw, index);
    struct lc_draw_range range = draw->range;
    if (draw->source == LC_DRAW_BYTE_COUNT) {
        uint32_t end_B = lc_read_word(&draw->indirect.counter), first_B = draw->indirect.counter_offset_B;
        range.count = end_B > first_B && draw->indirect.stride_B ? (end_B - first_B) / draw->indirect.stride_B : 0;
    }
    return range;
}

void lc_dispatch_count(const struct lc_dispatch *dispatch, uint32_t count[3])
{
    if (dispatch->indirect.table)
        read_arguments(&dispatch->indirect, 0, count, sizeof(dispatch->count));
    else
        memcpy(count, dispatch->count, sizeof(dispatch->count));
}
