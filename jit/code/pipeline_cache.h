/* What is behind VkPipelineCache objects. Everything here is thread-safe.
 *
 * Code is compiled when a command first needs it, long after its pipeline was created. So each shader of a pipeline
 * that was made with a cache stays a user of that cache: it looks there for the code that it needs, and leaves there
 * all that it gets elsewhere. Pipelines share shaders, but not users, so a cache gets nothing that only others need. */
#pragma once

#include "jit/code/archive.h"

#include <pthread.h>
#include <sys/queue.h>

/* What the caches of one device share. */
struct lc_pipeline_caches {
    pthread_mutex_t mutex;     /* guards all caches, users and bequests */
    struct lc_archive bequest; /* of the records that have no owner */
};

struct lc_pipeline_cache {
    struct lc_pipeline_caches *caches;
    struct lc_archive archive;
    LIST_HEAD(, lc_cache_membership) members;
    size_t promised_B; /* the size that was last measured; SIZE_MAX if the program has added to it since */
};

/* A shader, as the heir of the caches that are destroyed before their pipelines have asked for its code. */
struct lc_cache_heir {
    struct lc_hash hash;
    struct lc_archive bequest;
};

struct lc_cache_user {
    struct lc_pipeline_caches *caches;
    struct lc_cache_heir *heir; /* outlives it */
    LIST_HEAD(, lc_cache_membership) memberships;
    /* If the shader uses images, the routines that it has asked for, in the places that they have in a thread's
     * `routine_cache`. A hit there says nothing of who asked, so generated code looks here too. */
    _Atomic(const void *) routines[];
};

/* `data` is what lc_pipeline_cache_write gave, or anything else. */
void lc_pipeline_cache_init(struct lc_pipeline_cache *cache, struct lc_pipeline_caches *caches, const void *data,
                            size_t size_B);
void lc_pipeline_cache_finish(struct lc_pipeline_cache *cache);

size_t lc_pipeline_cache_measure(struct lc_pipeline_cache *cache);

/* Writes as many whole records as fit in `*size_B` bytes, which it sets to what they take. False: some are left out.
 * Those that queues have added since the size was measured do not count, as the program could not make room for them.
 */
bool lc_pipeline_cache_write(struct lc_pipeline_cache *cache, void *data, size_t *size_B);

/* `to` gets the records of `from`, and its users. False: out of memory. */
bool lc_pipeline_cache_merge(struct lc_pipeline_cache *to, struct lc_pipeline_cache *from);

bool lc_pipeline_cache_holds(struct lc_pipeline_cache *cache, struct lc_hash key);

/* A copy of the record, or NULL. */
struct lc_code_record *lc_pipeline_cache_find(struct lc_pipeline_cache *cache, struct lc_hash key);

/* A user of no cache yet, or NULL. Destroying takes NULL. */
struct lc_cache_user *lc_cache_user_create(struct lc_pipeline_caches *caches, struct lc_cache_heir *heir,
                                           uint32_t routine_count);
void lc_cache_user_destroy(struct lc_cache_user *user);

/* Makes it a user of `cache`, or of all of `model`'s caches. False: out of memory. */
bool lc_cache_user_join(struct lc_cache_user *user, struct lc_pipeline_cache *cache);
bool lc_cache_user_follow(struct lc_cache_user *user, const struct lc_cache_user *model);

/* A copy of the record, from any of its caches, or from one that it has outlived; or NULL. */
struct lc_code_record *lc_cache_user_find(const struct lc_cache_user *user, struct lc_hash key);

/* Whether one of its caches lacks the key. `user` may be NULL, for one that has no cache. */
bool lc_cache_user_wants(const struct lc_cache_user *user, struct lc_hash key);

/* Gives a copy to each of its caches, as memory allows. */
void lc_cache_user_add(const struct lc_cache_user *user, struct lc_hash key, struct lc_hash owner,
                       const struct lc_machine_code *code);
