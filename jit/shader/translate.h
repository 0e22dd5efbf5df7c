/* From a SPIR-V module to a shader's body and facts, within the limits. */
#pragma once

#include "jit/shader/shader.h"

/* Sets the shader's `function` and `info`, in its arena, whose escape it clears. Fails as lc_shader_create does.
 * Without `has_large_stack`, the arena must be empty. */
VkResult lc_translate_shader(const struct lc_shader_source *source, struct lc_shader *shader, bool has_large_stack);
