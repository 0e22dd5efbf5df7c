#include "jit/access/watch.h"

#include "jit/access/abi.h"

static_assert((int)LC_EVENT_LANES == (int)LC_LANES, "an event holds a subgroup's access");

#define EVENT(b, member) \
    (&(struct lc_address){lc_thread_context(b), .displacement_B = offsetof(struct lc_thread_context, event.member)})
#define WATCH_FIELD(b, watch, member) LC_FIELD(b, LC_I64, watch, struct lc_page_watch, member)

void lc_watch_site(struct lc_builder *b, union lc_site_code site)
{
    if (lc_builder_options(b)->watch)
        lc_store(b, EVENT(b, site), lc_i32(b, site.bits));
}

void lc_store_in_context(struct lc_builder *b, size_t offset_B, lc_value value)
{
    lc_value lane_B = lc_mul_imm(b, lc_lane_index(b), lc_type_size_B(lc_type_of(value)));
    lc_store(b, &(struct lc_address){lc_thread_context(b), lane_B, (int32_t)offset_B, .flags = LC_ACCESS_ALL_LANES},
             value);
}

static void tell(struct lc_builder *b, size_t listener_offset_B)
{
    lc_value context = lc_thread_context(b);
    const lc_value args[] = {lc_add_imm(b, context, offsetof(struct lc_thread_context, watcher)),
                             lc_add_imm(b, context, offsetof(struct lc_thread_context, event))};
    lc_call_host(b, LC_VOID, lc_load_field(b, LC_I64, context, listener_offset_B), LC_COUNT(args), args);
}

void lc_stop_if_lost(struct lc_builder *b, union lc_site_code site)
{
    if (!lc_builder_options(b)->stoppable)
        return;
    lc_value lost = LC_FIELD(b, LC_I64, lc_thread_context(b), struct lc_thread_context, device_is_lost);
    lc_if_rarely(b, lc_ne_imm(b, lc_load(b, &(struct lc_address){lost, .flags = LC_ACCESS_VOLATILE}, LC_I8), 0));
    lc_watch_site(b, site);
    tell(b, offsetof(struct lc_thread_context, stopped));
    lc_abandon(b);
    lc_end(b);
}

static bool reports_all(struct lc_builder *b, const struct lc_region *region)
{
    return lc_builder_options(b)->watch_all || (lc_builder_options(b)->count && !region->host);
}

bool lc_watch_reports(struct lc_builder *b, const struct lc_region *region, enum lc_touch_kind kind)
{
    bool reports_first = lc_builder_options(b)->watch && (!region->host || kind >= LC_TOUCH_WRITE);
    return (region->entries || region->describe) && (reports_all(b, region) || reports_first);
}

static lc_value watch_of(struct lc_builder *b, lc_value entries)
{
    return lc_load(b, &(struct lc_address){entries, NULL, -(int32_t)sizeof(void *), .flags = LC_ACCESS_CONSTANT},
                   LC_I64);
}

/* Where the region starts in the table of `entries`. */
static lc_value region_start_B(struct lc_builder *b, const struct lc_region *region, lc_value entries)
{
    return region->start_B ? region->start_B : lc_sub(b, region->host, lc_load_field(b, LC_I64, entries, 0));
}

/* ---- The filter of first touches ---- */

/* Both are LC_I32. */
struct marked_place {
    lc_value page, within_B;
};

/* Narrow offsets stay narrow. */
static struct marked_place place_of(struct lc_builder *b, lc_value watch, lc_value start_B, lc_value offset_B)
{
    start_B = lc_add(b, start_B, WATCH_FIELD(b, watch, skew_B));
    offset_B = lc_add(b, offset_B, lc_uconvert(b, lc_type_of(offset_B), lc_and_imm(b, start_B, LC_PAGE_B - 1)));
    return (struct marked_place){
        lc_add(b, lc_uconvert(b, LC_I32, lc_ushr_imm(b, start_B, LC_PAGE_SHIFT)),
               lc_uconvert(b, LC_I32, lc_ushr_imm(b, offset_B, LC_PAGE_SHIFT))),
        lc_and_imm(b, lc_uconvert(b, LC_I32, offset_B), LC_PAGE_B - 1),
    };
}

