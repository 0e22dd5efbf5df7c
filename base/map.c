#include "base/map.h"

#include <stdlib.h>

enum { FIRST_CAPACITY = 16 };

/* The entry that holds `key`, or the free one where it belongs. */
static struct lc_map_entry *probe(const struct lc_map *map, struct lc_hash key)
{
    for (size_t i = key.low;; i++) {
        struct lc_map_entry *entry = &map->entries[i & (map->capacity - 1)];
        if (!entry->value || lc_hash_equal(entry->key, key))
            return entry;
    }
}

static bool grow(struct lc_map *map)
{
    struct lc_map larger = {.capacity = map->capacity ? map->capacity * 2 : FIRST_CAPACITY, .count = map->count};
    larger.entries = calloc(larger.capacity, sizeof *larger.entries);
    if (!larger.entries)
        return false;
    for (size_t i = 0; i < map->capacity; i++)
        if (map->entries[i].value)
            *probe(&larger, map->entries[i].key) = map->entries[i];
    free(map->entries);
    *map = larger;
    return true;
}

void *lc_map_get(const struct lc_map *map, struct lc_hash key)
{
    return map->count ? probe(map, key)->value : NULL;
}

bool lc_map_put(struct lc_map *map, struct lc_hash key, void *value)
{
    if (map->count * 2 >= map->capacity && !grow(map))
        return false;
    struct lc_map_entry *entry = probe(map, key);
    map->count += !entry->value;
    *entry = (struct lc_map_entry){key, value};
    return true;
}

void lc_map_remove(struct lc_map *map, struct lc_hash key)
{
    if (!lc_map_get(map, key))
        return;
    struct lc_map_entry *entry = probe(map, key);
    entry->value = NULL;
    map->count--;

    /* The entries that follow may have probed past the gap, so they are placed again. */
    size_t mask = map->capacity - 1;
    for (size_t i = (size_t)(entry - map->entries + 1) & mask; map->entries[i].value; i = (i + 1) & mask) {
        struct lc_map_entry moved = map->entries[i];
        map->entries[i].value = NULL;
        *probe(map, moved.key) = moved;
    }
}

void lc_map_finish(struct lc_map *map)
{
    free(map->entries);
    *map = (struct lc_map){0};
}
