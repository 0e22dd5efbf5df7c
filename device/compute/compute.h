/* Compute dispatches. One call of generated code runs one workgroup, so a workgroup stays on one thread. */
#pragma once

#include "device/queue/executor.h"

void lc_run_dispatch(struct lc_executor *executor, const struct lc_dispatch *dispatch);
