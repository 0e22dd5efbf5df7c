#include "jit/code/cache.h"

#include "base/file.h"
#include "jit/code/disk.h"
#include "jit/code/libraries.h"

#include <string.h>

bool lc_cache_key(const struct lc_caches *caches, const struct lc_code_options *options, const char *name,
                  struct lc_hash contents, struct lc_hash *key)
{
    if (caches->is_bypassed || !lc_build_identity(key))
        return false;
    *key = lc_hash_more(lc_hash_code_options(*key, options), &contents, sizeof contents);
    *key = lc_hash_more(*key, name, strlen(name));
    return true;
}

struct lc_code_record *lc_cache_load(const struct lc_caches *caches, struct lc_hash key)
{
    return caches->directory[0] ? lc_disk_cache_load(caches->directory, key) : NULL;
}

void lc_cache_store(const struct lc_caches *caches, const struct lc_code_record *record)
{
    if (caches->directory[0] && lc_file_may_grow_to(lc_code_record_size_B(record)))
        lc_disk_cache_store(caches->directory, record);
}
