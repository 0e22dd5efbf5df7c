#include "jit/access/watch.h"

#include "jit/access/abi.h"

void lc_watch_site(struct lc_builder *b, union lc_site_code site)
{
    const struct lc_address at = {lc_thread_context(b),
                                  .displacement_B = offsetof(struct lc_thread_context, watcher.site)};
    if (lc_builder_options(b)->watch)
        lc_store(b, &at, lc_i32(b, site.bits));
}

static lc_value load_constant(struct lc_builder *b, lc_value base, int32_t displacement_B, lc_value mask)
{
    return lc_load(b, &(struct lc_address){base, NULL, displacement_B, mask, LC_ACCESS_CONSTANT}, LC_I64);
}

/* Calls the host once for each distinct page of the active lanes. */
static void report(struct lc_builder *b, lc_value watch, lc_value position_B, enum lc_touch_kind kind)
{
    lc_value watcher = lc_add_imm(b, lc_thread_context(b), offsetof(struct lc_thread_context, watcher));
    lc_label loop = lc_loop(b);
    const lc_value args[] = {watcher, lc_read_first(b, watch), lc_read_first(b, position_B), lc_i32(b, kind)};
    lc_call_host(b, LC_VOID, LC_FIELD(b, LC_I64, watcher, struct lc_watcher, report), LC_COUNT(args), args);
    lc_break_if(b, loop, lc_and(b, lc_eq(b, watch, args[1]), lc_ult_imm(b, lc_xor(b, position_B, args[2]), LC_PAGE_B)));
    lc_end(b);
}

static void touch(struct lc_builder *b, const struct lc_region *region, lc_value position_B, lc_value mask)
{
    /* The lookups that depend on the table alone take no mask, which would make them differ by lane. */
    lc_value watch = load_constant(b, region->entries, -(int32_t)sizeof(void *), lc_ne_imm(b, region->entries, 0));
    lc_value is_watched = lc_ne_imm(b, watch, 0);
    lc_value stamps = load_constant(b, watch, offsetof(struct lc_page_watch, stamps), is_watched);
    lc_value last_pg = load_constant(b, watch, offsetof(struct lc_page_watch, last_pg), is_watched);

    mask = lc_and(b, mask, is_watched);
    lc_value page = lc_umin(b, lc_ushr_imm(b, position_B, LC_PAGE_SHIFT), last_pg);
    lc_value stamp_B = lc_uconvert(b, LC_I32, lc_mul_imm(b, page, sizeof(uint32_t)));
    lc_value stamp = lc_load(b, &(struct lc_address){stamps, stamp_B, .mask = mask}, LC_I32);
    uint32_t bit = 1U << region->touch;
    lc_value marked =
        lc_or_imm(b, LC_FIELD(b, LC_I32, lc_thread_context(b), struct lc_thread_context, watcher.stamp), bit);
    lc_if(b, lc_and(b, mask, lc_ne(b, lc_and(b, stamp, lc_i32(b, ~(uint32_t)LC_TOUCH_KIND_BITS | bit)), marked)));
    report(b, watch, position_B, region->touch);
    lc_end(b);
}

void lc_watch_touch(struct lc_builder *b, const struct lc_region *region, lc_value offset_B, lc_value mask)
{
    if (!lc_builder_options(b)->watch || !region->entries || (region->host && region->touch != LC_TOUCH_WRITE))
        return;
    mask = mask ? mask : lc_bool(b, true);
    if (region->really_touched)
        mask = lc_and(b, mask, region->really_touched);
    offset_B = lc_convert(b, LC_I64, offset_B);
    if (!region->host) {
        touch(b, region, lc_add(b, region->start_B, offset_B), mask);
        return;
    }
    /* An ordinary resource matters only where it aliases a sparse one, so its first lane stands for all. */
    struct lc_region first = {.entries = lc_read_first(b, region->entries), .touch = region->touch};
    lc_value start = load_constant(b, first.entries, 0, lc_ne_imm(b, first.entries, 0));
    lc_value address = lc_add(b, lc_read_first(b, region->host), lc_read_first(b, offset_B));
    touch(b, &first, lc_sub(b, address, start), lc_read_first(b, mask));
}
