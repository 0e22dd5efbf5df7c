#include "device/check/number_set.h"

#include "base/util.h"

#include <stdlib.h>

enum { LEAF_SHIFT = 6 };

/* An immutable binary trie of numbers below 1 << shift. It is no higher than its largest number needs. */
struct lc_number_set {
    uint64_t references;
    uint32_t shift;
    bool is_full;
    uint64_t bits;                   /* of a leaf */
    struct lc_number_set *halves[2]; /* of any other that is not full; the upper one counts from its own start */
};

static struct lc_number_set *ref(struct lc_number_set *set)
{
    if (set)
        set->references++;
    return set;
}

void lc_number_set_unref(struct lc_number_set *set)
{
    if (!set || --set->references)
        return;
    lc_number_set_unref(set->halves[0]);
    lc_number_set_unref(set->halves[1]);
    free(set);
}

/* A half of `set`, seen as one of numbers below 1 << shift. */
static struct lc_number_set *half_of(const struct lc_number_set *set, uint32_t shift, int half)
{
    if (set->shift == shift)
        return set->halves[half];
    return half ? NULL : (struct lc_number_set *)set;
}

bool lc_number_set_has(const struct lc_number_set *set, uint64_t number)
{
    if (!set || number > lc_low_bits(set->shift))
        return false;
    if (set->is_full || set->shift == LEAF_SHIFT)
        return set->is_full || set->bits >> number & 1;
    return lc_number_set_has(set->halves[number >> (set->shift - 1)], number & lc_low_bits(set->shift - 1));
}

bool lc_number_set_covers(const struct lc_number_set *set, const struct lc_number_set *other)
{
    if (!other || set == other)
        return true;
    if (!set || other->shift > set->shift)
        return false;
    if (set->is_full || (other->is_full && other->shift == set->shift))
        return set->is_full;
    if (set->shift == LEAF_SHIFT)
        return !(other->bits & ~set->bits);
    return lc_number_set_covers(set->halves[0], half_of(other, set->shift, 0)) &&
           lc_number_set_covers(set->halves[1], half_of(other, set->shift, 1));
}

static bool fills_half(const struct lc_number_set *set, int half)
{
    return set->halves[half] && set->halves[half]->is_full && set->halves[half]->shift == set->shift - 1;
}

/* Takes references of its own to the halves. */
static struct lc_number_set *create(struct lc_number_set parts, bool *failed)
{
    struct lc_number_set *set = malloc(sizeof *set);
    *failed |= !set;
    if (!set)
        return NULL;
    *set = (struct lc_number_set){1, parts.shift, .bits = parts.bits};
    set->is_full = parts.bits == UINT64_MAX || (fills_half(&parts, 0) && fills_half(&parts, 1));
    for (int half = 0; half < 2 && !set->is_full; half++)
        set->halves[half] = ref(parts.halves[half]);
    return set;
}

static bool consists_of(const struct lc_number_set *set, const struct lc_number_set *parts)
{
    return set->shift == parts->shift && set->bits == parts->bits && set->halves[0] == parts->halves[0] &&
           set->halves[1] == parts->halves[1];
}

/* Of two equal parts the one at the lower address is kept, so that sets which meet again have come to share it. */
static struct lc_number_set *unite(struct lc_number_set *a, struct lc_number_set *b, bool *failed)
{
    if (!a || !b || a == b)
        return ref(a ? a : b);
    if (a->shift < b->shift || (a->shift == b->shift && (uintptr_t)a > (uintptr_t)b))
        return unite(b, a, failed);
    if (a->is_full || (b->is_full && b->shift == a->shift))
        return ref(a->is_full ? a : b);

    struct lc_number_set parts = {.shift = a->shift, .bits = a->shift == LEAF_SHIFT ? a->bits | b->bits : 0};
    for (int half = 0; half < 2; half++)
        parts.halves[half] = unite(a->halves[half], half_of(b, a->shift, half), failed);
    struct lc_number_set *both = consists_of(a, &parts)   ? ref(a)
                                 : consists_of(b, &parts) ? ref(b)
                                                          : create(parts, failed);
    lc_number_set_unref(parts.halves[0]);
    lc_number_set_unref(parts.halves[1]);
    return both;
}

static struct lc_number_set *only(uint64_t number, bool *failed)
{
    if (!(number >> LEAF_SHIFT))
        return create((struct lc_number_set){.shift = LEAF_SHIFT, .bits = UINT64_C(1) << number}, failed);
    uint32_t top = lc_log2(number);
    struct lc_number_set *upper = only(number & lc_low_bits(top), failed);
    struct lc_number_set *set = create((struct lc_number_set){.shift = top + 1, .halves = {NULL, upper}}, failed);
    lc_number_set_unref(upper);
    return set;
}

bool lc_number_set_join(struct lc_number_set **set, struct lc_number_set *other)
{
    bool failed = false;
    struct lc_number_set *before = *set;
    *set = unite(before, other, &failed);
    lc_number_set_unref(before);
    return !failed;
}

bool lc_number_set_add(struct lc_number_set **set, uint64_t number)
{
    bool failed = false;
    struct lc_number_set *single = only(number, &failed);
    failed |= !lc_number_set_join(set, single);
    lc_number_set_unref(single);
    return !failed;
}
