/* Emits the counting of lookups, if the options ask for it; else nothing. */
#pragma once

#include "jit/ir/builder.h"

/* The lanes in `mask`, which may be NULL, look `page` up: that is one lookup if they agree on it, else one for each. */
void lc_count_lookup(struct lc_builder *b, lc_value entries, lc_value page, lc_value mask);
