/* Emits the counting of what translation does, if the options ask for it; else nothing. */
#pragma once

#include "jit/access/region.h"

/* One access by the lanes in `mask`, which may be NULL. `counter` says which path it takes. */
void lc_count_access(struct lc_builder *b, const struct lc_region *region, lc_value mask, enum lc_counter counter);

/* The lookup of `page`: one if the lanes agree on it, else one for each. */
void lc_count_lookup(struct lc_builder *b, const struct lc_region *region, lc_value mask, lc_value page,
                     lc_value bound);
