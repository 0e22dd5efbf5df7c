/* Shadow memory: for each cell of the bytes that are accessed, tickets of its last write and of two reads. A cell is as
 * large as the accesses of its page allow, from 16 bytes down to one, so no access covers a part of one. */
#pragma once

#include "base/map.h"
#include "base/util.h"

enum { LC_SHADOW_PAGE_B = 4096, LC_LARGEST_CELL_SHIFT = 4, LC_RECENT_SHADOW_PAGES = 256 };

/* See device/race/journal.h. 0 is older than any that is given out. */
typedef int32_t lc_ticket;

enum lc_ticket_row { LC_LAST_WRITE, LC_FIRST_READ, LC_OTHER_READ, LC_TICKET_ROWS };

struct lc_shadow_page {
    struct lc_shadow_page *next;
    uint64_t number;
    uint32_t cell_shift;
    lc_ticket *rows[LC_TICKET_ROWS];
    lc_ticket tickets[];
};

/* Zero-initialised, it is empty and ready. */
struct lc_shadow {
    struct lc_map pages;
    struct lc_shadow_page *recent[LC_RECENT_SHADOW_PAGES];
    struct lc_shadow_page *spares[LC_LARGEST_CELL_SHIFT + 1];
    uint64_t used_B, spare_B;
};

struct lc_shadow_page *lc_shadow_find_page(struct lc_shadow *shadow, uint64_t number, uint32_t cell_shift);

/* The page of an address, with cells that divide `multiples`. It replaces the one with larger cells. A new one holds
 * tickets from before the last lc_shadow_forget. NULL: out of memory. */
static inline struct lc_shadow_page *lc_shadow_page(struct lc_shadow *shadow, uint64_t address, uint64_t multiples)
{
    uint64_t number = address / LC_SHADOW_PAGE_B;
    uint32_t cell_shift = (uint32_t)__builtin_ctzll(multiples | 1 << LC_LARGEST_CELL_SHIFT);
    struct lc_shadow_page *page = shadow->recent[number % LC_RECENT_SHADOW_PAGES];
    bool suits = page && page->number == number && page->cell_shift <= cell_shift;
    return suits ? page : lc_shadow_find_page(shadow, number, cell_shift);
}

/* Empties it. Up to `kept_B` of its pages are used again, without being cleared; with 0 it holds no memory. */
void lc_shadow_forget(struct lc_shadow *shadow, uint64_t kept_B);
