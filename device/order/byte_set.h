/* Sets of the bytes of one sheet: 4 KiB of memory, the unit in which the sanitizer keeps what it knows. */
#pragma once

#include "base/util.h"

enum { LC_SHEET_SHIFT = 12, LC_SHEET_B = 1 << LC_SHEET_SHIFT, LC_SHEET_WORDS = LC_SHEET_B / 64 };

/* A set either owns its words, or is a view of another's. */
struct lc_byte_set {
    uint32_t first_B, end_B; /* no member is outside them */
    uint64_t *words;         /* a bit for each byte of the sheet; NULL: all between are members */
};

/* The bits of word `index` that stand for the bytes from `first_B` to `end_B`, of which it has at least one. */
static inline uint64_t lc_bits_between(uint32_t index, uint32_t first_B, uint32_t end_B)
{
    uint64_t low = first_B > index * 64 ? UINT64_MAX << first_B % 64 : UINT64_MAX;
    return end_B < index * 64 + 64 ? low & ~(UINT64_MAX << end_B % 64) : low;
}

static inline bool lc_byte_set_is_empty(const struct lc_byte_set *set)
{
    return set->first_B >= set->end_B;
}

/* A view of the members from `first_B` to `end_B`. Its first and last bytes are members, unless it is empty. */
struct lc_byte_set lc_byte_set_part(const struct lc_byte_set *set, uint32_t first_B, uint32_t end_B);

/* A view that has no words if it needs none, which makes all else quicker. */
struct lc_byte_set lc_byte_set_simplest(const struct lc_byte_set *set);

/* The bytes that two sets share. */
struct lc_overlap {
    uint32_t size_B;         /* 0: there are none */
    uint32_t first_B, end_B; /* their first run */
};
struct lc_overlap lc_byte_set_overlap(const struct lc_byte_set *a, const struct lc_byte_set *b);
bool lc_byte_sets_meet(const struct lc_byte_set *a, const struct lc_byte_set *b);

/* Copies the members' bytes of a sheet to `to`, one after the other, and returns their number. */
uint32_t lc_byte_set_gather(const struct lc_byte_set *set, const uint8_t *sheet, uint8_t *to);

/* These make, change and free a set that owns its words. False: out of memory. */
bool lc_byte_set_copy(struct lc_byte_set *copy, const struct lc_byte_set *set);
bool lc_byte_set_remove(struct lc_byte_set *set, const struct lc_byte_set *other);
void lc_byte_set_finish(struct lc_byte_set *set);
