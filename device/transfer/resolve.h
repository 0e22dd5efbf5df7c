/* The resolves at the end of a rendering. The rasterizer does some of them itself, while a tile is in its cache. */
#pragma once

#include "device/command/commands.h"
#include "device/surface/combine.h"
#include "device/surface/surface.h"

/* Combines the samples of `count` adjacent micro-tiles. */
typedef void lc_resolve_code(struct lc_thread_context *context, const uint8_t *from, uint8_t *to, uint32_t count);

struct lc_attachment_resolve {
    lc_resolve_code *function;
    struct lc_surface to;
    uint32_t first_layer;
};

/* False if the attachment has no resolve that takes the mean of its samples. Else `request` is for the `function`, and
 * refers to `key`. */
bool lc_describe_color_resolve(const struct lc_attachment *attachment, struct lc_attachment_resolve *resolve,
                               struct lc_combination *key, struct lc_code_request *request);

/* All but those of the colour attachments that have a bit in `done`. */
void lc_resolve_attachments(struct lc_runner *runner, const struct lc_rendering *rendering, uint32_t done);
