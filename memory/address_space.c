#include "memory/address_space.h"

#include "base/util.h"
#include "memory/mapping.h"

#include <pthread.h>
#include <stdlib.h>

enum { SLOT_COUNT = 1 << LC_ADDRESS_SLOT_BITS, DIRECTORY_B = SLOT_COUNT * sizeof(struct lc_address_slot) };

struct lc_address_space {
    pthread_mutex_t mutex;
    struct lc_address_slot *directory;
    uint64_t lowest, highest; /* no slot outside these two is free */
};

struct lc_address_space *lc_address_space_create(void)
{
    struct lc_address_space *space = malloc(sizeof(*space));
    struct lc_address_slot *directory = space ? lc_mapping_create(DIRECTORY_B) : NULL;
    if (!directory) {
        free(space);
        return NULL;
    }
    *space = (struct lc_address_space){PTHREAD_MUTEX_INITIALIZER, directory, 1, SLOT_COUNT - 1};
    return space;
}

void lc_address_space_destroy(struct lc_address_space *space)
{
    if (!space)
        return;
    lc_mapping_destroy(space->directory, DIRECTORY_B);
    free(space);
}

const struct lc_address_slot *lc_address_space_directory(const struct lc_address_space *space)
{
    return space->directory;
}

/* Each of these two returns 0 if there is none. */
static uint64_t outermost_free_slot(struct lc_address_space *space, bool from_top)
{
    uint64_t *edge = from_top ? &space->highest : &space->lowest;
    for (; space->lowest <= space->highest; *edge += from_top ? -1 : 1) {
        if (!space->directory[*edge].entries)
            return *edge;
    }
    return 0;
}

static uint64_t free_slot_at(const struct lc_address_space *space, uint64_t address)
{
    uint64_t slot = address >> LC_ADDRESS_OFFSET_BITS;
    bool is_ours = slot < SLOT_COUNT && slot << LC_ADDRESS_OFFSET_BITS == address;
    return is_ours && !space->directory[slot].entries ? slot : 0;
}

uint64_t lc_address_space_add(struct lc_address_space *space, const struct lc_page_table *table, bool replayable,
                              uint64_t wanted)
{
    pthread_mutex_lock(&space->mutex);
    uint64_t slot = wanted ? free_slot_at(space, wanted) : outermost_free_slot(space, replayable);
    if (slot)
        space->directory[slot] = (struct lc_address_slot){table->entries, table->page_shift};
    pthread_mutex_unlock(&space->mutex);
    return slot << LC_ADDRESS_OFFSET_BITS;
}

void lc_address_space_remove(struct lc_address_space *space, uint64_t address)
{
    uint64_t slot = address >> LC_ADDRESS_OFFSET_BITS;
    if (!slot)
        return;
    pthread_mutex_lock(&space->mutex);
    space->directory[slot] = (struct lc_address_slot){0};
    space->lowest = LC_MIN(space->lowest, slot);
    space->highest = LC_MAX(space->highest, slot);
    pthread_mutex_unlock(&space->mutex);
}
