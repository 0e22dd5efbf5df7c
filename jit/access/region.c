#include "jit/access/region.h"

#include "base/util.h"
#include "jit/access/abi.h"
#include "jit/access/count.h"

/* How far apart the regions of the lanes may start and still share a lookup. With this limit an offset that overflows
 * when the distance is added cannot land in the range that find_common_page accepts. */
enum { MAX_REGION_DISTANCE_B = 1 << 28 };

/* Lanes known to lie closer together than this mostly share a page. */
enum { CLOSE_LANES_B = LC_PAGE_B / 2 };

struct lc_region lc_buffer_region(struct lc_builder *b, lc_value located, bool paged)
{
    lc_value entries = LC_FIELD(b, LC_I64, located, struct lc_located_buffer, entries);
    lc_value start_B = LC_FIELD(b, LC_I64, located, struct lc_located_buffer, offset_B);
    if (!paged)
        return (struct lc_region){LC_FIELD(b, LC_I64, located, struct lc_located_buffer, host), entries,
                                  .start_B = start_B};
    return (struct lc_region){
        .entries = entries,
        .page_shift = LC_FIELD(b, LC_I32, located, struct lc_located_buffer, page_shift),
        .start_B = start_B,
    };
}

lc_value lc_fits(struct lc_builder *b, lc_value offset_B, uint32_t size_B, lc_value limit_B)
{
    return lc_ult(b, offset_B, lc_max_imm(b, lc_sub_imm(b, limit_B, size_B - 1), 0));
}

static lc_value page_size_B(struct lc_builder *b, const struct lc_region *region)
{
    return lc_shl(b, lc_i64(b, 1), lc_uconvert(b, LC_I64, region->page_shift));
}

static lc_value within_page_B(struct lc_builder *b, const struct lc_region *region, lc_value offset_B)
{
    lc_value position_B = lc_add(b, region->start_B, lc_convert(b, LC_I64, offset_B));
    return lc_and(b, position_B, lc_sub_imm(b, page_size_B(b, region), 1));
}

struct lc_translation lc_region_translate(struct lc_builder *b, const struct lc_region *region, lc_value offset_B,
                                          lc_value mask)
{
    lc_value hole = LC_FIELD(b, LC_I64, lc_thread_context(b), struct lc_thread_context, hole_page);
    offset_B = lc_convert(b, LC_I64, offset_B);
    if (region->host) {
        lc_value bound = mask ? mask : lc_bool(b, true);
        return (struct lc_translation){lc_select(b, bound, lc_add(b, region->host, offset_B), hole), bound};
    }
    lc_value page = lc_ushr(b, lc_add(b, region->start_B, offset_B), lc_uconvert(b, LC_I64, region->page_shift));

    /* Work that a bind is not ordered with may see the entry before or after it, so one look is as good as many. */
    lc_value entry =
        lc_load(b,
                &(struct lc_address){.base = lc_add(b, region->entries, lc_mul_imm(b, page, sizeof(void *))),
                                     .mask = mask,
                                     .flags = LC_ACCESS_CONSTANT},
                LC_I64);
    lc_value bound = lc_ne_imm(b, entry, 0), within_B = within_page_B(b, region, offset_B);
    lc_count_lookup(b, region->entries, page, mask);
    return (struct lc_translation){
        .address =
            lc_select(b, bound, lc_add(b, entry, within_B), lc_add(b, hole, lc_and_imm(b, within_B, LC_PAGE_B - 1))),
        .bound = bound,
    };
}

/* A load, a store or an atomic, wherever its bytes turn out to be. */
struct operation {
    enum { LOAD, STORE, ATOMIC } kind;
    enum lc_type type;
    uint32_t count;
    const lc_value *values;
    enum lc_atomic_op atomic_op;
    lc_value comparator;
    bool may_split; /* one value may lie in two pages */
    struct lc_local *results[LC_MAX_ACCESS_COUNT], *all_bound;
};

static uint32_t access_size_B(const struct operation *op)
{
    return op->count * lc_type_size_B(op->type);
}

static bool never_straddles(const struct operation *op)
{
    return op->count == 1 && !op->may_split;
}

static lc_value both(struct lc_builder *b, lc_value mask, lc_value condition)
{
    return mask ? lc_and(b, mask, condition) : condition;
}

