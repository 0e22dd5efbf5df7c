/* Shaders, with their facts kept in the caches beside their code. */
#pragma once

#include "jit/code/cache.h"
#include "jit/shader/shader.h"

/* As lc_shader_create. */
VkResult lc_shader_get(struct lc_caches *caches, const struct lc_shader_source *source, struct lc_shader **shader);
