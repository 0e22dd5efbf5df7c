#include "device/runtime/runner.h"

void lc_runner_init(struct lc_runner *runner, const struct lc_runtime *runtime)
{
    runner->runtime = runtime;
    lc_pool_init_context(runtime->pool, &runner->context);
}

const void *lc_require_code(const struct lc_runtime *runtime, struct lc_code_set *set,
                            const struct lc_code_request *request)
{
    const void *code = lc_code_get(set, request);
    if (!code)
        lc_lose_device(runtime->sync, "code for a command could not be compiled");
    return code;
}
