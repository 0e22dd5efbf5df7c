#include "memory/address_space.h"

#include "base/util.h"
#include "memory/mapping.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* The slots that have addresses come first. The others follow, and are multiplied whenever half of them are taken. */
enum {
    ADDRESS_COUNT = 1 << LC_ADDRESS_SLOT_BITS,
    FIRST_OTHER_COUNT = 1 << 16,
    GROWTH = 4,
    MAX_DIRECTORIES = 8,
    CHUNK_SLOTS = LC_PAGE_B / sizeof(struct lc_address_slot),
};

/* Goes round a range of whole chunks. */
struct hand {
    uint32_t first, count;
    bool descends;
    uint32_t turn; /* of the slot that it tries next */
};

struct lc_address_space {
    _Atomic(struct lc_directory *) current;
    pthread_mutex_t mutex;
    struct lc_directory *directories[MAX_DIRECTORIES];
    uint32_t directory_count;

    /* Each kind of address has a half of the addresses, and spills into the near end of the other half. */
    struct hand own[LC_WITHOUT_ADDRESS + 1], spill[LC_WITHOUT_ADDRESS];
    uint32_t other_count;    /* of the slots without addresses that are taken */
    uint32_t generations[2]; /* the latest, without and with an address */
    uint16_t *taken;         /* how many slots of each chunk */
    uint32_t emptied_chunk;  /* the last to become empty; its memory has not been given back */
};

struct lc_addressed lc_directory_follow(const struct lc_directory *directory, uint64_t address)
{
    uint64_t index = address >> LC_ADDRESS_OFFSET_BITS, offset_B = address & lc_low_bits(LC_ADDRESS_OFFSET_BITS);
    const struct lc_address_slot *slot = &directory->slots[index < ADDRESS_COUNT ? index : 0];
    if (!slot->entries || offset_B > slot->size_B)
        return (struct lc_addressed){0};
    return (struct lc_addressed){slot, {(uint32_t)index, slot->generation}, offset_B, slot->size_B - offset_B};
}

static uint64_t directory_size_B(uint32_t last_index)
{
    return sizeof(struct lc_directory) + (last_index + UINT64_C(1)) * sizeof(struct lc_address_slot);
}

static struct lc_address_slot *chunk_of(struct lc_directory *directory, uint32_t chunk)
{
    return &directory->slots[(size_t)chunk * CHUNK_SLOTS];
}

static bool grow(struct lc_address_space *space, uint32_t other_count)
{
    uint32_t count = ADDRESS_COUNT + other_count;
    if (space->directory_count == MAX_DIRECTORIES)
        return false;
    uint16_t *taken = calloc(count / CHUNK_SLOTS, sizeof *taken);
    struct lc_directory *larger = taken ? lc_mapping_create(directory_size_B(count)) : NULL, *old = space->current;
    if (!larger) {
        free(taken);
        return false;
    }
    larger->last_index = count;
    for (uint32_t chunk = 0; old && chunk < old->last_index / CHUNK_SLOTS; chunk++) {
        taken[chunk] = space->taken[chunk];
        if (taken[chunk])
            memcpy(chunk_of(larger, chunk), chunk_of(old, chunk), LC_PAGE_B);
    }
    free(space->taken);
    space->taken = taken;
    space->own[LC_WITHOUT_ADDRESS].count = other_count;
    space->current = space->directories[space->directory_count++] = larger;
    return true;
}

struct lc_address_space *lc_address_space_create(void)
{
    enum { HALF = ADDRESS_COUNT / 2 };
    struct lc_address_space *space = malloc(sizeof(*space));
    if (!space)
        return NULL;
    *space = (struct lc_address_space){
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .own = {[LC_WITH_ADDRESS] = {0, HALF},
                [LC_WITH_REPLAYABLE_ADDRESS] = {HALF, HALF, .descends = true},
                [LC_WITHOUT_ADDRESS] = {ADDRESS_COUNT}},
        .spill = {[LC_WITH_ADDRESS] = {HALF, HALF}, [LC_WITH_REPLAYABLE_ADDRESS] = {0, HALF, .descends = true}},
    };
    if (!grow(space, FIRST_OTHER_COUNT)) {
        free(space);
        return NULL;
    }
    space->taken[0] = 1; /* slot 0 */
    return space;
}

void lc_address_space_destroy(struct lc_address_space *space)
{
    if (!space)
        return;
    for (uint32_t i = 0; i < space->directory_count; i++)
        lc_mapping_destroy(space->directories[i], directory_size_B(space->directories[i]->last_index));
    free(space->taken);
    free(space);
}

