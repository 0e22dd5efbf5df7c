/* From an emitter to machine code. */
#pragma once

#include "jit/code.h"
#include "jit/llvm/backend.h"

/* For the settings in force, through the disk cache. Logs why if it fails. Thread-safe. */
bool lc_compile(const struct lc_code_request *request, struct lc_machine_code *code);
