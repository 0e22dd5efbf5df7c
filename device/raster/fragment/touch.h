/* A draw's access events in its attachments: the samples that it covers, whether or not they pass the tests. */
#pragma once

#include "device/raster/fragment/target.h"

/* Those of the job's runs, in the attachment with this index: an event for each sample of each stamp. */
void lc_touch_covered(struct lc_thread_context *context, const struct lc_tile_job *job,
                      const struct lc_open_target *open, uint32_t index);
