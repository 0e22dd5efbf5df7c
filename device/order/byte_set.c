#include "device/order/byte_set.h"

#include <stdlib.h>
#include <string.h>

#define FOREACH_WORD(index, first_B, end_B) \
    for (uint32_t index = (first_B) / 64; (first_B) < (end_B) && (index) * 64 < (end_B); (index)++)

/* The word lies at least partly between the set's bounds. */
static inline uint64_t word_of(const struct lc_byte_set *set, uint32_t index)
{
    return (set->words ? set->words[index] : UINT64_MAX) & lc_bits_between(index, set->first_B, set->end_B);
}

/* Of a set with words, most of which are often 0. */
static inline bool has_members(const struct lc_byte_set *set, uint32_t index)
{
    return set->words[index] && word_of(set, index);
}

struct lc_byte_set lc_byte_set_part(const struct lc_byte_set *set, uint32_t first_B, uint32_t end_B)
{
    struct lc_byte_set part = {LC_MAX(first_B, set->first_B), LC_MIN(end_B, set->end_B), set->words};
    if (lc_byte_set_is_empty(&part) || !part.words)
        return part;
    uint32_t low = part.first_B / 64, high = (part.end_B - 1) / 64;
    while (low <= high && !has_members(&part, low))
        low++;
    if (low > high)
        return (struct lc_byte_set){.words = part.words};
    while (!has_members(&part, high))
        high--;
    return (struct lc_byte_set){low * 64 + (uint32_t)__builtin_ctzll(word_of(&part, low)),
                                high * 64 + lc_log2(word_of(&part, high)) + 1, part.words};
}

bool lc_byte_sets_meet(const struct lc_byte_set *a, const struct lc_byte_set *b)
{
    uint32_t first_B = LC_MAX(a->first_B, b->first_B), end_B = LC_MIN(a->end_B, b->end_B);
    if (!a->words && !b->words)
        return first_B < end_B;
    FOREACH_WORD (index, first_B, end_B) {
        uint64_t shared = (a->words ? a->words[index] : UINT64_MAX) & (b->words ? b->words[index] : UINT64_MAX);
        if (shared && shared & lc_bits_between(index, first_B, end_B))
            return true;
    }
    return false;
}

struct lc_overlap lc_byte_set_overlap(const struct lc_byte_set *a, const struct lc_byte_set *b)
{
    uint32_t first_B = LC_MAX(a->first_B, b->first_B), end_B = LC_MIN(a->end_B, b->end_B);
    struct lc_overlap overlap = {0};
    FOREACH_WORD (index, first_B, end_B) {
        uint64_t shared = word_of(a, index) & word_of(b, index);
        if (!shared)
            continue;
        uint32_t start = (uint32_t)__builtin_ctzll(shared);
        uint64_t gaps = ~(shared >> start);
        if (!overlap.size_B)
            overlap.first_B = overlap.end_B = index * 64 + start;
        if (overlap.end_B == index * 64 + start)
            overlap.end_B += gaps ? (uint32_t)__builtin_ctzll(gaps) : 64;
        overlap.size_B += (uint32_t)__builtin_popcountll(shared);
    }
    return overlap;
}

uint32_t lc_byte_set_gather(const struct lc_byte_set *set, const uint8_t *sheet, uint8_t *to)
{
    uint32_t size_B = 0;
    FOREACH_WORD (index, set->first_B, set->end_B) {
        const uint8_t *from = sheet + (size_t)index * 64;
        uint64_t word = word_of(set, index);
        if (word == UINT64_MAX) {
            memcpy(to + size_B, from, 64);
            size_B += 64;
            continue;
        }
        LC_FOREACH_BIT (bit, word)
            to[size_B++] = from[bit];
    }
    return size_B;
}

static bool has_gaps(const struct lc_byte_set *set)
{
    FOREACH_WORD (index, set->first_B, set->words ? set->end_B : 0) {
        if (~set->words[index] && ~set->words[index] & lc_bits_between(index, set->first_B, set->end_B))
            return true;
    }
    return false;
}

struct lc_byte_set lc_byte_set_simplest(const struct lc_byte_set *set)
{
    return (struct lc_byte_set){set->first_B, set->end_B, has_gaps(set) ? set->words : NULL};
}

bool lc_byte_set_copy(struct lc_byte_set *copy, const struct lc_byte_set *set)
{
    *copy = (struct lc_byte_set){set->first_B, set->end_B};
    if (!has_gaps(set))
        return true;
    if ((copy->words = malloc(LC_SHEET_WORDS * sizeof *copy->words)))
        memcpy(copy->words, set->words, LC_SHEET_WORDS * sizeof *copy->words);
    return copy->words;
}

/* For a set without gaps that takes an end off `set`, or all of it. */
static bool trim(struct lc_byte_set *set, const struct lc_byte_set *other)
{
    if (other->words || (other->first_B > set->first_B && other->end_B < set->end_B))
        return false;
    *set = other->first_B <= set->first_B ? lc_byte_set_part(set, other->end_B, LC_SHEET_B)
                                          : lc_byte_set_part(set, 0, other->first_B);
    return true;
}

bool lc_byte_set_remove(struct lc_byte_set *set, const struct lc_byte_set *other)
{
    uint32_t first_B = LC_MAX(set->first_B, other->first_B), end_B = LC_MIN(set->end_B, other->end_B);
    if (first_B >= end_B || trim(set, other))
        return true;
    if (!set->words) {
        if (!(set->words = malloc(LC_SHEET_WORDS * sizeof *set->words)))
            return false;
        memset(set->words, 0xff, LC_SHEET_WORDS * sizeof *set->words);
    }
    FOREACH_WORD (index, first_B, end_B) {
        if (!other->words || other->words[index])
            set->words[index] &= ~word_of(other, index);
    }
    *set = lc_byte_set_part(set, 0, LC_SHEET_B);
    return true;
}

void lc_byte_set_finish(struct lc_byte_set *set)
{
    free(set->words);
    *set = (struct lc_byte_set){0};
}
