#include "jit/code/archive.h"

#include <stdlib.h>
#include <string.h>

void lc_archive_init(struct lc_archive *archive, struct lc_archives *owner)
{
    pthread_mutex_lock(&owner->mutex);
    *archive = (struct lc_archive){.owner = owner, .next = owner->first};
    owner->first = archive;
    pthread_mutex_unlock(&owner->mutex);
}

void lc_archive_finish(struct lc_archive *archive)
{
    pthread_mutex_lock(&archive->owner->mutex);
    struct lc_archive **link = &archive->owner->first;
    while (*link != archive)
        link = &(*link)->next;
    *link = archive->next;
    pthread_mutex_unlock(&archive->owner->mutex);

    for (size_t i = 0; i < archive->records.capacity; i++)
        free(archive->records.entries[i].value);
    lc_map_finish(&archive->records);
}

static struct lc_code_record *copy_of(const struct lc_code_record *record)
{
    struct lc_code_record *copy = record ? malloc(lc_code_record_size_B(record)) : NULL;
    return copy ? memcpy(copy, record, lc_code_record_size_B(record)) : NULL;
}

/* The mutex is held. */
static void add(struct lc_archive *archive, const struct lc_code_record *record)
{
    if (!record || lc_map_get(&archive->records, record->key))
        return;
    struct lc_code_record *copy = copy_of(record);
    if (copy && !lc_map_put(&archive->records, copy->key, copy))
        free(copy);
}

void lc_archive_read(struct lc_archive *archive, const void *data, size_t size_B)
{
    pthread_mutex_lock(&archive->owner->mutex);
    struct lc_code_record *record;
    for (size_t at_B = 0; (record = lc_code_record_parse((const uint8_t *)data + at_B, size_B - at_B)); free(record)) {
        add(archive, record);
        at_B += lc_code_record_size_B(record);
    }
    pthread_mutex_unlock(&archive->owner->mutex);
}

bool lc_archive_write(const struct lc_archive *archive, void *data, size_t *size_B)
{
    size_t written_B = 0;
    bool complete = true;
    pthread_mutex_lock(&archive->owner->mutex);
    for (size_t i = 0; complete && i < archive->records.capacity; i++) {
        const struct lc_code_record *record = archive->records.entries[i].value;
        size_t record_B = record ? lc_code_record_size_B(record) : 0;
        complete = !data || record_B <= *size_B - written_B;
        if (data && record && complete)
            memcpy((uint8_t *)data + written_B, record, record_B);
        written_B += complete ? record_B : 0;
    }
    pthread_mutex_unlock(&archive->owner->mutex);
    *size_B = written_B;
    return complete;
}

void lc_archive_merge(struct lc_archive *to, const struct lc_archive *from)
{
    pthread_mutex_lock(&to->owner->mutex);
    for (size_t i = 0; i < from->records.capacity; i++)
        add(to, from->records.entries[i].value);
    pthread_mutex_unlock(&to->owner->mutex);
}

struct lc_code_record *lc_archives_find(struct lc_archives *archives, struct lc_hash key)
{
    struct lc_code_record *found = NULL;
    pthread_mutex_lock(&archives->mutex);
    for (const struct lc_archive *archive = archives->first; archive && !found; archive = archive->next)
        found = copy_of(lc_map_get(&archive->records, key));
    pthread_mutex_unlock(&archives->mutex);
    return found;
}

void lc_archives_add(struct lc_archives *archives, const struct lc_code_record *record)
{
    pthread_mutex_lock(&archives->mutex);
    for (struct lc_archive *archive = archives->first; archive; archive = archive->next)
        add(archive, record);
    pthread_mutex_unlock(&archives->mutex);
}
