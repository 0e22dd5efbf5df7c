/* Sets of numbers that share their parts. A copy costs nothing, and joining or comparing two sets takes time by the
 * parts that they do not share. NULL is the empty set. Not thread-safe. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct lc_number_set;

bool lc_number_set_has(const struct lc_number_set *set, uint64_t number);
bool lc_number_set_covers(const struct lc_number_set *set, const struct lc_number_set *other);

/* These replace `*set`, and change no other. False: out of memory, and it may lack some of the numbers. */
bool lc_number_set_add(struct lc_number_set **set, uint64_t number);
bool lc_number_set_join(struct lc_number_set **set, struct lc_number_set *other);

void lc_number_set_unref(struct lc_number_set *set);
