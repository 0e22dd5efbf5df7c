/* The interface of liblacuna_llvm.so, which holds LLVM and is opened when the first function is compiled. */
#pragma once

#include "jit/backend/machine_code.h"
#include "jit/ir/ir.h"

struct lc_backend_request {
    const char *name;
    /* From lc_lower. Without fast paths, it gets the generic twins of target
     * intrinsics, and no shortcut for regular addresses. */
    const struct lc_function *function;
    uint32_t max_frame_B; /* of the stack; a function that would need more is refused */
    bool dump_ir, dump_asm;
    bool only_verify; /* stop at LLVM IR, and give no code */
};

struct lc_backend_error {
    char message[256];
};

struct lc_backend {
    const char *version; /* LC_VERSION: the two libraries share the IR's structures */
    /* Thread-safe. */
    bool (*compile)(const struct lc_backend_request *request, struct lc_machine_code *code,
                    struct lc_backend_error *error);
};

extern const struct lc_backend lc_backend;
