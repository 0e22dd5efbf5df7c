#include "device/raster/common/pending_code.h"

#include <string.h>

struct lc_order {
    struct lc_order *next;
    struct lc_code_set *set;
    struct lc_code_request request;
    void *function;
};

static void set_function(void *function, const void *code)
{
    if (function)
        memcpy(function, (const void *)&code, sizeof code);
}

/* A worker that took a repeated order would only wait for another. */
static void note_if_distinct(struct lc_orders *orders, struct lc_order *order)
{
    for (uint32_t i = 0; i < orders->distinct_count; i++) {
        const struct lc_code_request *known = &orders->distinct[i]->request;
        if (lc_hash_equal(known->key, order->request.key) && strcmp(known->name, order->request.name) == 0)
            return;
    }
    if (orders->distinct_count == LC_MAX_DISTINCT_ORDERS)
        return;
    /* The newest comes first, as that is a fragment function, which tends to take longest. Routines are short. */
    uint32_t place = order->function ? 0 : orders->distinct_count;
    for (uint32_t i = orders->distinct_count++; i > place; i--)
        orders->distinct[i] = orders->distinct[i - 1];
    orders->distinct[place] = order;
}

void lc_order_code(struct lc_orders *orders, struct lc_code_set *set, const struct lc_code_request *request,
                   size_t data_B, void *function)
{
    const void *code = lc_code_find(set, request);
    if (code) {
        set_function(function, code);
        return;
    }
    struct lc_order *order = LC_ARENA_NEW(&orders->arena, struct lc_order, 1);
    const void *copy = lc_arena_copy(&orders->arena, request->data, data_B);
    if (!order || !copy) {
        orders->failed = true;
        return;
    }
    *order = (struct lc_order){orders->all, set, *request, function};
    if (data_B)
        order->request.data = copy;
    orders->all = order;
    note_if_distinct(orders, order);
}

void lc_order_kernel(struct lc_orders *orders, enum lc_kernel kernel, void *function)
{
    const struct lc_settings *settings = orders->runtime->settings;
    if (settings->debug & (LC_DEBUG_NO_FAST_PATHS | LC_DEBUG_DUMP_IR | LC_DEBUG_DUMP_ASM))
        lc_order_code(orders, orders->runtime->code, &lc_kernel_requests[kernel], 0, function);
    else
        set_function(function, lc_precompiled_kernels[settings->cpu - LC_CPU_FIRST][kernel]);
}

void lc_order_routines(struct lc_orders *orders, const struct lc_shader *shader, const struct lc_bindings *bindings)
{
    for (uint32_t i = 0; i < shader->info.sampling_count; i++) {
        struct lc_routine_key key;
        struct lc_code_request request;
        struct lc_code_set *set =
            lc_foresee_routine(orders->runtime->routines, &shader->info.samplings[i], bindings, &key, &request);
        if (set)
            lc_order_code(orders, set, &request, sizeof key, NULL);
    }
}

void lc_orders_compile(const struct lc_orders *orders, uint32_t index)
{
    const struct lc_order *order = orders->distinct[index];
    lc_code_get(order->set, &order->request);
}

bool lc_orders_deliver(struct lc_orders *orders)
{
    bool complete = !orders->failed;
    for (const struct lc_order *order = orders->all; order && complete; order = order->next) {
        const void *code = lc_code_get(order->set, &order->request);
        set_function(order->function, code);
        complete = code;
    }
    lc_arena_finish(&orders->arena);
    orders->all = NULL;
    orders->distinct_count = 0;
    orders->failed = false;
    return complete;
}
