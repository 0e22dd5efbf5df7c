#include "device/order/ledger.h"

#include <stdlib.h>

enum { PAGE_SHEETS = LC_PAGE_B / LC_SHEET_B };

struct lc_ledger_page {
    struct lc_sheet *sheets; /* NULL: untouched */
};

bool lc_locate_sheet(const struct lc_resource *resource, uint64_t sheet, struct lc_location *location)
{
    if (resource->info.sparse) {
        const struct lc_block *block = lc_resource_block(resource, sheet / PAGE_SHEETS);
        if (!block)
            return false;
        *location =
            (struct lc_location){block->memory, (block->memory_pg * PAGE_SHEETS + sheet % PAGE_SHEETS) * LC_SHEET_B};
    } else {
        *location = (struct lc_location){resource->memory,
                                         resource->memory_offset_B - resource->watch.skew_B + sheet * LC_SHEET_B};
    }
    return location->memory && location->memory->pages && location->offset_B < location->memory->size_B;
}

struct lc_sheet *lc_ledger_sheet(struct lc_checker *checker, struct lc_location location, bool creates)
{
    struct lc_memory *memory = location.memory;
    if (!memory->ledger && creates)
        memory->ledger = lc_checker_alloc(checker, memory->size_pg, sizeof *memory->ledger);
    if (!memory->ledger)
        return NULL;
    struct lc_ledger_page *page = &memory->ledger[location.offset_B / LC_PAGE_B];
    if (!page->sheets && creates)
        page->sheets = lc_checker_alloc(checker, PAGE_SHEETS, sizeof *page->sheets);
    return page->sheets ? &page->sheets[location.offset_B % LC_PAGE_B / LC_SHEET_B] : NULL;
}

static void drop_all(struct lc_ledger_entry **list, void (*drop)(struct lc_ledger_entry **link))
{
    while (*list)
        drop(list);
}

void lc_ledger_destroy(struct lc_memory *memory, void (*drop_guard)(struct lc_ledger_entry **link))
{
    for (uint64_t page = 0; memory->ledger && page < memory->size_pg; page++) {
        struct lc_sheet *sheets = memory->ledger[page].sheets;
        for (uint32_t i = 0; sheets && i < PAGE_SHEETS; i++) {
            drop_all(&sheets[i].accesses, lc_entry_drop);
            drop_all(&sheets[i].contents, lc_entry_drop);
            drop_all(&sheets[i].guards, drop_guard);
        }
        free(sheets);
    }
    free(memory->ledger);
    memory->ledger = NULL;
}

struct lc_ledger_entry *lc_entry_add(struct lc_ledger_entry **list, const struct lc_stretch *stretch, size_t size_B)
{
    struct lc_checker *checker = stretch->deed->resource->checker;
    struct lc_ledger_entry *entry = lc_checker_alloc(checker, 1, size_B);
    if (!entry)
        return NULL;
    *entry = (struct lc_ledger_entry){*list, *stretch};
    lc_deed_ref(stretch->deed);
    lc_checker_require(checker, lc_byte_set_copy(&entry->stretch.bytes, &stretch->bytes));
    return *list = entry;
}

void lc_entry_drop(struct lc_ledger_entry **link)
{
    struct lc_ledger_entry *entry = *link;
    *link = entry->next;
    lc_deed_unref(entry->stretch.deed);
    lc_byte_set_finish(&entry->stretch.bytes);
    free(entry);
}

bool lc_entry_yield(struct lc_ledger_entry *entry, const struct lc_stretch *stretch)
{
    lc_checker_require(entry->stretch.deed->resource->checker,
                       lc_byte_set_remove(&entry->stretch.bytes, &stretch->bytes));
    return !lc_byte_set_is_empty(&entry->stretch.bytes);
}
