/* A device's pipeline caches and the disk cache, and the keys that they share. Thread-safe. */
#pragma once

#include "jit/code/pipeline_cache.h"
#include "jit/ir/target.h"

struct lc_caches {
    struct lc_pipeline_caches of_pipelines;
    const char *directory; /* empty: there is no disk cache */
    bool is_bypassed;
};

/* The key of something in caches, where things from other builds and options may be. False: use no cache. */
bool lc_cache_key(const struct lc_caches *caches, const struct lc_code_options *options, const char *name,
                  struct lc_hash contents, struct lc_hash *key);

/* These use the disk cache, if there is one. NULL: the record is not there. */
struct lc_code_record *lc_cache_load(const struct lc_caches *caches, struct lc_hash key);
void lc_cache_store(const struct lc_caches *caches, const struct lc_code_record *record);
