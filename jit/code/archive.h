/* The code behind VkPipelineCache objects.
 *
 * Code is compiled when a command first needs it, for the state at that time, and pipelines share much of it. So an
 * archive is not tied to the pipelines that were created with it: while it exists it serves all the requests of its
 * device, and takes in all the code that the device gets elsewhere. Everything here is thread-safe. */
#pragma once

#include "base/map.h"
#include "jit/code/record.h"

#include <pthread.h>

/* The archives of one device. */
struct lc_archives {
    pthread_mutex_t mutex;
    struct lc_archive *first;
};

struct lc_archive {
    struct lc_archives *owner;
    struct lc_archive *next;
    struct lc_map records;
};

void lc_archive_init(struct lc_archive *archive, struct lc_archives *owner);
void lc_archive_finish(struct lc_archive *archive);

/* Takes in what lc_archive_write gave, up to the first record that is damaged. */
void lc_archive_read(struct lc_archive *archive, const void *data, size_t size_B);

/* Writes as many whole records as fit in `*size_B` bytes, which it sets to what they take. With no `data` it only
 * measures. Returns whether that was all of them. */
bool lc_archive_write(const struct lc_archive *archive, void *data, size_t *size_B);

void lc_archive_merge(struct lc_archive *to, const struct lc_archive *from);

/* A copy of the record, from any of the archives; or NULL. */
struct lc_code_record *lc_archives_find(struct lc_archives *archives, struct lc_hash key);

/* Gives a copy to each archive, as memory allows. */
void lc_archives_add(struct lc_archives *archives, const struct lc_code_record *record);
