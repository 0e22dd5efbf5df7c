/* Keeps the thread's `struct lc_shader_lanes` true while a shader runs, if all accesses are reported. */
#pragma once

#include "jit/shader/stage.h"

/* Where the shader starts, and after each barrier, at which other subgroups have run. */
void lc_tell_invocations(struct lc_builder *b, enum lc_stage stage, const struct lc_shader_environment *environment);

/* After the active lanes have been demoted. */
void lc_tell_demotion(struct lc_builder *b);

/* False in helper invocations. */
lc_value lc_is_real_invocation(struct lc_builder *b, enum lc_stage stage,
                               const struct lc_shader_environment *environment);
