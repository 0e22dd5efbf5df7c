#include "device/raster/geometry/feedback.h"

#include "device/surface/touch.h"

#include <string.h>

/* The words of a list of primitives follow it. */
struct capture {
    const struct lc_draw_state *state;
    struct lc_counters *tally; /* or NULL */
    uint32_t stream, size, count;
    uint32_t length_B; /* with those words */
};

void lc_feedback_begin(struct lc_feedback *feedback, const struct lc_transform_feedback *command,
                       struct lc_thread_context *context)
{
    *feedback = (struct lc_feedback){.active = true, .context = context};
    for (uint32_t i = 0; i < LC_MAX_XFB_BUFFERS; i++) {
        uint32_t written_B = 0;
        if (command->counters[i].table)
            lc_page_table_read(command->counters[i].table, command->counters[i].offset_B, &written_B, sizeof written_B);
        feedback->buffers[i] = command->buffers[i];
        feedback->written_B[i] = written_B;
    }
}

void lc_feedback_end(struct lc_feedback *feedback, const struct lc_transform_feedback *command)
{
    feedback->active = false;
    for (uint32_t i = 0; i < LC_MAX_XFB_BUFFERS; i++) {
        uint32_t written_B = (uint32_t)feedback->written_B[i];
        if (command->counters[i].table)
            lc_page_table_write(command->counters[i].table, command->counters[i].offset_B, &written_B,
                                sizeof written_B);
    }
}

void lc_feedback_note(struct lc_front *front, const struct lc_primitives *list, uint32_t stream)
{
    uint32_t length_B = (uint32_t)lc_round_up(sizeof(struct capture) + list->words.size_B, _Alignof(struct capture));
    struct capture *capture = lc_bytes_push(&front->captures, length_B);
    *capture =
        (struct capture){front->state, front->segment.tally, stream, list->size, lc_primitive_count(list), length_B};
    memcpy(capture + 1, list->words.data, list->words.size_B);
}

/* A bit for each bound buffer that the stream writes to. */
static uint32_t buffers_of_stream(const struct lc_feedback *feedback, const struct lc_shader_info *info,
                                  uint32_t stream)
{
    uint32_t buffers = 0;
    for (uint32_t i = 0; i < info->xfb.output_count; i++) {
        uint32_t buffer = info->xfb.outputs[i].buffer;
        if (info->xfb.stream[buffer] == stream && feedback->buffers[buffer].table)
            buffers |= 1U << buffer;
    }
    return buffers;
}

static void write_vertex(struct lc_feedback *feedback, const struct lc_draw_state *state, uint32_t buffers,
                         const uint8_t *vertex)
{
    const struct lc_shader_info *info = &state->linkage->last->info;
    for (const struct lc_xfb_output *output = info->xfb.outputs; output < info->xfb.outputs + info->xfb.output_count;
         output++) {
        const struct lc_buffer_range *range = &feedback->buffers[output->buffer];
        uint64_t offset_B = feedback->written_B[output->buffer] + output->offset_B;
        if (!(buffers >> output->buffer & 1) || offset_B + 4 > range->size_B)
            continue;
        const struct lc_buffer_range word = {range->table, range->offset_B + offset_B, 4};
        if (lc_is_watched(feedback->context))
            lc_touch_bytes(feedback->context, word, LC_TOUCH_WRITE);
        lc_page_table_write(word.table, word.offset_B, vertex + state->layout->offset_B[output->slot], word.size_B);
    }
    LC_FOREACH_BIT (buffer, buffers)
        feedback->written_B[buffer] += info->xfb.stride_B[buffer];
}

/* Returns how many primitives it wrote. Once one does not fit, its stream takes no more. */
static uint32_t write_capture(struct lc_feedback *feedback, const struct lc_front *front, const struct capture *capture)
{
    const struct lc_shader_info *info = &capture->state->linkage->last->info;
    uint32_t buffers = buffers_of_stream(feedback, info, capture->stream);
    bool *overflowed = &feedback->overflowed[capture->stream];
    const uint32_t *primitive = (const uint32_t *)(capture + 1);
    for (uint32_t i = 0; i < capture->count; i++, primitive += capture->size + 1) {
        LC_FOREACH_BIT (buffer, buffers)
            *overflowed |= feedback->written_B[buffer] + (uint64_t)capture->size * info->xfb.stride_B[buffer] >
                           feedback->buffers[buffer].size_B;
        if (*overflowed)
            return i;
        for (uint32_t corner = 0; corner < capture->size; corner++)
            write_vertex(feedback, capture->state, buffers, front->memory.data + primitive[corner]);
    }
    return capture->count;
}

void lc_feedback_write(struct lc_feedback *feedback, const struct lc_front *front, uint32_t begin_B, uint32_t end_B)
{
    while (begin_B < end_B) {
        const struct capture *capture = (const struct capture *)(front->captures.data + begin_B);
        uint32_t written = write_capture(feedback, front, capture);
        if (capture->tally) {
            capture->tally->streams[capture->stream].written += written;
            capture->tally->streams[capture->stream].needed += capture->count;
        }
        begin_B += capture->length_B;
    }
}
