/* A function that is wanted. */
#pragma once

#include "jit/ir/builder.h"

struct lc_code_request {
    const char *name;   /* for dumps and profiles; a part of the key */
    struct lc_hash key; /* covers all that `emit` depends on, but the options; no pointers, no interned numbers */
    void (*emit)(struct lc_builder *b, const void *data); /* writes the function's parameters and body */
    const void *data;
    struct lc_cache_user *cache_user; /* whose pipeline caches may have the code, and are to get it; or NULL */
    bool interrupts_shader;           /* it is wanted by a running shader, whose frames are on the caller's stack */
};
