/* How C code makes access events. Generated code does so by itself. */
#pragma once

#include "device/command/commands.h"
#include "device/surface/surface.h"

static inline bool lc_is_watched(const struct lc_thread_context *context)
{
    return context->watcher.node;
}

/* On any thread that works for a command, if lc_is_watched(). Ranges are cut down to their resources. */
void lc_touch_bytes(struct lc_thread_context *context, struct lc_buffer_range range, enum lc_touch_kind kind);
void lc_touch_region(struct lc_thread_context *context, struct lc_place place, struct lc_extent extent_el,
                     enum lc_touch_kind kind);

/* The load or the store operations, which act on the whole render area, whatever is drawn. */
void lc_touch_area(struct lc_thread_context *context, const struct lc_rendering *rendering, bool begins);

void lc_touch_cleared(struct lc_thread_context *context, const struct lc_rendering *rendering,
                      const struct lc_clear_attachment *clear);
