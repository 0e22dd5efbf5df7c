#include "base/hash.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

struct lc_hash lc_hash(const void *data, size_t size_B)
{
    XXH128_hash_t hash = XXH3_128bits(data, size_B);
    return (struct lc_hash){hash.low64, hash.high64};
}

struct lc_hash lc_hash_more(struct lc_hash earlier, const void *data, size_t size_B)
{
    struct lc_hash pair[] = {earlier, lc_hash(data, size_B)};
    return lc_hash(pair, sizeof pair);
}
