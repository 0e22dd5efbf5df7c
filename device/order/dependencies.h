/* How semaphores, events, barriers and render passes move a queue's frontiers. */
#pragma once

#include "device/order/state.h"

/* The batch's waits, and what the host had seen when it was submitted. */
void lc_order_waits(struct lc_node *node);

/* Sets the stages of the node's clock to what its signal of `point` comes after; to all, for NULL. Without a node, the
 * host signals. */
void lc_order_signal(struct lc_order *order, struct lc_node *node, const struct lc_sync_point *point);

/* The point for which the node has paused is reached. */
void lc_order_resume(struct lc_order *order, struct lc_node *node);

/* The node's command, which is a dependency. */
void lc_order_dependency(struct lc_node *node);
