#include "device/trace/listeners.h"

#include "base/text.h"
#include "jit/access/watch.h"
#include "memory/page_log.h"

#include <inttypes.h>
#include <stdio.h>

static void count(struct lc_page_watch *watch, enum lc_counter counter, uint32_t amount)
{
    if (amount)
        atomic_fetch_add_explicit(&watch->counters[counter], amount, memory_order_relaxed);
}

void lc_count_access(const struct lc_watcher *watcher, const struct lc_access_event *event)
{
    const struct lc_page_table *table = event->resource->table;
    if (!event->from_code || table->page_shift != LC_PAGE_SHIFT)
        return;
    bool is_one_page = lc_event_in_one_page(event, LC_PAGE_SHIFT);
    uint32_t holes = 0;
    LC_FOREACH_BIT (lane, event->lanes) {
        uint64_t offset_B = event->offsets_B[lane];
        holes += offset_B < table->size_B && !lc_page_table_span(table, offset_B, 1).data;
        if (is_one_page && offset_B < table->size_B)
            break;
    }
    count(event->resource, is_one_page ? LC_COUNTER_ONE_PAGE : LC_COUNTER_CROSSINGS, 1);
    count(event->resource, LC_COUNTER_HOLES, holes);
}

void lc_dump_access(const struct lc_watcher *watcher, const struct lc_access_event *event)
{
    static const char *const kinds[LC_TOUCH_KIND_COUNT] = {
        [LC_TOUCH_READ] = "read", [LC_TOUCH_AWARE_READ] = "aware-read", [LC_TOUCH_WRITE] = "write",
        [LC_TOUCH_LOAD] = "load", [LC_TOUCH_UPDATE] = "update",         [LC_TOUCH_STORE] = "store",
    };
    struct lc_text line = {0};
    lc_text_add(&line, "access %" PRIu64 " %s %" PRIu64, event->resource->id,
                event->is_atomic ? "atomic" : kinds[event->kind], event->size_B);
    union lc_site_code site = {.bits = event->site};
    if (site.in_shader)
        lc_text_add(&line, " %d:%d", site.stage, site.line);
    else
        lc_text_add(&line, " -");
    LC_FOREACH_BIT (lane, event->lanes)
        lc_text_add(&line, " %u=%" PRIu64, (unsigned)lane, event->offsets_B[lane]);
    lc_text_add(&line, "\n");
    fputs(lc_text_chars(&line), stderr);
    lc_text_finish(&line);
}
