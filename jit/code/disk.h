/* Machine code on disk, one file for each key. Any number of threads and processes may share a directory. Nothing that
 * goes wrong with it is an error: it only costs a compile. */
#pragma once

#include "jit/code/record.h"

/* Entries go into 256 folders by their keys, and each folder drops those that were used longest ago when it grows past
 * this. So the whole stays within 256 MiB, with no index and no lock. */
enum { LC_DISK_CACHE_FOLDER_B = 1 << 20 };

/* NULL if it is not there. */
struct lc_code_record *lc_disk_cache_load(const char *directory, struct lc_hash key);
void lc_disk_cache_store(const char *directory, const struct lc_code_record *record);
