/* Compute dispatches. One call of generated code runs one workgroup, so a workgroup stays on one thread. */
#pragma once

#include "device/command/commands.h"
#include "device/runtime/runner.h"

void lc_run_dispatch(struct lc_runner *runner, const struct lc_dispatch *dispatch, struct lc_counters *counters);
