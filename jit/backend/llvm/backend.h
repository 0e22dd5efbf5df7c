/* The interface of liblacuna_llvm.so, which holds LLVM and is opened when the first function is compiled. */
#pragma once

#include "jit/ir/ir.h"

struct lc_backend_request {
    const char *name;
    /* From lc_optimise, with nothing that its CPU lacks. Without fast paths, it gets the generic twins of target
     * intrinsics, and no shortcut for regular addresses. */
    const struct lc_function *function;
    bool dump_ir, dump_asm;
    bool only_verify; /* stop at LLVM IR, and give no code */
};

/* AArch64 addresses constants by their 4 KiB page. */
enum { LC_CODE_ALIGNMENT_B = (int)LC_CPU_FIRST == LC_CPU_NEON ? 4096 : LC_CACHE_LINE_B };

/* Code and its constants. It refers to nothing outside itself, and runs at any multiple of LC_CODE_ALIGNMENT_B. */
struct lc_machine_code {
    uint8_t *bytes; /* from malloc */
    size_t size_B, entry_B;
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
