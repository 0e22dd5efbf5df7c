/* Emits the access events of an image instruction: one for each texel that a lane asks for. */
#pragma once

#include "sampler/fetch/level.h"

/* False if the operation's accesses to the level are never reported. */
bool lc_reports_texels(const struct lc_operation *o, lc_value level);

void lc_report_texel(const struct lc_operation *o, const struct lc_texel_site *site);

/* Texels of one level: each pair of an x and a y. */
struct lc_texel_group {
    lc_value level, slice;
    lc_value positions_px[2][2]; /* by axis */
};

/* Uniform. False if none of the active lanes' texels would be reported, which is far cheaper to learn than their
 * offsets. */
lc_value lc_wants_texels(const struct lc_operation *o, const struct lc_texel_group *group);