/* Does `count` of the operation's values, from the `first`. A hole's address is the hole page's. */
static void perform(struct lc_builder *b, const struct operation *op, struct lc_address at, lc_value bound,
                    uint32_t first, uint32_t count)
{
    if (op->kind == LOAD) {
        lc_value values[LC_MAX_ACCESS_COUNT];
        lc_load_many(b, &at, op->type, count, values);
        for (uint32_t i = 0; i < count; i++)
            lc_set(b, op->results[first + i], values[i]);
        lc_set(b, op->all_bound, lc_and(b, lc_get(b, op->all_bound), bound));
        return;
    }
    at.mask = both(b, at.mask, bound);
    if (op->kind == STORE)
        lc_store_many(b, &at, count, op->values + first);
    else
        lc_set(b, op->results[0], lc_atomic(b, &at, op->atomic_op, op->values[0], op->comparator));
}

/* One lookup that may do for all lanes. */
struct common_page {
    lc_value base, offset_B, bound;
    lc_value lowest_B, highest_B; /* the offsets at which an access lies inside it */
    lc_value found;               /* false if no lookup was made */
    lc_value misses;              /* uniform: some lane's access does not lie wholly inside it */
};

/* Whether the compiler knows where the lanes lie relative to the lowest. Their page can then be found and tested in
 * scalar code, without a look at which of them take part. */
static lc_value is_regular(struct lc_builder *b, const struct lc_region *region, lc_value offset_B)
{
    if (!region->safe_B)
        return lc_bool(b, false);
    lc_value regions = lc_or(b, lc_spread(b, region->entries), lc_spread(b, region->start_B));
    return lc_and(b, lc_eq_imm(b, regions, 0), lc_lt_imm(b, lc_spread(b, offset_B), CLOSE_LANES_B));
}

/* Whether a regular access of `size_B` bytes, whose lowest lane is at `within_B` in its page, leaves that page. */
static lc_value regular_misses(struct lc_builder *b, const struct lc_region *first, lc_value spread_B,
                               lc_value within_B, lc_value is_safe, const struct operation *op)
{
    lc_value reach_B = lc_uconvert(b, LC_I64, lc_add_imm(b, spread_B, access_size_B(op)));
    lc_value leaves = lc_ult(b, lc_sub(b, page_size_B(b, first), reach_B), within_B);
    /* This lets a uniform access be seen to need no other path. */
    lc_value is_one_value = never_straddles(op) ? lc_eq_imm(b, spread_B, 0) : lc_bool(b, false);
    return lc_and(b, lc_or(b, leaves, lc_not(b, is_safe)), lc_not(b, is_one_value));
}

/* Sets the limits of the page that `first_B` is in, at `within_B`. */
static void limit_page(struct lc_builder *b, struct common_page *page, const struct lc_region *first, lc_value first_B,
                       lc_value within_B, const struct operation *op)
{
    lc_value lowest_B = lc_sub(b, lc_convert(b, LC_I64, first_B), within_B);
    lc_value highest_B = lc_add(b, lowest_B, lc_sub_imm(b, page_size_B(b, first), access_size_B(op)));
    page->lowest_B = lc_convert(b, LC_I32, lc_max_imm(b, lowest_B, -MAX_REGION_DISTANCE_B));
    page->highest_B = lc_convert(b, LC_I32, lc_min_imm(b, highest_B, INT32_MAX));
}

