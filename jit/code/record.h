/* Machine code, or what is known of a shader, in the form in which it is kept, on disk and in VkPipelineCache data. The
 * format needs no version: a key stands for the build that made the code, so another build never asks for it. */
#pragma once

#include "base/hash.h"
#include "jit/backend/machine_code.h"

/* One allocation, from malloc. */
struct lc_code_record {
    struct lc_hash checksum; /* of all that follows */
    struct lc_hash key;
    struct lc_hash owner; /* the hash of the shader that it is made from; 0: none */
    uint64_t code_B, entry_B;
    uint8_t code[];
};

static inline size_t lc_code_record_size_B(const struct lc_code_record *record)
{
    return sizeof *record + record->code_B;
}

/* NULL: out of memory. */
struct lc_code_record *lc_code_record_create(struct lc_hash key, struct lc_hash owner,
                                             const struct lc_machine_code *code);
struct lc_code_record *lc_code_record_copy(const struct lc_code_record *record);

/* A copy of the record that `data` starts with. NULL if that is cut short or damaged, or if memory runs out. */
struct lc_code_record *lc_code_record_parse(const void *data, size_t size_B);
