/* Transform feedback. Workers note their primitives; the queue's thread then writes them out in order. */
#pragma once

#include "device/raster/geometry/front.h"

struct lc_feedback {
    bool active;
    struct lc_thread_context *context; /* of the queue's thread */
    struct lc_buffer_range buffers[LC_MAX_XFB_BUFFERS];
    uint64_t written_B[LC_MAX_XFB_BUFFERS];
    bool overflowed[LC_MAX_STREAMS];
};

void lc_feedback_begin(struct lc_feedback *feedback, const struct lc_transform_feedback *command,
                       struct lc_thread_context *context);
void lc_feedback_end(struct lc_feedback *feedback, const struct lc_transform_feedback *command);

/* Appends to the front's `captures`. */
void lc_feedback_note(struct lc_front *front, const struct lc_primitives *list, uint32_t stream);

/* Writes what lies from `begin_B` up to `end_B` in them, and counts it in the segments' tallies. */
void lc_feedback_write(struct lc_feedback *feedback, const struct lc_front *front, uint32_t begin_B, uint32_t end_B);
