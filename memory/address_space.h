/* Address slots: the one name for memory. Each buffer, image view and sampler has a slot in its device's directory,
 * and descriptors and buffer device addresses hold the slot's index, never a host pointer. */
#pragma once

#include "memory/page_table.h"

#include <stddef.h>

/* A buffer device address is the index of a slot, above an offset. */
enum {
    LC_ADDRESS_OFFSET_BITS = 40,
    LC_ADDRESS_SLOT_BITS = 20, /* shaders ignore the bits above these */
};

struct lc_address_slot {
    /* An ordinary buffer's first byte, or what routines read of a view or a sampler. It outlasts the slot's owner, so a
     * program that destroys a buffer too early, but keeps its memory, gets away with it as on a GPU. */
    const void *data;
    _Atomic(uint8_t *) *entries; /* of a buffer's page table; NULL in a free slot */
    union {
        uint64_t size_B;     /* of a buffer */
        uint64_t class_name; /* of a view or a sampler */
    };
    uint32_t page_shift;
    uint32_t generation; /* tells the slot's owners apart; 0 in a free slot */
};

/* All zero, it names nothing. It is stale once its generation is not the slot's. */
struct lc_slot_name {
    uint32_t index, generation;
};

/* A directory that is outgrown is replaced, and stays readable for the work that is running. */
struct lc_directory {
    union {
        uint32_t last_index;       /* that slot is always free, as is slot 0 */
        uint8_t header[LC_PAGE_B]; /* the slots begin at a page of any host */
    };
    struct lc_address_slot slots[];
};

/* Any index may be looked up. */
static inline const struct lc_address_slot *lc_directory_slot(const struct lc_directory *directory, uint32_t index)
{
    return &directory->slots[index < directory->last_index ? index : directory->last_index];
}

/* NULL: the name, which may be any bytes, is stale or names nothing. */
static inline const struct lc_address_slot *lc_directory_find(const struct lc_directory *directory,
                                                              struct lc_slot_name name)
{
    const struct lc_address_slot *slot = lc_directory_slot(directory, name.index);
    return name.generation && slot->generation == name.generation ? slot : NULL;
}

/* Where a device address leads. */
struct lc_addressed {
    const struct lc_address_slot *slot; /* NULL: to no buffer, or past its end */
    struct lc_slot_name name;
    uint64_t offset_B, room_B; /* from the buffer's start, and to its end */
};

struct lc_addressed lc_directory_follow(const struct lc_directory *directory, uint64_t address);

/* Thread-safe. The same calls give the same names in every run. */
struct lc_address_space;

struct lc_address_space *lc_address_space_create(void);
void lc_address_space_destroy(struct lc_address_space *space);

/* Where the current directory is found, for the life of the space. */
const _Atomic(struct lc_directory *) *lc_address_space_directory(const struct lc_address_space *space);

/* Each kind has slots of its own, so that addresses depend on no other objects, and ordinary ones do not take those
 * that a replay will ask for. Views and samplers that can be replayed count as having addresses. */
enum lc_slot_kind { LC_WITH_ADDRESS, LC_WITH_REPLAYABLE_ADDRESS, LC_WITHOUT_ADDRESS };

/* The name's index is 0 if addresses or memory have run out. Slots are handed out in a circle, so that one which has
 * been freed waits for its next turn, and stale addresses show. */
struct lc_slot_name lc_address_space_add(struct lc_address_space *space, enum lc_slot_kind kind,
                                         struct lc_address_slot contents);

/* The same for an address from an earlier run. The index is 0 if it is taken, or none of ours. */
struct lc_slot_name lc_address_space_add_at(struct lc_address_space *space, uint64_t address,
                                            struct lc_address_slot contents);

/* The same for a whole name, so that descriptors get the bytes that they had. A generation of 0 stands for a new one.
 */
struct lc_slot_name lc_address_space_add_as(struct lc_address_space *space, struct lc_slot_name name,
                                            struct lc_address_slot contents);

/* Both do nothing with a name that names nothing. */
void lc_address_space_update(struct lc_address_space *space, struct lc_slot_name name, struct lc_address_slot contents);
void lc_address_space_remove(struct lc_address_space *space, struct lc_slot_name name);

/* The contents of a buffer's slot. They change when memory is bound to an ordinary buffer. */
static inline struct lc_address_slot lc_slot_of_table(const struct lc_page_table *table)
{
    return (struct lc_address_slot){table->huge_entry, table->entries, {table->size_B}, table->page_shift};
}

/* 0 if the slot has none. */
static inline uint64_t lc_slot_address(struct lc_slot_name name)
{
    return name.index >> LC_ADDRESS_SLOT_BITS ? 0 : (uint64_t)name.index << LC_ADDRESS_OFFSET_BITS;
}
