#include "jit/code/cache.h"

#include "base/settings.h"
#include "jit/code/disk.h"
#include "jit/code/libraries.h"

#include <string.h>
#include <sys/resource.h>

bool lc_cache_key(const char *name, struct lc_hash contents, struct lc_hash *key)
{
    const struct lc_settings *settings = lc_settings();
    if (lc_debug(LC_DEBUG_DUMP_IR | LC_DEBUG_DUMP_ASM) || !lc_build_identity(key))
        return false;
    uint64_t words[] = {contents.low,
                        contents.high,
                        settings->cpu,
                        lc_debug(LC_DEBUG_NO_FAST_PATHS),
                        lc_settings_watch(),
                        lc_settings_count(),
                        settings->translate == LC_TRANSLATE_NONE};
    *key = lc_hash_more(lc_hash_more(*key, words, sizeof words), name, strlen(name));
    return true;
}

struct lc_code_record *lc_cache_find(struct lc_archives *archives, struct lc_hash key)
{
    const char *directory = lc_settings()->cache_dir;
    struct lc_code_record *record = lc_archives_find(archives, key);
    if (!record && directory[0])
        record = lc_disk_cache_load(directory, key);
    if (record)
        lc_archives_add(archives, record);
    return record;
}

/* To write past the limit raises SIGXFSZ, and this may be the program's thread. */
static bool fits_in_a_file(const struct lc_code_record *record)
{
    struct rlimit limit;
    return getrlimit(RLIMIT_FSIZE, &limit) == 0 && lc_code_record_size_B(record) <= limit.rlim_cur;
}

void lc_cache_add(struct lc_archives *archives, const struct lc_code_record *record)
{
    const char *directory = lc_settings()->cache_dir;
    if (directory[0] && fits_in_a_file(record))
        lc_disk_cache_store(directory, record);
    lc_archives_add(archives, record);
}
