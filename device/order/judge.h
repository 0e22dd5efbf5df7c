/* Takes a command's footprint, sheet by sheet, to the rules. */
#pragma once

#include "device/order/state.h"

/* The node's command, which has ended. */
void lc_judge_command(struct lc_node *node);

/* One of those of the node's dependency, between the two sides that it has. */
void lc_judge_transition(struct lc_node *node, const struct lc_memory_barrier *barrier,
                         const struct lc_frontier *before, struct lc_side second);
