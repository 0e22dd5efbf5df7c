/* A shader's info and all that it points to, in one block that can be copied, as caches keep it. */
#pragma once

#include "jit/spirv/source.h"

struct lc_shader_facts {
    size_t size_B; /* of the block */
    struct lc_shader_info info;
    struct lc_source_line lines[]; /* each text is an offset in the block; then the captured outputs, and the texts */
};

/* From malloc. NULL: out of memory. */
struct lc_shader_facts *lc_shader_facts_pack(const struct lc_shader_info *info);

/* What `info` points to goes into `arena`, which has an escape. */
void lc_shader_facts_unpack(const struct lc_shader_facts *facts, struct lc_arena *arena, struct lc_shader_info *info);
