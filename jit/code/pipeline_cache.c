#include "jit/code/pipeline_cache.h"

#include <stdlib.h>

struct lc_cache_membership {
    struct lc_pipeline_cache *cache;
    struct lc_cache_user *user;
    LIST_ENTRY(lc_cache_membership) of_cache, of_user;
};

/* ---- These need the mutex ---- */

static bool join(struct lc_cache_user *user, struct lc_pipeline_cache *cache)
{
    cache->promised_B = SIZE_MAX;
    struct lc_cache_membership *membership;
    LIST_FOREACH (membership, &user->memberships, of_user) {
        if (membership->cache == cache)
            return true;
    }
    if (!(membership = malloc(sizeof *membership)))
        return false;
    *membership = (struct lc_cache_membership){cache, user};
    LIST_INSERT_HEAD(&cache->members, membership, of_cache);
    LIST_INSERT_HEAD(&user->memberships, membership, of_user);
    return true;
}

static void leave(struct lc_cache_membership *membership)
{
    LIST_REMOVE(membership, of_cache);
    LIST_REMOVE(membership, of_user);
    free(membership);
}

/* Hands on the records that the cache's users may yet ask for, as memory allows. */
static void bequeath(const struct lc_pipeline_cache *cache)
{
    if (LIST_EMPTY(&cache->members))
        return;
    struct lc_map bequests = {0};
    lc_map_put(&bequests, (struct lc_hash){0}, &cache->caches->bequest);
    const struct lc_cache_membership *member;
    LIST_FOREACH (member, &cache->members, of_cache)
        lc_map_put(&bequests, member->user->heir->hash, &member->user->heir->bequest);
    for (size_t i = 0; i < cache->archive.count; i++) {
        struct lc_archive *bequest = lc_map_get(&bequests, cache->archive.records[i]->owner);
        if (bequest)
            lc_archive_add(bequest, cache->archive.records[i]);
    }
    lc_map_finish(&bequests);
}

/* ---- Caches ---- */

void lc_pipeline_cache_init(struct lc_pipeline_cache *cache, struct lc_pipeline_caches *caches, const void *data,
                            size_t size_B)
{
    *cache = (struct lc_pipeline_cache){.caches = caches, .promised_B = SIZE_MAX};
    if (size_B)
        lc_archive_read(&cache->archive, data, size_B);
}

void lc_pipeline_cache_finish(struct lc_pipeline_cache *cache)
{
    pthread_mutex_lock(&cache->caches->mutex);
    bequeath(cache);
    for (struct lc_cache_membership *member = LIST_FIRST(&cache->members), *next; member; member = next) {
        next = LIST_NEXT(member, of_cache);
        leave(member);
    }
    pthread_mutex_unlock(&cache->caches->mutex);
    lc_archive_finish(&cache->archive);
}

size_t lc_pipeline_cache_measure(struct lc_pipeline_cache *cache)
{
    pthread_mutex_lock(&cache->caches->mutex);
    size_t size_B = cache->promised_B = cache->archive.size_B;
    pthread_mutex_unlock(&cache->caches->mutex);
    return size_B;
}

bool lc_pipeline_cache_write(struct lc_pipeline_cache *cache, void *data, size_t *size_B)
{
    pthread_mutex_lock(&cache->caches->mutex);
    *size_B = lc_archive_write(&cache->archive, data, *size_B);
    bool complete = *size_B == cache->archive.size_B || *size_B == cache->promised_B;
    pthread_mutex_unlock(&cache->caches->mutex);
    return complete;
}

bool lc_pipeline_cache_merge(struct lc_pipeline_cache *to, struct lc_pipeline_cache *from)
{
    pthread_mutex_lock(&to->caches->mutex);
    to->promised_B = SIZE_MAX;
    bool complete = lc_archive_merge(&to->archive, &from->archive);
    const struct lc_cache_membership *member;
    LIST_FOREACH (member, &from->members, of_cache)
        complete = complete && join(member->user, to);
    pthread_mutex_unlock(&to->caches->mutex);
    return complete;
}

