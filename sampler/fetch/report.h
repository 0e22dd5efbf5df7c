/* Emits the access events of an image instruction: one for each texel that a lane asks for. */
#pragma once

#include "sampler/fetch/level.h"

/* False if the operation's accesses to the level are never reported. */
bool lc_reports_texels(const struct lc_operation *o, lc_value level);

void lc_report_texel(const struct lc_operation *o, const struct lc_texel_site *site);

/* Looks up a uniform offset for a way of loading whose taps all lie in the pages that it looks up so. Sets the Boolean
 * `needs_report` unless the filter would drop every event in that page, which spares finding the taps' offsets. */
struct lc_translation lc_translate_taps(const struct lc_operation *o, lc_value level, lc_value offset_B,
                                        struct lc_local *needs_report);
