/* In which stage, and with what effect, a command makes each of its accesses. */
#pragma once

#include "device/order/deed.h"

/* An event of the node's running command, on any of its threads. */
void lc_add_event(struct lc_footprint *footprint, const struct lc_node *node, const struct lc_access_event *event);

/* The load or the store operations of a rendering. */
void lc_add_attachment_operations(struct lc_footprint *footprint, const struct lc_rendering *rendering, bool begins);

enum lc_role lc_role_of(const struct lc_node *node, union lc_manner manner);
