/* An item for each page of a resource or an allocation, which may be vast. Only the items that are used take memory. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* With only the first two members set, it is empty and ready. Items start as zeros, and never move. */
struct lc_pages {
    uint64_t size_pg;
    size_t item_B;
    char **groups;
};

/* NULL: it lies outside, or memory has run out. */
void *lc_pages_make(struct lc_pages *pages, uint64_t page);

/* The first item from `*page` on and before `end_pg` that may have been made, or NULL. Moves `*page` to it. */
void *lc_pages_next(const struct lc_pages *pages, uint64_t *page, uint64_t end_pg);

/* NULL: it has not been made. */
static inline void *lc_pages_find(const struct lc_pages *pages, uint64_t page)
{
    return lc_pages_next(pages, &page, page + 1);
}

/* Leaves it empty and ready. */
void lc_pages_clear(struct lc_pages *pages);
