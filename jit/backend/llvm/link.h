/* Flattens the ELF object that LLVM writes for one function. */
#pragma once

#include "jit/backend/llvm/backend.h"

bool lc_llvm_link(const uint8_t *object, struct lc_machine_code *code, struct lc_backend_error *error);
