#include "jit/code/archive.h"

#include <stdlib.h>
#include <string.h>

void lc_archive_finish(struct lc_archive *archive)
{
    for (size_t i = 0; i < archive->count; i++)
        free(archive->records[i]);
    free((void *)archive->records);
    lc_map_finish(&archive->by_key);
}

const struct lc_code_record *lc_archive_find(const struct lc_archive *archive, struct lc_hash key)
{
    return lc_map_get(&archive->by_key, key);
}

static bool reserve(struct lc_archive *archive)
{
    if (archive->count < archive->capacity)
        return true;
    size_t capacity = 2 * archive->capacity + 4;
    void *records = realloc((void *)archive->records, capacity * sizeof(void *));
    if (!records)
        return false;
    archive->records = (struct lc_code_record **)records;
    archive->capacity = capacity;
    return true;
}

bool lc_archive_add(struct lc_archive *archive, const struct lc_code_record *record)
{
    if (lc_archive_find(archive, record->key))
        return true;
    struct lc_code_record *copy = lc_code_record_copy(record);
    if (!copy || !reserve(archive) || !lc_map_put(&archive->by_key, copy->key, copy)) {
        free(copy);
        return false;
    }
    archive->records[archive->count++] = copy;
    archive->size_B += lc_code_record_size_B(copy);
    return true;
}

bool lc_archive_merge(struct lc_archive *to, const struct lc_archive *from)
{
    bool complete = true;
    for (size_t i = 0; complete && i < from->count; i++)
        complete = lc_archive_add(to, from->records[i]);
    return complete;
}

void lc_archive_read(struct lc_archive *archive, const void *data, size_t size_B)
{
    struct lc_code_record *record;
    for (size_t at_B = 0; (record = lc_code_record_parse((const uint8_t *)data + at_B, size_B - at_B)); free(record)) {
        lc_archive_add(archive, record);
        at_B += lc_code_record_size_B(record);
    }
}

size_t lc_archive_write(const struct lc_archive *archive, void *data, size_t room_B)
{
    size_t written_B = 0;
    for (size_t i = 0; i < archive->count; i++) {
        size_t record_B = lc_code_record_size_B(archive->records[i]);
        if (record_B > room_B - written_B)
            break;
        memcpy((uint8_t *)data + written_B, archive->records[i], record_B);
        written_B += record_B;
    }
    return written_B;
}