/* The page of the lowest lane if the access is regular, else that of the first active one. */
static struct common_page find_common_page(struct lc_builder *b, const struct lc_region *region,
                                           const struct lc_region_access *access, const struct operation *op)
{
    lc_value mask = access->mask ? access->mask : lc_bool(b, true), offset_B = access->offset_B;
    lc_value first_B = lc_read_first(b, offset_B);
    struct lc_region first = {
        .entries = lc_read_first(b, region->entries),
        .page_shift = lc_read_first(b, region->page_shift),
        .start_B = lc_read_first(b, region->start_B),
    };
    lc_value distance_B = lc_sub(b, region->start_B, first.start_B);
    if (lc_type_of(offset_B) == LC_I64) {
        assert(!region->safe_B);
        /* Measured from the first lane's, wide offsets become narrow ones. */
        first.start_B = lc_add(b, first.start_B, first_B);
        distance_B = lc_add(b, distance_B, lc_sub(b, offset_B, first_B));
        first_B = offset_B = lc_i32(b, 0);
    }
    lc_value regular = is_regular(b, region, offset_B), spread_B = lc_spread(b, offset_B);
    first_B = lc_select(b, regular, lc_lowest(b, offset_B), first_B);
    lc_value is_safe = region->safe_B ? lc_ult(b, first_B, lc_read_first(b, region->safe_B)) : lc_bool(b, false);
    lc_value looks = lc_select(b, regular, is_safe, lc_read_first(b, mask));
    struct lc_translation found = lc_region_translate(b, &first, first_B, looks);
    lc_value within_B = within_page_B(b, &first, first_B);
    offset_B = lc_add(b, offset_B, lc_convert(b, LC_I32, distance_B));

    struct common_page page = {
        .base = lc_sub(b, found.address, lc_convert(b, LC_I64, first_B)),
        .offset_B = offset_B,
        .bound = found.bound,
        .found = looks,
    };
    limit_page(b, &page, &first, first_B, within_B, op);

    lc_value inside = lc_and(b, lc_le(b, page.lowest_B, offset_B), lc_le(b, offset_B, page.highest_B));
    if (never_straddles(op))
        inside = lc_or(b, inside, lc_eq(b, offset_B, first_B));
    lc_value near = lc_ult_imm(b, lc_add_imm(b, distance_B, MAX_REGION_DISTANCE_B), 2 * MAX_REGION_DISTANCE_B);
    lc_value same = lc_and(b, lc_and(b, near, lc_eq(b, region->entries, first.entries)), looks);
    page.misses = lc_select(b, regular, regular_misses(b, &first, spread_B, within_B, is_safe, op),
                            lc_any(b, lc_and(b, mask, lc_not(b, lc_and(b, same, inside)))));
    return page;
}

static void perform_by_value(struct lc_builder *b, const struct lc_region *region,
                             const struct lc_region_access *access, const struct operation *op)
{
    for (uint32_t i = 0; i < op->count; i++) {
        lc_value offset_B = lc_add_imm(b, access->offset_B, i * lc_type_size_B(op->type));
        struct lc_translation found = lc_region_translate(b, region, offset_B, access->mask);
        perform(b, op, (struct lc_address){.base = found.address, .mask = access->mask, .flags = access->flags},
                found.bound, i, 1);
    }
}

/* Loads or stores one of the operation's 64-bit values as two words. */
static void perform_in_halves(struct lc_builder *b, const struct lc_region *region, struct lc_region_access access,
                              const struct operation *op, uint32_t index)
{
    lc_value bits = op->kind == STORE ? lc_bitcast(b, LC_I64, op->values[index]) : lc_i64(b, 0);
    const lc_value words[] = {lc_convert(b, LC_I32, bits), lc_convert(b, LC_I32, lc_ushr_imm(b, bits, 32))};
    const struct operation halves = {
        .kind = op->kind,
        .type = LC_I32,
        .count = LC_COUNT(words),
        .values = words,
        .results = {lc_variable(b, words[0]), lc_variable(b, words[1])},
        .all_bound = op->all_bound,
    };
    access.offset_B = lc_add_imm(b, access.offset_B, index * sizeof(uint64_t));
    perform_by_value(b, region, &access, &halves);
    lc_value low = lc_uconvert(b, LC_I64, lc_get(b, halves.results[0]));
    lc_value high = lc_uconvert(b, LC_I64, lc_get(b, halves.results[1]));
    lc_set(b, op->results[index], lc_bitcast(b, op->type, lc_or(b, low, lc_shl_imm(b, high, 32))));
}

static void perform_by_lane(struct lc_builder *b, const struct lc_region *region, const struct lc_region_access *access,
                            const struct operation *op)
{
    if (op->may_split && op->kind != ATOMIC) {
        for (uint32_t i = 0; i < op->count; i++)
            perform_in_halves(b, region, *access, op, i);
        return;
    }
    struct lc_region_access whole = *access;
    if (op->may_split) {
        lc_value last_B = lc_sub_imm(b, page_size_B(b, region), sizeof(uint64_t));
        whole.mask = both(b, access->mask, lc_ule(b, within_page_B(b, region, access->offset_B), last_B));
    }
    perform_by_value(b, region, &whole, op);
}

