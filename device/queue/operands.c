#include "device/queue/operands.h"

#include "base/util.h"
#include "device/command/indirect.h"
#include "device/surface/touch.h"

/* `size_B` bytes from `offset_B` on, as far as they are in the range. */
static struct lc_buffer_range part_of(const struct lc_buffer_range *range, uint64_t offset_B, uint64_t size_B)
{
    offset_B = LC_MIN(offset_B, range->size_B);
    return (struct lc_buffer_range){range->table, range->offset_B + offset_B, LC_MIN(size_B, range->size_B - offset_B)};
}

static struct lc_buffer_range bytes_at(const struct lc_buffer_range *range, uint64_t offset_B, uint64_t size_B)
{
    return (struct lc_buffer_range){range->table, range->offset_B + offset_B, size_B};
}

static void touch_draw(struct lc_thread_context *context, const struct lc_draw *draw)
{
    uint64_t command_B = lc_draw_arguments_B(draw);
    if (draw->source != LC_DRAW_DIRECT)
        lc_touch_bytes(context, bytes_at(&draw->indirect.counter, 0, sizeof(uint32_t)), LC_TOUCH_READ);
    for (uint32_t i = 0, count = lc_draw_range_count(draw); i < count; i++) {
        if (draw->source == LC_DRAW_INDIRECT)
            lc_touch_bytes(context,
                           bytes_at(&draw->indirect.commands, (uint64_t)i * draw->indirect.stride_B, command_B),
                           LC_TOUCH_READ);
        struct lc_draw_range range = lc_draw_range_at(draw, i);
        uint64_t index_B = range.instance_count ? draw->index_B : 0;
        lc_touch_bytes(context, part_of(&draw->indices, range.first * index_B, range.count * index_B), LC_TOUCH_READ);
    }
}

static void touch_counters(struct lc_thread_context *context, const struct lc_transform_feedback *feedback,
                           enum lc_touch_kind kind)
{
    for (uint32_t i = 0; i < LC_MAX_XFB_BUFFERS; i++)
        lc_touch_bytes(context, bytes_at(&feedback->counters[i], 0, sizeof(uint32_t)), kind);
}

static void touch_query_results(struct lc_thread_context *context, const struct lc_copy_queries *copy)
{
    for (uint32_t i = 0; i < copy->from.count; i++) {
        uint64_t size_B = lc_query_read(copy->from.pool, copy->from.first + i, copy->flags).end_B;
        lc_touch_bytes(context, bytes_at(&copy->to, i * copy->stride_B, size_B), LC_TOUCH_WRITE);
    }
}

void lc_touch_operands(struct lc_thread_context *context, const struct lc_rendering *rendering,
                       const struct lc_command *command)
{
    switch (command->kind) {
    case LC_COMMAND_COPY_BUFFER:
        lc_touch_bytes(context, command->copy_buffer.from, LC_TOUCH_READ);
        lc_touch_bytes(context, command->copy_buffer.to, LC_TOUCH_WRITE);
        break;
    case LC_COMMAND_FILL_BUFFER: lc_touch_bytes(context, command->fill_buffer.to, LC_TOUCH_WRITE); break;
    case LC_COMMAND_UPDATE_BUFFER: lc_touch_bytes(context, command->update_buffer.to, LC_TOUCH_WRITE); break;
    case LC_COMMAND_DISPATCH:
        lc_touch_bytes(context, bytes_at(&command->dispatch.indirect, 0, sizeof command->dispatch.count),
                       LC_TOUCH_READ);
        break;
    case LC_COMMAND_BEGIN_RENDERING: lc_touch_area(context, command->rendering, true); break;
    case LC_COMMAND_END_RENDERING: lc_touch_area(context, rendering, false); break;
    case LC_COMMAND_DRAW: touch_draw(context, &command->draw); break;
    case LC_COMMAND_CLEAR_ATTACHMENT: lc_touch_cleared(context, rendering, &command->clear_attachment); break;
    case LC_COMMAND_BEGIN_TRANSFORM_FEEDBACK:
        touch_counters(context, command->transform_feedback, LC_TOUCH_READ);
        break;
    case LC_COMMAND_END_TRANSFORM_FEEDBACK: touch_counters(context, command->transform_feedback, LC_TOUCH_WRITE); break;
    case LC_COMMAND_CONDITION: lc_touch_bytes(context, command->condition.predicate, LC_TOUCH_READ); break;
    case LC_COMMAND_COPY_QUERIES: touch_query_results(context, &command->copy_queries); break;
    default: break;
    }
}
