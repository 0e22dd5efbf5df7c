/* The transfer commands. Holes read as zero and swallow writes; a command takes time by the bound blocks of its
 * destination, and uses the pool when that pays. What lies outside a resource is skipped. */
#pragma once

#include "device/command/commands.h"
#include "device/runtime/runner.h"

void lc_run_copy_buffer(struct lc_runner *runner, const struct lc_copy_buffer *copy);
void lc_run_fill_buffer(struct lc_runner *runner, const struct lc_fill_buffer *fill);
void lc_run_update_buffer(const struct lc_runner *runner, const struct lc_update_buffer *update);
void lc_run_copy_buffer_image(struct lc_runner *runner, const struct lc_copy_buffer_image *copy);
void lc_run_copy_image(struct lc_runner *runner, const struct lc_copy_image *copy);
void lc_run_blit_image(struct lc_runner *runner, const struct lc_blit_image *blit);
void lc_run_resolve_image(struct lc_runner *runner, const struct lc_resolve_image *resolve);
void lc_run_clear_image(struct lc_runner *runner, const struct lc_clear_image *clear);

/* For the quirk scramble-discards. `rendering` is the one that the command is in, or NULL. */
void lc_scramble_discards(const struct lc_rendering *rendering, const struct lc_command *command);
