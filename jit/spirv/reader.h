/* Translates one entry point of a SPIR-V module to IR. It trusts nothing in the module. */
#pragma once

#include "jit/spirv/limits.h"
#include "jit/spirv/source.h"

/* Emits the entry point, with its calls inlined, in terms of jit/access/intrinsics.h, and fills `info`, which starts
 * zeroed; what that points to comes from `info_arena`. Every declared input may be marked as used: those that
 * optimisation removes are unmarked later. On failure the builder's function is left incomplete.
 *
 * Both arenas leave through one escape when memory runs out; nothing leaks then.
 *
 * The reader and the passes recurse as deeply as the module nests. Unless the thread `has_large_stack`, reading stops
 * at a small depth, with `error->needs_large_stack`. */
bool lc_spirv_read(struct lc_builder *b, const struct lc_shader_source *source, struct lc_shader_info *info,
                   struct lc_arena *info_arena, bool has_large_stack, struct lc_shader_error *error);