bool lc_pipeline_cache_holds(struct lc_pipeline_cache *cache, struct lc_hash key)
{
    pthread_mutex_lock(&cache->caches->mutex);
    bool holds = lc_archive_find(&cache->archive, key);
    pthread_mutex_unlock(&cache->caches->mutex);
    return holds;
}

struct lc_code_record *lc_pipeline_cache_find(struct lc_pipeline_cache *cache, struct lc_hash key)
{
    pthread_mutex_lock(&cache->caches->mutex);
    const struct lc_code_record *record = lc_archive_find(&cache->archive, key);
    struct lc_code_record *copy = record ? lc_code_record_copy(record) : NULL;
    pthread_mutex_unlock(&cache->caches->mutex);
    return copy;
}

/* ---- Users ---- */

struct lc_cache_user *lc_cache_user_create(struct lc_pipeline_caches *caches, struct lc_cache_heir *heir,
                                           uint32_t routine_count)
{
    struct lc_cache_user *user = calloc(1, sizeof *user + routine_count * sizeof user->routines[0]);
    if (user) {
        user->caches = caches;
        user->heir = heir;
    }
    return user;
}

void lc_cache_user_destroy(struct lc_cache_user *user)
{
    if (!user)
        return;
    pthread_mutex_lock(&user->caches->mutex);
    for (struct lc_cache_membership *membership = LIST_FIRST(&user->memberships), *next; membership;
         membership = next) {
        next = LIST_NEXT(membership, of_user);
        leave(membership);
    }
    pthread_mutex_unlock(&user->caches->mutex);
    free(user);
}

bool lc_cache_user_join(struct lc_cache_user *user, struct lc_pipeline_cache *cache)
{
    pthread_mutex_lock(&user->caches->mutex);
    bool joined = join(user, cache);
    pthread_mutex_unlock(&user->caches->mutex);
    return joined;
}

bool lc_cache_user_follow(struct lc_cache_user *user, const struct lc_cache_user *model)
{
    bool joined = true;
    pthread_mutex_lock(&user->caches->mutex);
    const struct lc_cache_membership *membership;
    LIST_FOREACH (membership, &model->memberships, of_user)
        joined = joined && join(user, membership->cache);
    pthread_mutex_unlock(&user->caches->mutex);
    return joined;
}

struct lc_code_record *lc_cache_user_find(const struct lc_cache_user *user, struct lc_hash key)
{
    pthread_mutex_lock(&user->caches->mutex);
    const struct lc_code_record *record = lc_archive_find(&user->heir->bequest, key);
    if (!record)
        record = lc_archive_find(&user->caches->bequest, key);
    for (const struct lc_cache_membership *membership = LIST_FIRST(&user->memberships); membership && !record;
         membership = LIST_NEXT(membership, of_user))
        record = lc_archive_find(&membership->cache->archive, key);
    struct lc_code_record *copy = record ? lc_code_record_copy(record) : NULL;
    pthread_mutex_unlock(&user->caches->mutex);
    return copy;
}

bool lc_cache_user_wants(const struct lc_cache_user *user, struct lc_hash key)
{
    if (!user)
        return false;
    pthread_mutex_lock(&user->caches->mutex);
    const struct lc_cache_membership *membership = LIST_FIRST(&user->memberships);
    while (membership && lc_archive_find(&membership->cache->archive, key))
        membership = LIST_NEXT(membership, of_user);
    pthread_mutex_unlock(&user->caches->mutex);
    return membership;
}

void lc_cache_user_add(const struct lc_cache_user *user, struct lc_hash key, struct lc_hash owner,
                       const struct lc_machine_code *code)
{
    struct lc_code_record *record = lc_code_record_create(key, owner, code);
    if (!record)
        return;
    pthread_mutex_lock(&user->caches->mutex);
    const struct lc_cache_membership *membership;
    LIST_FOREACH (membership, &user->memberships, of_user)
        lc_archive_add(&membership->cache->archive, record);
    pthread_mutex_unlock(&user->caches->mutex);
    free(record);
}
