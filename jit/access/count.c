#include "jit/access/count.h"

#include "jit/access/abi.h"

void lc_count_lookup(struct lc_builder *b, lc_value entries, lc_value page, lc_value mask)
{
    if (!lc_builder_options(b)->count)
        return;
    lc_value function = LC_FIELD(b, LC_I64, lc_thread_context(b), struct lc_thread_context, count);
    lc_if(b, lc_and(b, mask ? mask : lc_bool(b, true), lc_ne_imm(b, entries, 0)));
    lc_value is_shared = lc_all(b, lc_eq(b, page, lc_read_first(b, page)));
    lc_label loop = lc_loop(b);
    lc_value first = lc_read_first(b, entries), uses_first = lc_eq(b, entries, first);
    const lc_value args[] = {first, lc_select(b, is_shared, lc_i32(b, 1), lc_ballot(b, uses_first))};
    lc_call_host(b, LC_VOID, function, LC_COUNT(args), args);
    lc_break_if(b, loop, uses_first);
    lc_end(b);
    lc_end(b);
}