#define RECENT(region, member) \
    (&(struct lc_address){(region)->recent_page, .displacement_B = offsetof(struct lc_recent_page, member)})

/* Then only the lowest lane is tested. */
static lc_value has_close_lanes(struct lc_builder *b, const struct lc_region_access *access)
{
    return lc_lt_imm(b, lc_spread(b, access->offset_B), CLOSE_LANES_B);
}

static lc_value misses_recent_page(struct lc_builder *b, const struct lc_region *region,
                                   const struct lc_region_access *access)
{
    lc_value first_B = lc_load(b, RECENT(region, first_B), LC_I32), count = lc_load(b, RECENT(region, count), LC_I32);
    lc_value lowest_outside = lc_ule(b, count, lc_sub(b, lc_lowest(b, access->offset_B), first_B));
    lc_value outside = lc_ule(b, count, lc_sub(b, access->offset_B, first_B));
    return lc_select(b, has_close_lanes(b, access), lowest_outside, lc_any(b, both(b, access->mask, outside)));
}

static void remember_page(struct lc_builder *b, const struct lc_region *region, const struct lc_region_access *access,
                          const struct common_page *page)
{
    lc_value count = lc_add_imm(b, lc_sub(b, page->highest_B, page->lowest_B), 1);
    lc_value spread_B = lc_select(b, has_close_lanes(b, access), lc_spread(b, access->offset_B), lc_i32(b, 0));
    lc_store(b, RECENT(region, base), page->base);
    lc_store(b, RECENT(region, first_B), page->lowest_B);
    lc_store(b, RECENT(region, count), lc_sub(b, count, lc_umin(b, count, spread_B)));
}

/* The back end prefetches a stream within its page. One that has just entered a page also needs the start of the next.
 */
static void prefetch_next_page(struct lc_builder *b, const struct lc_region *region, const struct common_page *page,
                               const struct operation *op)
{
    lc_if(b, lc_ult_imm(b, lc_sub(b, lc_lowest(b, page->offset_B), page->lowest_B), LC_STREAM_AHEAD_B));
    lc_value next_B = lc_add_imm(b, lc_convert(b, LC_I64, page->highest_B), access_size_B(op));
    lc_value next = lc_region_translate(b, region, next_B, NULL).address;
    for (uint32_t at_B = 0; at_B < LC_STREAM_AHEAD_B; at_B += LC_CACHE_LINE_B)
        lc_prefetch(b, lc_add_imm(b, next, at_B));
    lc_end(b);
}

/* A loop that hops between pages misses at each turn. So the commonest miss has a short way to `remembered`: close
 * lanes inside a bound page of the sparse size, past the part where a stream would need a prefetch. */
static void try_plain_page(struct lc_builder *b, const struct lc_region *region, struct lc_region described,
                           const struct lc_region_access *access, const struct operation *op, lc_label remembered)
{
    lc_value first_B = lc_lowest(b, access->offset_B);
    lc_value is_safe = lc_ult(b, first_B, lc_umin_imm(b, described.safe_B, INT32_MAX - LC_PAGE_B));
    lc_value looks = lc_and(b, is_safe, lc_eq_imm(b, described.page_shift, LC_PAGE_SHIFT));
    described.page_shift = lc_i32(b, LC_PAGE_SHIFT);
    lc_if(b, lc_and(b, has_close_lanes(b, access), looks));
    struct lc_translation found = lc_region_translate(b, &described, first_B, NULL);
    lc_value within_B = lc_convert(b, LC_I32, within_page_B(b, &described, first_B));
    lc_value fits = lc_le_imm(b, lc_add(b, within_B, lc_spread(b, access->offset_B)), LC_PAGE_B - access_size_B(op));
    lc_if(b, lc_and(b, lc_and(b, found.bound, fits), lc_not(b, lc_lt_imm(b, within_B, LC_STREAM_AHEAD_B))));
    struct common_page page = {
        .base = lc_sub(b, found.address, lc_convert(b, LC_I64, first_B)),
        .lowest_B = lc_sub(b, first_B, within_B),
    };
    page.highest_B = lc_add_imm(b, page.lowest_B, LC_PAGE_B - access_size_B(op));
    remember_page(b, region, access, &page);
    lc_break(b, remembered);
    lc_end(b);
    lc_end(b);
}

