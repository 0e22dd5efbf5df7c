#include "device/race/journal.h"

#include <stdlib.h>
#include <string.h>

enum {
    CROWDED_ENTRIES = 1 << 22,
    MAX_ENTRIES = 1 << 23,
    LAST_FIRST_TICKET = INT32_MAX - (MAX_ENTRIES + 1) * LC_TICKET_STEP,
    CROWDED_SHADOW_B = 1 << 30,
    KEPT_SHADOW_B = 256 << 20, /* the system takes longer to clear a page than the check does to use it */
};

void *lc_grow_array(void *array, size_t *capacity, size_t count, size_t element_B)
{
    if (count <= *capacity)
        return array;
    void *larger = reallocarray(array, 2 * count, element_B);
    if (larger)
        *capacity = 2 * count;
    return larger;
}

static uint32_t entry_count(const struct lc_journal *journal)
{
    return (uint32_t)(journal->next - journal->first) / LC_TICKET_STEP;
}

lc_ticket lc_journal_add(struct lc_journal *journal, const struct lc_entry *entry)
{
    uint32_t count = entry_count(journal);
    struct lc_entry *entries =
        count < MAX_ENTRIES ? lc_grow_array(journal->entries, &journal->capacity, count + 1, sizeof *entry) : NULL;
    if (!entries)
        return 0;
    journal->entries = entries;
    entries[count] = *entry;
    journal->next += LC_TICKET_STEP;
    return journal->next - LC_TICKET_STEP;
}

bool lc_journal_is_crowded(const struct lc_journal *journal)
{
    return entry_count(journal) >= CROWDED_ENTRIES || journal->shadow.used_B >= CROWDED_SHADOW_B;
}

void lc_journal_forget(struct lc_journal *journal, bool keeps_pages)
{
    if (!journal->next || journal->next > LAST_FIRST_TICKET) {
        lc_shadow_forget(&journal->shadow, 0);
        memset(journal->recent, 0, sizeof journal->recent);
        journal->next = LC_TICKET_STEP;
    } else if (!keeps_pages) {
        lc_shadow_forget(&journal->shadow, KEPT_SHADOW_B);
    }
    journal->first = journal->next;
}

void lc_journal_begin_group(struct lc_journal *journal)
{
    journal->group = journal->next;
    journal->released = journal->observed = journal->acquired = 0;
}

void lc_journal_begin_run(struct lc_journal *journal, bool begins_phase)
{
    if (begins_phase)
        journal->phase = journal->next;
    journal->run = journal->joined = journal->step = journal->next;
    journal->fenced = 0;
}

void lc_journal_finish(struct lc_journal *journal)
{
    lc_shadow_forget(&journal->shadow, 0);
    free(journal->entries);
}
