#include "jit/access/count.h"

#include "jit/access/abi.h"

/* Adds to the counter of each table that the lanes in `mask` use: 1 if `is_shared`, else the number of those lanes. */
static void add(struct lc_builder *b, lc_value entries, lc_value mask, enum lc_counter counter, lc_value is_shared)
{
    lc_value function = LC_FIELD(b, LC_I64, lc_thread_context(b), struct lc_thread_context, count);
    lc_if(b, lc_and(b, mask, lc_ne_imm(b, entries, 0)));
    lc_label loop = lc_loop(b);
    lc_value first = lc_read_first(b, entries), uses_first = lc_eq(b, entries, first);
    const lc_value args[] = {first, lc_i32(b, counter),
                             lc_select(b, is_shared, lc_i32(b, 1), lc_ballot(b, uses_first))};
    lc_call_host(b, LC_VOID, function, LC_COUNT(args), args);
    lc_break_if(b, loop, uses_first);
    lc_end(b);
    lc_end(b);
}

void lc_count_access(struct lc_builder *b, const struct lc_region *region, lc_value mask, enum lc_counter counter)
{
    if (lc_builder_options(b)->count)
        add(b, region->entries, mask ? mask : lc_bool(b, true), counter, lc_bool(b, true));
}

void lc_count_lookup(struct lc_builder *b, const struct lc_region *region, lc_value mask, lc_value page, lc_value bound)
{
    if (!lc_builder_options(b)->count)
        return;
    lc_if(b, mask ? mask : lc_bool(b, true));
    lc_value is_shared = lc_all(b, lc_eq(b, page, lc_read_first(b, page)));
    lc_value missed = lc_not(b, bound);
    add(b, region->entries, lc_bool(b, true), LC_COUNTER_LOOKUPS, is_shared);
    add(b, region->entries, region->really_touched ? lc_and(b, missed, region->really_touched) : missed,
        LC_COUNTER_HOLES, is_shared);
    lc_end(b);
}
