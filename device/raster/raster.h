/* The rasterizer of one queue. Draws are gathered, and run in parallel when it is flushed or its bins are full.
 *
 *     state_cache.c  a draw's state, and the requests for its code
 *     implicit.c     the samples of attachments that have only one
 *     gathering.c    runs the two halves on all workers, and sorts the bins in between
 *     kernels/       the code that depends on no shader, compiled with the driver
 *     geometry/      a segment of a draw at a time: assembly, shaders, clipping, culling, binning (front.h)
 *     fragment/      a tile at a time: clears, setup, coverage, tests, the shader, blending (tile.h)
 *     common/        what both halves read: states, vertices and bins
 */
#pragma once

#include "device/command/commands.h"
#include "device/runtime/runner.h"

struct lc_raster;

/* The arguments are the queue's. Failures after creation lose the device. */
struct lc_raster *lc_raster_create(struct lc_runner *runner, struct lc_heap *heap, struct lc_counters *counters);
void lc_raster_destroy(struct lc_raster *raster);

/* What the arguments point to stays valid until the next flush or end. False: the device is lost. */
bool lc_raster_begin(struct lc_raster *raster, const struct lc_rendering *rendering);
void lc_raster_clear(struct lc_raster *raster, const struct lc_clear_attachment *clear);

/* `range` is copied, and stands in for the draw's own range and indirect members. */
void lc_raster_draw(struct lc_raster *raster, const struct lc_draw *draw, const struct lc_draw_range *range,
                    struct lc_active_queries queries);

/* `boundary` is copied, and takes effect once the draws before it have run. */
void lc_raster_add_boundary(struct lc_raster *raster, const struct lc_query_boundary *boundary);

void lc_raster_begin_transform_feedback(struct lc_raster *raster, const struct lc_transform_feedback *feedback);
void lc_raster_end_transform_feedback(struct lc_raster *raster, const struct lc_transform_feedback *feedback);

/* Afterwards all that was asked for is in memory and in the counters and queries. */
void lc_raster_flush(struct lc_raster *raster);

/* Flushes, resolves, and ends the rendering. */
void lc_raster_end(struct lc_raster *raster);
