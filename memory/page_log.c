#include "memory/page_log.h"

#include "base/util.h"

void lc_page_log_flush(struct lc_page_log *log)
{
    if (log->count)
        log->take(log, log->uses, log->count);
    log->count = 0;
}

static inline void look_up(struct lc_page_log *log, const struct lc_page_watch *resource, uint64_t page)
{
    const struct lc_page_use use = {page, (uint32_t)resource->id, 1};
    if (log->count && lc_page_use_merge(&log->uses[log->count - 1], use))
        return;
    if (log->count == LC_PAGE_LOG_CAPACITY)
        lc_page_log_flush(log);
    log->uses[log->count++] = use;
}

/* The bits in which the offset of any byte differs from `first_B`. The loop over all lanes becomes vector code. */
static uint64_t differing_bits(const struct lc_access_event *event, uint64_t first_B)
{
    uint64_t bits = 0, reach_B = event->size_B - 1;
    if (event->lanes == lc_low_bits(LC_EVENT_LANES)) {
        for (uint32_t lane = 0; lane < LC_EVENT_LANES; lane++)
            bits |= (event->offsets_B[lane] ^ first_B) | ((event->offsets_B[lane] + reach_B) ^ first_B);
        return bits;
    }
    LC_FOREACH_BIT (lane, event->lanes)
        bits |= (event->offsets_B[lane] ^ first_B) | ((event->offsets_B[lane] + reach_B) ^ first_B);
    return bits;
}

bool lc_event_in_one_page(const struct lc_access_event *event, uint32_t page_shift)
{
    return !(differing_bits(event, event->offsets_B[__builtin_ctz(event->lanes)]) >> page_shift);
}

/* The pages of an event so far. Only one with a single lane has more than fit, and that repeats none. */
struct seen_pages {
    uint64_t residues; /* a bit for each page, modulo 64, which spares most searches */
    uint32_t count;
    uint64_t pages[2 * LC_EVENT_LANES];
};

static bool is_new(struct seen_pages *seen, uint64_t page)
{
    uint64_t residue = UINT64_C(1) << page % 64;
    for (uint32_t i = seen->residues & residue ? seen->count : 0; i--;) {
        if (seen->pages[i] == page)
            return false;
    }
    seen->residues |= residue;
    if (seen->count < LC_COUNT(seen->pages))
        seen->pages[seen->count++] = page;
    return true;
}

static void add_by_lane(struct lc_page_log *log, const struct lc_access_event *event, uint64_t last_pg)
{
    struct seen_pages seen;
    seen.residues = seen.count = 0;
    LC_FOREACH_BIT (lane, event->lanes) {
        uint64_t offset_B = event->offsets_B[lane];
        uint64_t lane_last_pg = LC_MIN((offset_B + event->size_B - 1) >> log->page_shift, last_pg);
        for (uint64_t page = offset_B >> log->page_shift; page <= lane_last_pg; page++) {
            if (is_new(&seen, page))
                look_up(log, event->resource, page);
        }
    }
}

void lc_page_log_add(struct lc_page_log *log, const struct lc_access_event *event)
{
    if (!event->lanes)
        return;
    uint64_t first_B = event->offsets_B[__builtin_ctz(event->lanes)];
    uint64_t last_pg = (event->resource->table->size_B - 1) >> log->page_shift;
    if (!lc_event_in_one_page(event, log->page_shift))
        add_by_lane(log, event, last_pg);
    else if (first_B >> log->page_shift <= last_pg)
        look_up(log, event->resource, first_B >> log->page_shift);
}