static lc_value is_unmarked(struct lc_builder *b, lc_value watch, lc_value page, enum lc_touch_kind kind)
{
    page = lc_umin(b, page, lc_uconvert(b, LC_I32, WATCH_FIELD(b, watch, last_pg)));
    lc_value mark =
        lc_load(b, &(struct lc_address){WATCH_FIELD(b, watch, marks), lc_mul_imm(b, page, sizeof(uint32_t))}, LC_I32);
    lc_value own = LC_FIELD(b, LC_I32, lc_thread_context(b), struct lc_thread_context, watcher.mark);
    return lc_ne(b, lc_and(b, mark, lc_i32(b, ~(uint32_t)LC_TOUCH_KIND_BITS | 1U << kind)),
                 lc_or_imm(b, own, 1U << kind));
}

lc_value lc_watch_wants(struct lc_builder *b, const struct lc_region *region, lc_value offset_B,
                        enum lc_touch_kind kind)
{
    if (reports_all(b, region))
        return lc_bool(b, true);
    struct lc_local *wants = lc_variable(b, lc_bool(b, false));
    lc_value watch = watch_of(b, region->entries), start_B = region_start_B(b, region, region->entries);
    lc_if(b, lc_ne_imm(b, watch, 0));
    lc_set(b, wants, is_unmarked(b, watch, place_of(b, watch, start_B, offset_B).page, kind));
    lc_end(b);
    return lc_get(b, wants);
}

/* ---- Reports, by the active lanes ---- */

static void report(struct lc_builder *b, lc_value watch, lc_value start_B, const struct lc_watched_access *access)
{
    if (access->site.bits)
        lc_watch_site(b, access->site);
    lc_store(b, EVENT(b, resource), watch);
    lc_store(b, EVENT(b, size_B), lc_i64(b, access->size_B));
    lc_store(b, EVENT(b, lanes), lc_ballot(b, lc_bool(b, true)));
    lc_store(b, EVENT(b, kind), lc_i32(b, access->kind));
    lc_store(b, EVENT(b, is_atomic), lc_const(b, LC_I8, access->is_atomic));
    lc_store_in_context(b, offsetof(struct lc_thread_context, event.offsets_B),
                        lc_add(b, start_B, lc_convert(b, LC_I64, access->offset_B)));
    tell(b, offsetof(struct lc_thread_context, report));
}

/* Lanes mostly share a page, and then one mark speaks for all. One that reaches into a second page is reported. */
static void report_first_touches(struct lc_builder *b, lc_value watch, lc_value start_B,
                                 const struct lc_watched_access *access)
{
    struct marked_place place = place_of(b, watch, start_B, access->offset_B);
    lc_value straddles = lc_gt(b, place.within_B, lc_i32(b, LC_PAGE_B - access->size_B));
    lc_value first_pg = lc_read_first(b, place.page);
    lc_value spreads = lc_any(b, lc_or(b, straddles, lc_ne(b, place.page, first_pg)));
    lc_if_rarely(b, lc_or(b, spreads, is_unmarked(b, watch, first_pg, access->kind)));
    lc_if(b, lc_or(b, straddles, is_unmarked(b, watch, place.page, access->kind)));
    report(b, watch, start_B, access);
    lc_end(b);
    lc_end(b);
}

/* Each resource that the lanes use gets an event. If there is just one, the loop folds away. */
void lc_watch_access(struct lc_builder *b, const struct lc_region *region, const struct lc_watched_access *access)
{
    if (!lc_watch_reports(b, region, access->kind))
        return;
    const struct lc_region described = region->recent_page ? region->describe(b, region->source) : *region;
    lc_if(b, lc_and(b, access->mask ? access->mask : lc_bool(b, true), lc_ne_imm(b, described.entries, 0)));
    lc_label loop = lc_loop(b);
    lc_value entries = lc_read_first(b, described.entries), watch = watch_of(b, entries);
    lc_value uses_it = lc_eq(b, described.entries, entries);
    lc_if(b, lc_and(b, uses_it, lc_ne_imm(b, watch, 0)));
    (reports_all(b, region) ? report : report_first_touches)(b, watch, region_start_B(b, &described, entries), access);
    lc_end(b);
    lc_break_if(b, loop, uses_it);
    lc_end(b);
    lc_end(b);
}
