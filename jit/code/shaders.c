#include "jit/code/shaders.h"

#include "jit/code/cache.h"

#include <stdlib.h>

struct entry {
    struct lc_shader *shader;
    uint32_t references; /* guarded by the table's mutex */
    struct lc_cache_heir heir;
};

void lc_shader_table_init(struct lc_shader_table *table, struct lc_jit *jit)
{
    *table = (struct lc_shader_table){jit, PTHREAD_MUTEX_INITIALIZER};
}

void lc_shader_table_finish(struct lc_shader_table *table)
{
    lc_map_finish(&table->entries);
}

/* ---- Facts in caches ---- */

static bool facts_key(const struct lc_shader_table *table, struct lc_hash hash, struct lc_hash *key)
{
    return lc_cache_key(lc_jit_caches(table->jit), lc_jit_options(table->jit), "shader", hash, key);
}

/* Its bytes are from malloc, or NULL. */
static struct lc_machine_code pack_facts(const struct lc_shader *shader)
{
    struct lc_shader_facts *facts = lc_shader_facts_pack(&shader->info);
    return (struct lc_machine_code){(uint8_t *)facts, facts ? facts->size_B : 0};
}

static void store_facts(const struct lc_caches *caches, struct lc_hash key, const struct lc_shader *shader)
{
    struct lc_machine_code facts = pack_facts(shader);
    struct lc_code_record *record = facts.bytes ? lc_code_record_create(key, shader->hash, &facts) : NULL;
    if (record)
        lc_cache_store(caches, record);
    free(record);
    free(facts.bytes);
}

static const struct lc_shader_facts *facts_in(const struct lc_code_record *record)
{
    const struct lc_shader_facts *facts = record && record->code_B >= sizeof *facts ? (const void *)record->code : NULL;
    return facts && facts->size_B == record->code_B ? facts : NULL;
}

/* `key` is that of the facts; NULL: no cache is used. */
static VkResult create_shader(const struct lc_caches *caches, const struct lc_shader_source *source,
                              const struct lc_shader_search *search, const struct lc_hash *key, struct entry *entry)
{
    struct lc_code_record *record = search->is_in_cache ? lc_pipeline_cache_find(search->cache, *key) : NULL;
    if (key && !record)
        record = lc_cache_load(caches, *key);
    const struct lc_shader_facts *facts = facts_in(record);
    VkResult result = facts || !search->must_be_known
                          ? lc_shader_create(source, entry->heir.hash, facts, &entry->shader)
                          : VK_PIPELINE_COMPILE_REQUIRED;
    if (key && !facts && result == VK_SUCCESS)
        store_facts(caches, *key, entry->shader);
    free(record);
    return result;
}

/* ---- Interning ---- */

static void destroy_entry(struct entry *entry)
{
    if (entry->shader)
        lc_code_set_destroy(entry->shader->code);
    lc_shader_destroy(entry->shader);
    lc_archive_finish(&entry->heir.bequest);
    free(entry);
}

/* The entry for `hash`, with one more reference. If there is none, it is `fresh`, which may be NULL. */
static struct entry *acquire(struct lc_shader_table *table, struct lc_hash hash, struct entry *fresh)
{
    pthread_mutex_lock(&table->mutex);
    struct entry *entry = lc_map_get(&table->entries, hash);
    if (!entry && fresh && lc_map_put(&table->entries, hash, fresh))
        entry = fresh;
    if (entry)
        entry->references++;
    pthread_mutex_unlock(&table->mutex);
    return entry;
}

static void release(struct lc_shader_table *table, struct lc_hash hash)
{
    pthread_mutex_lock(&table->mutex);
    struct entry *entry = lc_map_get(&table->entries, hash);
    bool is_last = --entry->references == 0;
    if (is_last)
        lc_map_remove(&table->entries, hash);
    pthread_mutex_unlock(&table->mutex);
    if (is_last)
        destroy_entry(entry);
}

/* Threads that make the same shader at once each read it, and all but one throw theirs away. */
VkResult lc_program_add_shader(struct lc_program *program, struct lc_shader_table *table,
                               const struct lc_shader_source *source, struct lc_shader_search *search)
{
    struct lc_hash hash = lc_hash_shader_source(source), key;
    bool has_key = facts_key(table, hash, &key);
    search->is_in_cache = has_key && search->cache && lc_pipeline_cache_holds(search->cache, key);
    struct entry *entry = acquire(table, hash, NULL);
    if (!entry) {
        struct entry *fresh = calloc(1, sizeof *fresh);
        if (!fresh)
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        fresh->heir.hash = hash;
        VkResult result = create_shader(lc_jit_caches(table->jit), source, search, has_key ? &key : NULL, fresh);
        if (result == VK_SUCCESS && (fresh->shader->code = lc_code_set_create_for(table->jit, hash)))
            entry = acquire(table, hash, fresh);
        if (entry != fresh)
            destroy_entry(fresh);
        if (!entry)
            return result == VK_SUCCESS ? VK_ERROR_OUT_OF_HOST_MEMORY : result;
    }
    program->shaders[source->stage] = entry->shader;
    return VK_SUCCESS;
}

/* ---- Programs ---- */

/* NULL: out of memory. */
static struct lc_cache_user *get_user(struct lc_program *program, struct lc_shader_table *table, enum lc_stage stage)
{
    if (program->cache_users[stage])
        return program->cache_users[stage];
    const struct lc_shader *shader = program->shaders[stage];
    pthread_mutex_lock(&table->mutex);
    struct entry *entry = lc_map_get(&table->entries, shader->hash);
    pthread_mutex_unlock(&table->mutex);
    return program->cache_users[stage] = lc_cache_user_create(&lc_jit_caches(table->jit)->of_pipelines, &entry->heir,
                                                              shader->info.uses_images ? LC_ROUTINE_CACHE_SIZE : 0);
}

bool lc_program_link(struct lc_program *program, struct lc_shader_table *table, const struct lc_program *library)
{
    for (enum lc_stage stage = 0; stage < LC_STAGE_COUNT; stage++) {
        if (program->shaders[stage] || !library->shaders[stage])
            continue;
        program->shaders[stage] = acquire(table, library->shaders[stage]->hash, NULL)->shader;
        if (!library->cache_users[stage])
            continue;
        struct lc_cache_user *user = get_user(program, table, stage);
        if (!user || !lc_cache_user_follow(user, library->cache_users[stage]))
            return false;
    }
    return true;
}

bool lc_program_use_cache(struct lc_program *program, struct lc_shader_table *table, struct lc_pipeline_cache *cache)
{
    for (enum lc_stage stage = 0; stage < LC_STAGE_COUNT; stage++) {
        const struct lc_shader *shader = program->shaders[stage];
        struct lc_hash key;
        if (!shader || !facts_key(table, shader->hash, &key))
            continue;
        struct lc_cache_user *user = get_user(program, table, stage);
        if (!user || !lc_cache_user_join(user, cache))
            return false;
        if (!lc_cache_user_wants(user, key))
            continue;
        struct lc_machine_code facts = pack_facts(shader);
        if (facts.bytes)
            lc_cache_user_add(user, key, shader->hash, &facts);
        free(facts.bytes);
    }
    return true;
}

void lc_program_finish(struct lc_program *program, struct lc_shader_table *table)
{
    for (enum lc_stage stage = 0; stage < LC_STAGE_COUNT; stage++) {
        lc_cache_user_destroy(program->cache_users[stage]);
        if (program->shaders[stage])
            release(table, program->shaders[stage]->hash);
    }
}
