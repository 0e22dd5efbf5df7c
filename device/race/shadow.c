#include "device/race/shadow.h"

#include <stdlib.h>
#include <string.h>

static size_t page_size_B(uint32_t cell_shift)
{
    return sizeof(struct lc_shadow_page) + (LC_TICKET_ROWS * sizeof(lc_ticket) * LC_SHADOW_PAGE_B >> cell_shift);
}

static struct lc_shadow_page *take_spare(struct lc_shadow *shadow, uint32_t cell_shift)
{
    struct lc_shadow_page *page = shadow->spares[cell_shift];
    if (page) {
        shadow->spares[cell_shift] = page->next;
        shadow->spare_B -= page_size_B(cell_shift);
    }
    return page;
}

static struct lc_shadow_page *new_page(struct lc_shadow *shadow, uint64_t number, uint32_t cell_shift)
{
    struct lc_shadow_page *page = take_spare(shadow, cell_shift);
    if (!page && !(page = calloc(1, page_size_B(cell_shift))))
        return NULL;
    *page = (struct lc_shadow_page){.number = number, .cell_shift = cell_shift};
    for (size_t row = 0; row < LC_TICKET_ROWS; row++)
        page->rows[row] = page->tickets + row * (LC_SHADOW_PAGE_B >> cell_shift);
    return page;
}

static void split_cells(struct lc_shadow_page *fine, const struct lc_shadow_page *coarse)
{
    for (size_t i = 0; i < (size_t)LC_TICKET_ROWS * LC_SHADOW_PAGE_B >> fine->cell_shift; i++)
        fine->tickets[i] = coarse->tickets[i >> (coarse->cell_shift - fine->cell_shift)];
}

struct lc_shadow_page *lc_shadow_find_page(struct lc_shadow *shadow, uint64_t number, uint32_t cell_shift)
{
    const struct lc_hash key = {number * UINT64_C(0x9e3779b97f4a7c15) >> 24, number};
    struct lc_shadow_page *old = lc_map_get(&shadow->pages, key), *page = old;
    if (!old || old->cell_shift > cell_shift) {
        page = new_page(shadow, number, cell_shift);
        if (!page || !lc_map_put(&shadow->pages, key, page)) {
            free(page);
            return NULL;
        }
        shadow->used_B += page_size_B(cell_shift);
    }
    if (old && old != page) {
        split_cells(page, old);
        shadow->used_B -= page_size_B(old->cell_shift);
        free(old); /* its tickets still count, so it cannot be a spare */
    }
    return shadow->recent[number % LC_RECENT_SHADOW_PAGES] = page;
}

void lc_shadow_forget(struct lc_shadow *shadow, uint64_t kept_B)
{
    for (size_t i = 0; i < shadow->pages.capacity; i++) {
        struct lc_shadow_page *page = shadow->pages.entries[i].value;
        if (page) {
            shadow->recent[page->number % LC_RECENT_SHADOW_PAGES] = NULL;
            page->next = shadow->spares[page->cell_shift];
            shadow->spares[page->cell_shift] = page;
        }
    }
    lc_map_finish(&shadow->pages);
    shadow->pages = (struct lc_map){0};
    shadow->spare_B += shadow->used_B;
    shadow->used_B = 0;
    for (uint32_t shift = 0; shift <= LC_LARGEST_CELL_SHIFT; shift++) {
        while (shadow->spare_B > kept_B && shadow->spares[shift])
            free(take_spare(shadow, shift));
    }
}
