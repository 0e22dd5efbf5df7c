/* A shader: one SPIR-V entry point, specialised and optimised, ready to be inlined into the code of its stage. */
#pragma once

#include "jit/shader/facts.h"

/* Read-only once it is made, and independent of its source. */
struct lc_shader {
    struct lc_hash hash; /* of all of the source */
    struct lc_shader_info info;
    /* If `info` came from a cache, so will the code, most likely. Then the module has not been read, and is kept. */
    const struct lc_function *function;
    struct lc_shader_source unread;
    bool robust_buffers;
    uint32_t set_count; /* it names no descriptor set from this one on */
    struct lc_arena arena;
    struct lc_code_set *code; /* all that has been compiled from it, once it is interned: see jit/code/shaders.h */
};

struct lc_hash lc_hash_shader_source(const struct lc_shader_source *source);

/* `known` is NULL, or the shader's facts from a cache, which spares reading the module.
 *
 * VK_ERROR_OUT_OF_HOST_MEMORY; or VK_ERROR_UNKNOWN if the module is broken or needs something that is not supported,
 * after logging an error that names the instruction. */
VkResult lc_shader_create(const struct lc_shader_source *source, struct lc_hash hash,
                          const struct lc_shader_facts *known, struct lc_shader **shader);
void lc_shader_destroy(struct lc_shader *shader);

/* The shader's body. It may be read only now, into `arena`, whose escape is taken if that fails. */
const struct lc_function *lc_shader_function(const struct lc_shader *shader, struct lc_arena *arena);
