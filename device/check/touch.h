/* How commands tell the checker what they touch. Generated code does so by itself; C code calls these. */
#pragma once

#include "device/check/check.h"
#include "device/command/commands.h"
#include "device/surface/surface.h"

/* Around a command of a batch that has a node. The touches are judged at the end, in an order that does not depend on
 * threads, so all of the command's work must have ended by then. */
void lc_check_begin_command(struct lc_executor *executor, const struct lc_command *command);
void lc_check_end_command(struct lc_executor *executor);

static inline bool lc_is_watched(const struct lc_thread_context *context)
{
    return context->watcher.node;
}

/* On any thread that works for a command, if lc_is_watched(). Ranges are cut down to their resources. */
void lc_touch_bytes(struct lc_thread_context *context, struct lc_buffer_range range, enum lc_touch_kind kind);
void lc_touch_region(struct lc_thread_context *context, struct lc_place place, struct lc_extent extent_el,
                     enum lc_touch_kind kind);

/* The attachments that a draw with this state writes to, in one part of one layer. */
void lc_touch_drawn(struct lc_thread_context *context, const struct lc_rendering *rendering,
                    const struct lc_render_state *state, VkRect2D rect, uint32_t layer);

/* What follows from the command alone: buffers, and attachments that are loaded, cleared or stored. */
void lc_touch_operands(struct lc_executor *executor, const struct lc_command *command);

/* A watcher's `report`. Generated code calls it even in a batch that the checker had no memory to follow. */
void lc_touch_from_code(const struct lc_watcher *watcher, struct lc_page_watch *watch, uint64_t offset_B,
                        uint32_t kind);