/* Only a load keeps a hole as its recent page. */
static void perform_in_recent_page(struct lc_builder *b, const struct lc_region *region,
                                   const struct lc_region_access *access, const struct operation *op)
{
    lc_label done = lc_block(b), remembered = lc_block(b);
    lc_if_rarely(b, misses_recent_page(b, region, access));
    struct lc_region described = region->describe(b, region->source);
    try_plain_page(b, region, described, access, op, remembered);
    struct lc_region_access guarded = *access;
    guarded.mask = both(b, access->mask, lc_ne_imm(b, described.entries, 0));
    struct common_page page = find_common_page(b, &described, &guarded, op);
    lc_if(b, page.misses);
    perform_by_lane(b, &described, &guarded, op);
    lc_break(b, done);
    lc_end(b);
    lc_break_if(b, done, lc_not(b, op->kind == LOAD ? page.found : page.bound));
    prefetch_next_page(b, &described, &page, op);
    remember_page(b, region, access, &page);
    lc_end(b);
    lc_end(b);

    lc_value base = lc_load(b, RECENT(region, base), LC_I64);
    perform(b, op, (struct lc_address){base, access->offset_B, .mask = access->mask, .flags = access->flags},
            lc_bool(b, true), 0, op->count);
    lc_end(b);
}

static void access_region(struct lc_builder *b, const struct lc_region *region, const struct lc_region_access *access,
                          struct operation *op)
{
    for (uint32_t i = 0; i < op->count; i++)
        op->results[i] = lc_variable(b, lc_const(b, op->type, 0));
    op->all_bound = lc_variable(b, lc_bool(b, true));
    op->may_split = access->starts_at_any_word && lc_type_size_B(op->type) > sizeof(uint32_t);
    struct lc_address at = {
        .base = region->host, .offset = access->offset_B, .mask = access->mask, .flags = access->flags};

    if (region->host) {
        if (lc_type_of(at.offset) == LC_I64) {
            at.base = lc_add(b, at.base, at.offset);
            at.offset = NULL;
        }
        perform(b, op, at, lc_bool(b, true), 0, op->count);
    } else if (region->recent_page) {
        perform_in_recent_page(b, region, access, op);
    } else if (!lc_builder_options(b)->fast_paths) {
        perform_by_lane(b, region, access, op);
    } else {
        struct common_page page = find_common_page(b, region, access, op);
        lc_if_rarely(b, page.misses);
        perform_by_lane(b, region, access, op);
        lc_else(b);
        at.base = page.base;
        at.offset = page.offset_B;
        /* A branch costs less than a mask. */
        lc_if(b, op->kind == LOAD ? lc_bool(b, true) : page.bound);
        perform(b, op, at, op->kind == LOAD ? page.bound : lc_bool(b, true), 0, op->count);
        lc_end(b);
        lc_end(b);
    }
}

lc_value lc_region_load(struct lc_builder *b, const struct lc_region *region, const struct lc_region_access *access,
                        enum lc_type type, uint32_t count, lc_value *values)
{
    struct operation op = {.kind = LOAD, .type = type, .count = count};
    access_region(b, region, access, &op);
    for (uint32_t i = 0; i < count; i++)
        values[i] = lc_get(b, op.results[i]);
    lc_value bound = lc_get(b, op.all_bound);
    return access->mask ? lc_or(b, bound, lc_not(b, access->mask)) : bound;
}

void lc_region_store(struct lc_builder *b, const struct lc_region *region, const struct lc_region_access *access,
                     uint32_t count, const lc_value *values)
{
    access_region(b, region, access,
                  &(struct operation){.kind = STORE, .type = lc_type_of(values[0]), .count = count, .values = values});
}

lc_value lc_region_atomic(struct lc_builder *b, const struct lc_region *region, const struct lc_region_access *access,
                          enum lc_atomic_op atomic_op, lc_value value, lc_value comparator)
{
    struct operation op = {
        .kind = ATOMIC,
        .type = lc_type_of(value),
        .count = 1,
        .values = &value,
        .atomic_op = atomic_op,
        .comparator = comparator,
    };
    access_region(b, region, access, &op);
    return lc_get(b, op.results[0]);
}
