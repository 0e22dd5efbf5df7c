/* Buffer device addresses. One is never a host pointer: its high bits pick a page table from a device-wide
 * directory, and its low bits are the offset. */
#pragma once

#include "memory/page_table.h"

enum {
    LC_ADDRESS_OFFSET_BITS = 40,
    LC_ADDRESS_SLOT_BITS = 20, /* shaders ignore the bits above these */
};

/* What shaders read of one slot. */
struct lc_address_slot {
    _Atomic(uint8_t *) *entries;
    uint64_t page_shift;
};

/* Thread-safe. Slot 0 is never handed out, so that no address is 0. */
struct lc_address_space;

struct lc_address_space *lc_address_space_create(void);
void lc_address_space_destroy(struct lc_address_space *space);

/* 1 << LC_ADDRESS_SLOT_BITS slots, committed lazily; a free slot is all zero. */
const struct lc_address_slot *lc_address_space_directory(const struct lc_address_space *space);

/* Returns the address of the table's first byte, or 0 if no slot is free or `wanted` is taken. The same calls give
 * the same addresses in every run. `wanted` is 0, or an address from an earlier run; `replayable` addresses come
 * from the other end of the directory, so that ordinary ones do not take them. */
uint64_t lc_address_space_add(struct lc_address_space *space, const struct lc_page_table *table, bool replayable,
                              uint64_t wanted);
void lc_address_space_remove(struct lc_address_space *space, uint64_t address);
