/* Translates one entry point of a SPIR-V module to IR. It trusts nothing in the module. */
#pragma once

#include "jit/ir/builder.h"
#include "jit/shader.h"

struct lc_spirv_error {
    char message[512]; /* names the instruction */
};

/* Emits the entry point, with its calls inlined, in terms of jit/intrinsics.h, and fills `info`, which starts zeroed;
 * what that points to comes from `info_arena`. Every declared input may be marked as used: those that optimisation
 * removes are unmarked later. On failure the builder's function is left incomplete.
 *
 * Both arenas leave through one escape when memory runs out; nothing leaks then. */
bool lc_spirv_read(struct lc_builder *b, const struct lc_shader_source *source, struct lc_shader_info *info,
                   struct lc_arena *info_arena, struct lc_spirv_error *error);
