#include "memory/slab.h"

#include "base/util.h"
#include "memory/mapping.h"
#include "memory/page_table.h"

#include <stdlib.h>

enum { SLOTS = 64 };

/* One mapping, cut into slots of LC_PAGE_B << size_class bytes. Free slots are zero. */
struct lc_slab {
    struct lc_slab *next, **link; /* in its class's list, while it has room */
    uint8_t *data;
    uint32_t size_class;
    uint64_t free_slots;
};

static uint64_t slot_size_B(uint32_t size_class)
{
    return (uint64_t)LC_PAGE_B << size_class;
}

static void enlist(struct lc_slabs *slabs, struct lc_slab *slab)
{
    slab->link = &slabs->with_room[slab->size_class];
    slab->next = *slab->link;
    *slab->link = slab;
    if (slab->next)
        slab->next->link = &slab->next;
}

static void unlist(struct lc_slab *slab)
{
    *slab->link = slab->next;
    if (slab->next)
        slab->next->link = slab->link;
}

static bool add_slab(struct lc_slabs *slabs, uint32_t size_class)
{
    struct lc_slab *slab = malloc(sizeof(*slab));
    uint8_t *data = slab ? lc_mapping_create(SLOTS * slot_size_B(size_class)) : NULL;
    if (!data) {
        free(slab);
        return false;
    }
    *slab = (struct lc_slab){.data = data, .size_class = size_class, .free_slots = UINT64_MAX};
    enlist(slabs, slab);
    return true;
}

static void destroy_slab(struct lc_slab *slab)
{
    lc_mapping_destroy(slab->data, SLOTS * slot_size_B(slab->size_class));
    free(slab);
}

static bool take_mapping(uint64_t size_B, struct lc_host_range *range)
{
    /* The kernel aligns a mapping for huge pages only if it is made of whole ones. */
    uint64_t mapped_B = lc_round_up(size_B, size_B >= LC_HOST_HUGE_PAGE_B ? LC_HOST_HUGE_PAGE_B : LC_PAGE_B);
    *range =
        (struct lc_host_range){.data = mapped_B >= size_B ? lc_mapping_create(mapped_B) : NULL, .size_B = mapped_B};
    return range->data;
}

bool lc_host_range_take(struct lc_slabs *slabs, uint64_t size_B, struct lc_host_range *range)
{
    if (!slabs || size_B > slot_size_B(LC_SLAB_CLASSES - 1))
        return take_mapping(size_B, range);

    uint32_t size_class = 0;
    while (slot_size_B(size_class) < size_B)
        size_class++;
    if (!slabs->with_room[size_class] && !add_slab(slabs, size_class))
        return false;

    struct lc_slab *slab = slabs->with_room[size_class];
    uint64_t slot = (uint64_t)__builtin_ctzll(slab->free_slots);
    slab->free_slots &= slab->free_slots - 1;
    if (!slab->free_slots)
        unlist(slab);
    *range = (struct lc_host_range){slab->data + slot * slot_size_B(size_class), slot_size_B(size_class), slab};
    return true;
}

void lc_host_range_give_back(struct lc_slabs *slabs, const struct lc_host_range *range)
{
    struct lc_slab *slab = range->slab;
    if (!slab) {
        lc_mapping_destroy(range->data, range->size_B);
        return;
    }
    lc_mapping_clear(range->data, range->size_B);
    if (!slab->free_slots)
        enlist(slabs, slab);
    slab->free_slots |= UINT64_C(1) << (uint64_t)(range->data - slab->data) / range->size_B;

    /* The last one stays, or a program that allocates and frees in turn would map and unmap it each time. */
    bool is_last = slabs->with_room[slab->size_class] == slab && !slab->next;
    if (slab->free_slots == UINT64_MAX && !is_last) {
        unlist(slab);
        destroy_slab(slab);
    }
}

void lc_slabs_finish(struct lc_slabs *slabs)
{
    for (uint32_t size_class = 0; size_class < LC_SLAB_CLASSES; size_class++) {
        for (struct lc_slab *slab = slabs->with_room[size_class], *next; slab; slab = next) {
            next = slab->next;
            destroy_slab(slab);
        }
    }
}
