/* The limits that show only in the optimised function. */
#pragma once

#include "jit/spirv/limits.h"
#include "jit/spirv/source.h"

struct lc_function;

bool lc_shader_fits(const struct lc_function *function, const struct lc_shader_info *info,
                    struct lc_shader_error *error);
