#include "jit/code/record.h"

#include <stdlib.h>
#include <string.h>

static struct lc_hash checksum(const struct lc_code_record *record)
{
    return lc_hash((const uint8_t *)record + sizeof record->checksum,
                   lc_code_record_size_B(record) - sizeof record->checksum);
}

struct lc_code_record *lc_code_record_create(struct lc_hash key, struct lc_hash owner,
                                             const struct lc_machine_code *code)
{
    struct lc_code_record *record = malloc(sizeof *record + code->size_B);
    if (!record)
        return NULL;
    *record = (struct lc_code_record){.key = key, .owner = owner, .code_B = code->size_B, .entry_B = code->entry_B};
    memcpy(record->code, code->bytes, code->size_B);
    record->checksum = checksum(record);
    return record;
}

struct lc_code_record *lc_code_record_copy(const struct lc_code_record *record)
{
    struct lc_code_record *copy = malloc(lc_code_record_size_B(record));
    return copy ? memcpy(copy, record, lc_code_record_size_B(record)) : NULL;
}

struct lc_code_record *lc_code_record_parse(const void *data, size_t size_B)
{
    struct lc_code_record header;
    if (size_B < sizeof header)
        return NULL;
    memcpy(&header, data, sizeof header);
    if (header.code_B > size_B - sizeof header || header.entry_B >= header.code_B)
        return NULL;
    struct lc_code_record *record = malloc(lc_code_record_size_B(&header));
    if (!record)
        return NULL;
    memcpy(record, data, lc_code_record_size_B(&header));
    if (lc_hash_equal(record->checksum, checksum(record)))
        return record;
    free(record);
    return NULL;
}
