/* The limits on one shader. docs/reliability.md states them. */
#pragma once

#include <stdbool.h>

enum {
    LC_MAX_MODULE_B = 64 << 20,
    LC_MAX_TYPE_DEPTH = 256, /* SPIR-V's own limit is 255 */
    LC_MAX_NESTING = 1100,   /* of constructs and calls together; SPIR-V's own is 1023 constructs */
    LC_MAX_VALUE_SCALARS = 1 << 16,
    LC_MAX_OPERATIONS = 1 << 20,   /* on scalars, with calls inlined: the size of the IR */
    LC_MAX_READER_STEPS = 1 << 24, /* instructions read, scalars copied and so on, with calls inlined */
    LC_MAX_TRANSLATION_B = 1 << 30,
    LC_MAX_INVOCATION_B = 256 << 10,
    LC_MAX_WAITING_B = 64 << 20, /* of all the invocations of a workgroup that has barriers */
};

struct lc_shader_error {
    char message[512]; /* names the instruction or the limit */
    bool needs_large_stack;
};
