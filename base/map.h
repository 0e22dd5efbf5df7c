/* A hash map from content hashes to pointers. */
#pragma once

#include "base/hash.h"

struct lc_map_entry {
    struct lc_hash key;
    void *value; /* NULL: the entry is free */
};

/* Zero-initialised, it is empty and ready. Not thread-safe. To visit the values, walk `entries`. */
struct lc_map {
    struct lc_map_entry *entries;
    size_t capacity, count;
};

void *lc_map_get(const struct lc_map *map, struct lc_hash key);

/* Adds or replaces. `value` is not NULL. False: out of memory, and the map is unchanged. */
bool lc_map_put(struct lc_map *map, struct lc_hash key, void *value);

void lc_map_remove(struct lc_map *map, struct lc_hash key);

/* Frees the map's own memory, not the values. */
void lc_map_finish(struct lc_map *map);
