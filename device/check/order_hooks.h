/* How the checker tells device/order/, which builds on it and exists only under --sanitize, what happens. All are set,
 * and called with the checker's mutex held unless they say otherwise. */
#pragma once

#include "device/check/stage_clock.h"

struct lc_memory;
struct lc_node;
struct lc_order;
struct lc_resource;
struct lc_sync_point;

struct lc_order_hooks {
    /* A batch has been submitted; its waits are over, and its clock has only what the host had seen. */
    void (*submitted)(struct lc_order *order, const struct lc_node *node);
    void (*batch_begins)(struct lc_order *order, struct lc_node *node);

    /* The node, or else the host, is about to signal. This sets the stages of the node's clock. */
    void (*signals)(struct lc_order *order, struct lc_node *node, const struct lc_sync_point *point);
    void (*resumes)(struct lc_order *order, struct lc_node *node);

    /* Without the mutex, around the node's command. */
    void (*command_begins)(struct lc_order *order, struct lc_node *node);
    void (*command_ends)(struct lc_order *order, struct lc_node *node, bool cancelled);

    void (*host_learned)(struct lc_order *order);
    void (*call_returns)(struct lc_order *order); /* without the mutex, on the program's thread */

    void (*memory_goes)(struct lc_order *order, struct lc_memory *memory);
    void (*resource_goes)(struct lc_order *order, struct lc_resource *resource);
    void (*checker_goes)(struct lc_order *order); /* after all of those */
};

#define LC_TELL_ORDER(checker, event, ...)                                  \
    do {                                                                    \
        if ((checker)->order)                                               \
            (checker)->order_hooks->event((checker)->order, ##__VA_ARGS__); \
    } while (0)