const _Atomic(struct lc_directory *) *lc_address_space_directory(const struct lc_address_space *space)
{
    return &space->current;
}

static bool is_free(const struct lc_address_space *space, uint32_t index)
{
    return index && !space->current->slots[index].generation;
}

/* 0: the hand has gone all the way round. */
static uint32_t next_free(const struct lc_address_space *space, struct hand *hand)
{
    for (uint32_t passed = 0, step; passed < hand->count; passed += step) {
        uint32_t index = hand->first + (hand->descends ? hand->count - 1 - hand->turn : hand->turn);
        bool is_full = space->taken[index / CHUNK_SLOTS] == CHUNK_SLOTS;
        step = is_full ? CHUNK_SLOTS - hand->turn % CHUNK_SLOTS : 1;
        hand->turn = hand->turn + step < hand->count ? hand->turn + step : 0;
        if (!is_full && is_free(space, index))
            return index;
    }
    return 0;
}

/* `contents` may bring its generation. */
static struct lc_slot_name take(struct lc_address_space *space, uint32_t index, struct lc_address_slot contents)
{
    if (!index)
        return (struct lc_slot_name){0};
    uint32_t *latest = &space->generations[index < ADDRESS_COUNT];
    if (contents.generation)
        *latest = LC_MAX(*latest, contents.generation);
    else
        contents.generation = *latest = *latest % UINT32_MAX + 1;
    space->current->slots[index] = contents;
    space->taken[index / CHUNK_SLOTS]++;
    space->other_count += index >= ADDRESS_COUNT;
    return (struct lc_slot_name){index, contents.generation};
}

struct lc_slot_name lc_address_space_add(struct lc_address_space *space, enum lc_slot_kind kind,
                                         struct lc_address_slot contents)
{
    pthread_mutex_lock(&space->mutex);
    struct hand *hand = &space->own[kind];
    /* If that fails, the other half is still there. */
    if (kind == LC_WITHOUT_ADDRESS && space->other_count >= hand->count / 2)
        grow(space, hand->count * GROWTH);
    uint32_t index = next_free(space, hand);
    if (!index && kind != LC_WITHOUT_ADDRESS)
        index = next_free(space, &space->spill[kind]);
    struct lc_slot_name name = take(space, index, contents);
    pthread_mutex_unlock(&space->mutex);
    return name;
}

struct lc_slot_name lc_address_space_add_at(struct lc_address_space *space, uint64_t address,
                                            struct lc_address_slot contents)
{
    uint32_t index = (uint32_t)(address >> LC_ADDRESS_OFFSET_BITS);
    if (lc_slot_address((struct lc_slot_name){index}) != address)
        return (struct lc_slot_name){0};
    return lc_address_space_add_as(space, (struct lc_slot_name){index}, contents);
}

struct lc_slot_name lc_address_space_add_as(struct lc_address_space *space, struct lc_slot_name name,
                                            struct lc_address_slot contents)
{
    contents.generation = name.generation;
    pthread_mutex_lock(&space->mutex);
    name = take(space, name.index < ADDRESS_COUNT && is_free(space, name.index) ? name.index : 0, contents);
    pthread_mutex_unlock(&space->mutex);
    return name;
}

void lc_address_space_update(struct lc_address_space *space, struct lc_slot_name name, struct lc_address_slot contents)
{
    if (!name.index)
        return;
    contents.generation = name.generation;
    pthread_mutex_lock(&space->mutex);
    space->current->slots[name.index] = contents;
    pthread_mutex_unlock(&space->mutex);
}

/* The hands would else leave all of the directory resident. A chunk goes back only when another becomes empty, since
 * the one under a hand may do so again and again. */
static void note_empty(struct lc_address_space *space, uint32_t chunk)
{
    if (chunk != space->emptied_chunk && !space->taken[space->emptied_chunk])
        lc_mapping_clear(chunk_of(space->current, space->emptied_chunk), LC_PAGE_B);
    space->emptied_chunk = chunk;
}

void lc_address_space_remove(struct lc_address_space *space, struct lc_slot_name name)
{
    if (!name.index)
        return;
    pthread_mutex_lock(&space->mutex);
    struct lc_address_slot *slot = &space->current->slots[name.index];
    *slot = (struct lc_address_slot){.data = slot->data};
    space->other_count -= name.index >= ADDRESS_COUNT;
    if (--space->taken[name.index / CHUNK_SLOTS] == 0)
        note_empty(space, name.index / CHUNK_SLOTS);
    pthread_mutex_unlock(&space->mutex);
}
