/* A device's archives and the disk cache, taken together. Thread-safe. */
#pragma once

#include "jit/code/archive.h"
#include "jit/ir/target.h"

struct lc_caches {
    struct lc_archives archives;
    const char *directory; /* empty: there is no disk cache */
    bool is_bypassed;
};

/* The key of something in caches, where things from other builds and options may be. False: use no cache. */
bool lc_cache_key(const struct lc_caches *caches, const struct lc_code_options *options, const char *name,
                  struct lc_hash contents, struct lc_hash *key);

/* A copy of the record, or NULL. */
struct lc_code_record *lc_cache_find(struct lc_caches *caches, struct lc_hash key);

void lc_cache_add(struct lc_caches *caches, const struct lc_code_record *record);
