/* The arguments that commands take from buffers. What lies in a hole, or outside its buffer, is zero. */
#pragma once

#include "device/command/commands.h"

uint32_t lc_read_word(const struct lc_buffer_range *range);

/* The direct draws that a draw of any source stands for. */
uint32_t lc_draw_range_count(const struct lc_draw *draw);
struct lc_draw_range lc_draw_range_at(const struct lc_draw *draw, uint32_t index);

void lc_dispatch_count(const struct lc_dispatch *dispatch, uint32_t count[3]);

/* The size of one range's arguments in an indirect draw, and whether those of so many lie inside their buffers. */
uint64_t lc_draw_arguments_B(const struct lc_draw *draw);
bool lc_draw_arguments_fit(const struct lc_draw *draw, uint32_t range_count);
