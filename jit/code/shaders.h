/* A device's shaders, interned by content, and the programs that are made of them. Thread-safe.
 *
 * A shader owns the code that is compiled from it, for whichever state and neighbours. Both go with the last program
 * that has the shader. */
#pragma once

#include "jit/code/code.h"
#include "jit/code/pipeline_cache.h"
#include "jit/shader/shader.h"

struct lc_shader_table {
    struct lc_jit *jit;
    pthread_mutex_t mutex;
    struct lc_map entries;
};

void lc_shader_table_init(struct lc_shader_table *table, struct lc_jit *jit);
void lc_shader_table_finish(struct lc_shader_table *table); /* after its programs */

/* The shaders that a command runs. Zero-initialised, it has none. Commands only read it, so stages of several
 * programs may be copied into one that is never finished. */
struct lc_program {
    struct lc_shader *shaders[LC_STAGE_COUNT];         /* NULL: the stage is absent */
    struct lc_cache_user *cache_users[LC_STAGE_COUNT]; /* NULL: it was made with no pipeline cache */
};

struct lc_shader_search {
    struct lc_pipeline_cache *cache; /* or NULL */
    bool must_be_known;              /* to the device, `cache` or the disk cache; else VK_PIPELINE_COMPILE_REQUIRED */
    bool is_in_cache;                /* a result */
};

/* Gives the program a shader for a stage that has none. Fails as lc_shader_create does. */
VkResult lc_program_add_shader(struct lc_program *program, struct lc_shader_table *table,
                               const struct lc_shader_source *source, struct lc_shader_search *search);

/* Takes the library's shaders for the stages that have none, each with the caches that it uses there. False: out of
 * memory. */
bool lc_program_link(struct lc_program *program, struct lc_shader_table *table, const struct lc_program *library);

/* Makes all of its shaders users of `cache`, which gets their facts. False: out of memory. */
bool lc_program_use_cache(struct lc_program *program, struct lc_shader_table *table, struct lc_pipeline_cache *cache);

void lc_program_finish(struct lc_program *program, struct lc_shader_table *table);
