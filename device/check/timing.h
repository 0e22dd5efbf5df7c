/* Tells the observer when a node's command runs, and under which label and pipeline. Both take the mutex themselves. */
#pragma once

#include "device/check/graph.h"

void lc_timing_begin(const struct lc_node *node);
void lc_timing_end(struct lc_node *node);
