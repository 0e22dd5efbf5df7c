/* Code that draws need. What is not at hand is compiled when their batch runs: all of it at once, on all workers. */
#pragma once

#include "base/arena.h"
#include "device/raster/kernels/kernels.h"
#include "device/runtime/runner.h"

enum { LC_MAX_DISTINCT_ORDERS = 64 };

/* With only `runtime` set, it is empty. */
struct lc_orders {
    const struct lc_runtime *runtime;
    struct lc_arena arena;
    struct lc_order *all; /* a list */
    uint32_t distinct_count;
    struct lc_order *distinct[LC_MAX_DISTINCT_ORDERS];
    bool failed;
};

/* `function` points to a pointer to a function, which is set now or by lc_orders_deliver. The first `data_B` bytes of
 * the request's data are copied; with 0, it must last. */
void lc_order_code(struct lc_orders *orders, struct lc_code_set *set, const struct lc_code_request *request,
                   size_t data_B, void *function);
void lc_order_kernel(struct lc_orders *orders, enum lc_kernel kernel, void *function);

/* The image routines that `shader` is likely to call. They would else be compiled one by one, as it gets to them. */
void lc_order_routines(struct lc_orders *orders, const struct lc_shader *shader, const struct lc_bindings *bindings);

/* One task of `distinct_count`. Thread-safe. */
void lc_orders_compile(const struct lc_orders *orders, uint32_t index);

/* Sets the pointers, and leaves the orders empty. False: some code could not be compiled. */
bool lc_orders_deliver(struct lc_orders *orders);
