/* The accesses to one kind of memory, in the order in which they run. Each instruction that a subgroup runs between two
 * of its synchronizations has an entry, and a ticket names an entry and a lane. Tickets rise with time, and a workgroup
 * runs to its end before the next begins, so a few of them say which earlier accesses are ordered with the present. */
#pragma once

#include "device/race/shadow.h"

enum {
    LC_TICKET_LANE = 15,
    LC_TICKET_AGREED = 1 << 4, /* other invocations have written the same value */
    LC_TICKET_SYNCS = 1 << 5,  /* it is atomic or stands for that, and two such never race */
    LC_TICKET_STEP = 1 << 6,
    LC_RECENT_ENTRIES = 64,
};

struct lc_entry {
    uint32_t site; /* a union lc_site_code */
    uint32_t group;
    uint8_t kind; /* enum lc_touch_kind */
    uint8_t subgroup;
    bool is_interlocked;
};

/* Zero-initialised, it needs lc_journal_forget. */
struct lc_journal {
    struct lc_shadow shadow;
    struct lc_entry *entries;
    size_t capacity;
    lc_ticket recent[LC_RECENT_ENTRIES];

    /* The first ticket since each of these, in rising order. */
    lc_ticket first;  /* all was forgotten */
    lc_ticket group;  /* the workgroup began; outside workgroups, the subgroup */
    lc_ticket phase;  /* it passed a barrier */
    lc_ticket run;    /* the subgroup began or went on */
    lc_ticket joined; /* its lanes passed a barrier */
    lc_ticket step;   /* any synchronization */
    lc_ticket next;

    /* Likewise, for the workgroup. */
    lc_ticket fenced;   /* the subgroup's last release; 0: none */
    lc_ticket released; /* the last that an atomic write has followed */
    lc_ticket observed; /* an atomic read saw an atomic write */
    lc_ticket acquired; /* the last such that an acquire has followed */
};

/* Whether a ticket is forgotten, is the lane's own, or lies before a barrier of the lane's. */
static inline bool lc_is_settled(const struct lc_journal *journal, lc_ticket ticket, uint32_t lane)
{
    if (ticket >= journal->run)
        return (uint32_t)(ticket & LC_TICKET_LANE) == lane || ticket < journal->joined;
    return ticket < journal->first || (ticket >= journal->group && ticket < journal->phase);
}

/* Of a ticket that is not forgotten. */
static inline const struct lc_entry *lc_entry_of(const struct lc_journal *journal, lc_ticket ticket)
{
    return &journal->entries[(uint32_t)(ticket - journal->first) / LC_TICKET_STEP];
}

/* Lane 0's ticket for an access of the running subgroup. 0: there is no room. */
lc_ticket lc_journal_add(struct lc_journal *journal, const struct lc_entry *entry);

static inline lc_ticket lc_journal_ticket(struct lc_journal *journal, const struct lc_entry *entry)
{
    lc_ticket *recent = &journal->recent[((entry->site >> 16) * 3 + entry->kind) % LC_RECENT_ENTRIES];
    if (*recent < journal->step || lc_entry_of(journal, *recent)->site != entry->site ||
        lc_entry_of(journal, *recent)->kind != entry->kind)
        *recent = lc_journal_add(journal, entry);
    return *recent;
}

/* Whether it should forget before the next workgroup, so that memory and tickets do not run out within one. */
bool lc_journal_is_crowded(const struct lc_journal *journal);

/* Only between workgroups. With `keeps_pages`, the same addresses are likely to come again. */
void lc_journal_forget(struct lc_journal *journal, bool keeps_pages);

/* Each moves the tickets from its own on. */
void lc_journal_begin_group(struct lc_journal *journal);
void lc_journal_begin_run(struct lc_journal *journal, bool begins_phase);

void lc_journal_finish(struct lc_journal *journal);

/* Makes room in an array from malloc. NULL: out of memory, and it is unchanged. */
void *lc_grow_array(void *array, size_t *capacity, size_t count, size_t element_B);
