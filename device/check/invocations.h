/* The sanitizer within a draw or a dispatch: it hands the shaders' probes and accesses to the search for races, and
 * puts what that finds into words. These take the checker's mutex themselves. */
#pragma once

#include "device/check/graph.h"

/* Around each command. */
void lc_invocations_begin(struct lc_node *node);
void lc_invocations_end(struct lc_node *node, bool cancelled);

/* Fills in the hooks for shaders. */
void lc_invocations_hook(struct lc_hooks *hooks);

void lc_invocations_finish(struct lc_checker *checker);
