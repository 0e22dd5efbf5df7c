/* A device's archives and the disk cache, taken together. Thread-safe. */
#pragma once

#include "jit/code/archive.h"

/* The key of something in caches, where things from other builds and settings may be. False: use no cache. */
bool lc_cache_key(const char *name, struct lc_hash contents, struct lc_hash *key);

/* A copy of the record, or NULL. */
struct lc_code_record *lc_cache_find(struct lc_archives *archives, struct lc_hash key);

void lc_cache_add(struct lc_archives *archives, const struct lc_code_record *record);
