/* What has been done to each byte of an allocation. It costs memory only in the pages that work has touched. */
#pragma once

#include "device/order/deed.h"

/* A stretch that holds a reference to its deed, and owns its bytes. */
struct lc_ledger_entry {
    struct lc_ledger_entry *next;
    struct lc_stretch stretch;
};

struct lc_sheet {
    struct lc_ledger_entry *accesses; /* each byte's last write, and the last read by each stage of each queue since */
    struct lc_ledger_entry *contents; /* each byte's last write or discard; without one, nothing has written it */
    struct lc_ledger_entry *guards;   /* device/order/host_race.h */
};

/* Where a sheet of a resource is now. */
struct lc_location {
    struct lc_memory *memory;
    uint64_t offset_B;
};

/* False: in a hole, or in freed memory. `sheet` is counted as in struct lc_print. */
bool lc_locate_sheet(const struct lc_resource *resource, uint64_t sheet, struct lc_location *location);

/* NULL: nothing has touched it and `creates` is false, or memory has run out. */
struct lc_sheet *lc_ledger_sheet(struct lc_checker *checker, struct lc_location location, bool creates);

/* Frees all of the memory's entries, with `drop_guard` for those of the guards. */
void lc_ledger_destroy(struct lc_memory *memory, void (*drop_guard)(struct lc_ledger_entry **link));

/* Puts a copy of the stretch in front, at the start of `size_B` zeroed bytes. NULL: out of memory. */
struct lc_ledger_entry *lc_entry_add(struct lc_ledger_entry **list, const struct lc_stretch *stretch, size_t size_B);
void lc_entry_drop(struct lc_ledger_entry **link);

/* Takes the stretch's bytes from an entry, and returns whether any are left. */
bool lc_entry_yield(struct lc_ledger_entry *entry, const struct lc_stretch *stretch);
