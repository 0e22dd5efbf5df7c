#include "device/tlb/lru.h"

#include "memory/mapping.h"

/* Nodes are known by their indices, and 0 is none. Those of a set form a ring, so the newest one's `newer` is the
 * oldest. */
struct lc_lru_node {
    uint64_t page;
    uint32_t resource;
    uint32_t next_in_bucket;
    uint32_t newer, older;
    uint32_t set, band;
};

struct lc_lru_set {
    uint32_t newest, count;
};

bool lc_lru_init(struct lc_lru *lru, struct lc_tlb_level shape)
{
    *lru = (struct lc_lru){shape.entries / shape.ways, shape.ways, .bucket_bits = lc_log2(shape.entries) + 3};
    lru->bucket_bits = LC_MIN(lru->bucket_bits, (uint32_t)LC_DEPTH_BANDS);
    lru->memory_B = (shape.entries + 1) * sizeof *lru->nodes + lru->set_count * sizeof *lru->sets +
                    (sizeof *lru->buckets << lru->bucket_bits);
    if (!(lru->nodes = lc_mapping_create(lru->memory_B)))
        return false;
    lru->sets = (struct lc_lru_set *)(lru->nodes + shape.entries + 1);
    lru->buckets = (uint32_t *)(lru->sets + lru->set_count);
    return true;
}

void lc_lru_finish(struct lc_lru *lru)
{
    lc_mapping_destroy(lru->nodes, lru->memory_B);
}

/* ---- Finding pages ---- */

/* Neighbouring pages get neighbouring buckets, which share cache lines. */
static inline uint32_t *bucket_of(const struct lc_lru *lru, uint32_t resource, uint64_t page)
{
    uint64_t group = ((page >> 4) + ((uint64_t)resource << 40)) * UINT64_C(0x9e3779b97f4a7c15);
    return &lru->buckets[((group >> (64 - lru->bucket_bits)) + page) & ((1U << lru->bucket_bits) - 1)];
}

static inline uint32_t find(const struct lc_lru *lru, const struct lc_page_use *use)
{
    uint32_t index = *bucket_of(lru, use->resource, use->page);
    while (index && (lru->nodes[index].page != use->page || lru->nodes[index].resource != use->resource))
        index = lru->nodes[index].next_in_bucket;
    return index;
}

static void forget(struct lc_lru *lru, uint32_t index)
{
    uint32_t *link = bucket_of(lru, lru->nodes[index].resource, lru->nodes[index].page);
    while (*link != index)
        link = &lru->nodes[*link].next_in_bucket;
    *link = lru->nodes[index].next_in_bucket;
}

/* ---- Ordering them ---- */

static inline void link_as_oldest(struct lc_lru_node *nodes, const struct lc_lru_set *set, uint32_t index)
{
    uint32_t oldest = nodes[set->newest].newer;
    nodes[index].older = set->newest;
    nodes[index].newer = oldest;
    nodes[oldest].older = nodes[set->newest].newer = index;
}

static inline void make_newest(struct lc_lru_node *nodes, struct lc_lru_set *set, uint32_t index)
{
    if (index != set->newest && index != nodes[set->newest].newer) {
        nodes[nodes[index].newer].older = nodes[index].older;
        nodes[nodes[index].older].newer = nodes[index].newer;
        link_as_oldest(nodes, set, index);
    }
    set->newest = index;
}

/* Gives the page the oldest node of its set, which is a new one unless the set is full. */
static uint32_t admit(struct lc_lru *lru, const struct lc_page_use *use)
{
    uint32_t set_index = lru->set_count > 1 ? (uint32_t)((use->page + use->resource) % lru->set_count) : 0;
    struct lc_lru_set *set = &lru->sets[set_index];
    uint32_t index = set->count == lru->ways ? lru->nodes[set->newest].newer : ++lru->page_count;
    struct lc_lru_node *node = &lru->nodes[index];
    if (set->count == lru->ways) {
        forget(lru, index);
    } else {
        if (!set->count++)
            set->newest = node->newer = index;
        link_as_oldest(lru->nodes, set, index);
        node->set = set_index;
        node->band = set->count > 1 ? lc_log2(set->count - 1) + 1 : 0;
        if (lc_is_pow2(set->count))
            lru->band_ends[node->band] = index;
    }
    uint32_t *bucket = bucket_of(lru, use->resource, use->page);
    node->page = use->page;
    node->resource = use->resource;
    node->next_in_bucket = *bucket;
    return *bucket = index;
}

size_t lc_lru_filter(struct lc_lru *lru, const struct lc_page_use *uses, size_t count, struct lc_page_use *missed)
{
    size_t missed_count = 0;
    for (const struct lc_page_use *use = uses; use < uses + count; use++) {
        uint32_t index = find(lru, use);
        if (!index) {
            index = admit(lru, use);
            missed[missed_count++] = (struct lc_page_use){use->page, use->resource, 1};
        }
        make_newest(lru->nodes, &lru->sets[lru->nodes[index].set], index);
    }
    return missed_count;
}

/* When a node goes to the top, each band above its own hands its deepest node to the next. */
static inline void raise_to_top(struct lc_lru *lru, uint32_t index)
{
    struct lc_lru_node *nodes = lru->nodes;
    uint32_t own_band = nodes[index].band;
    if (own_band == 0)
        return;
    if (lru->band_ends[own_band] == index)
        lru->band_ends[own_band] = nodes[index].newer;
    make_newest(nodes, lru->sets, index);
    for (uint32_t band = 0; band < own_band; band++) {
        struct lc_lru_node *end = &nodes[lru->band_ends[band]];
        end->band = band + 1;
        lru->band_ends[band] = end->newer;
    }
    nodes[index].band = 0;
}

void lc_lru_measure(struct lc_lru *lru, const struct lc_page_use *uses, size_t count, uint64_t hits[LC_DEPTH_BANDS])
{
    uint64_t repeats = 0;
    for (const struct lc_page_use *use = uses; use < uses + count; use++) {
        uint32_t index = find(lru, use);
        if (index)
            hits[lru->nodes[index].band]++;
        raise_to_top(lru, index ? index : admit(lru, use));
        repeats += use->count - 1;
    }
    hits[0] += repeats;
}
