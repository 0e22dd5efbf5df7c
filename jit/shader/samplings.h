#pragma once

#include "jit/ir/ir.h"
#include "jit/spirv/source.h"

/* Fills in `uses_images` and the `samplings` of `info`, from the shader's optimised function. */
void lc_list_samplings(struct lc_shader_info *info, const struct lc_function *function,
                       const struct lc_shader_source *source);
