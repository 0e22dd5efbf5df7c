/* A collection of records, one for each key, and its form as bytes. */
#pragma once

#include "base/map.h"
#include "jit/code/record.h"

/* Zero-initialised, it is empty and ready. Not thread-safe. */
struct lc_archive {
    struct lc_code_record **records; /* oldest first */
    size_t count, capacity;
    size_t size_B; /* of all records */
    struct lc_map by_key;
};

void lc_archive_finish(struct lc_archive *archive);

/* NULL if it is not there. */
const struct lc_code_record *lc_archive_find(const struct lc_archive *archive, struct lc_hash key);

/* Keeps a copy, unless it has the key. False: out of memory. */
bool lc_archive_add(struct lc_archive *archive, const struct lc_code_record *record);
bool lc_archive_merge(struct lc_archive *to, const struct lc_archive *from);

/* Takes in what lc_archive_write gave, up to the first record that is damaged, as memory allows. */
void lc_archive_read(struct lc_archive *archive, const void *data, size_t size_B);

/* Writes the oldest records, as many as fit whole in `room_B` bytes, and returns what they take. */
size_t lc_archive_write(const struct lc_archive *archive, void *data, size_t room_B);
