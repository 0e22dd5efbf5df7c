/* Compares each access with the tickets of its cells, and leaves its own there. */
#include "device/race/detector.h"
#include "jit/access/abi.h"
#include "memory/lane_stride.h"

#include <string.h>

enum {
    /* Most resources are only read. Until a command writes one, it keeps only its first reads of it. */
    READ_BUDGET = 4096,
    PAGE_COST = 16,
};

struct access {
    struct lc_races *races;
    enum lc_memory_kind memory;
    struct lc_journal *journal;
    struct lc_page_watch *resource; /* NULL in shared memory */
    uint32_t site, lanes, size_B;
    enum lc_touch_kind kind;
    bool is_atomic;
    bool writes;
    lc_ticket ticket; /* lane 0's */
    uint64_t offsets_B[LC_EVENT_LANES];
};

/* One cell of one lane. */
struct cell {
    lc_ticket ticket; /* the lane's */
    const uint8_t *bytes;
    uint64_t offset_B;
    uint32_t size_B;
};

static uint32_t lane_of(lc_ticket ticket)
{
    return ticket & LC_TICKET_LANE;
}

/* ---- One cell ---- */

static struct lc_race describe(const struct access *a, const struct cell *cell, enum lc_race_kind kind, lc_ticket other)
{
    struct lc_race race = {kind, lc_races_side(a->races, a->memory, cell->ticket), .resource = a->resource,
                           .offset_B = cell->offset_B, .size_B = cell->size_B};
    if (other)
        race.other = lc_races_side(a->races, a->memory, other);
    return race;
}

static void report(const struct access *a, const struct cell *cell, enum lc_race_kind kind, lc_ticket other)
{
    const struct lc_race race = describe(a, cell, kind, other);
    a->races->listener(a->races->data, &race);
}

static inline bool races_with(const struct access *a, lc_ticket running, lc_ticket earlier)
{
    if (lc_is_settled(a->journal, earlier, lane_of(running)) || running & earlier & LC_TICKET_SYNCS)
        return false;
    bool sees_others = !a->resource || a->is_atomic || (union lc_site_code){.bits = a->site}.is_coherent;
    return !lc_races_are_ordered(a->races, a->memory, earlier, running, sees_others);
}

/* Lanes of one instruction are compared by what they are about to store, since only the last one's will be seen. */
static void compare_values(const struct access *a, const struct cell *cell, lc_ticket earlier)
{
    struct lc_races *races = a->races;
    uint32_t other = lane_of(earlier);
    bool is_at_once = (earlier ^ cell->ticket) < LC_TICKET_STEP && other < lane_of(cell->ticket) &&
                      a->lanes >> other & 1 && cell->offset_B - a->offsets_B[other] < a->size_B;
    if (is_at_once) {
        if (races->lanes->written[other] != races->lanes->written[lane_of(cell->ticket)])
            report(a, cell, LC_RACE_OF_ACCESSES, earlier);
    } else if (races->doubt_count < LC_MAX_DOUBTS) {
        struct lc_doubt *doubt = &races->doubts[races->doubt_count++];
        *doubt = (struct lc_doubt){describe(a, cell, LC_RACE_OF_ACCESSES, earlier), cell->bytes};
        memcpy(doubt->before, cell->bytes, cell->size_B);
    }
}

/* Two reads of different invocations are enough: whoever writes next, one of them is another's. */
static inline void keep_as_read(const struct access *a, const struct lc_shadow_page *page, size_t index,
                                lc_ticket ticket)
{
    bool replaces = lc_is_settled(a->journal, page->rows[LC_FIRST_READ][index], lane_of(ticket));
    page->rows[replaces ? LC_FIRST_READ : LC_OTHER_READ][index] = ticket;
}

/* An atomic write takes the place of a plain one, with which the atomics of others may still race. */
static inline bool hides_plain_write(const struct access *a, lc_ticket earlier)
{
    return a->is_atomic && a->writes && !(earlier & (LC_TICKET_SYNCS | LC_TICKET_AGREED)) &&
           earlier >= a->journal->first && (a->resource || earlier >= a->journal->phase);
}

static inline void write_cell(const struct access *a, const struct cell *cell, const struct lc_shadow_page *page,
                              size_t index)
{
    lc_ticket *write = &page->rows[LC_LAST_WRITE][index], earlier = *write;
    *write = cell->ticket;
    if (races_with(a, cell->ticket, earlier)) {
        if (a->is_atomic) {
            report(a, cell, LC_RACE_OF_ACCESSES, earlier);
        } else {
            compare_values(a, cell, earlier);
            *write |= LC_TICKET_AGREED;
        }
        return;
    }
    bool was_read = page->rows[LC_FIRST_READ][index] >= a->journal->first;
    for (int row = LC_FIRST_READ; was_read && row <= LC_OTHER_READ; row++) {
        if (races_with(a, cell->ticket, page->rows[row][index]))
            report(a, cell, LC_RACE_OF_ACCESSES, page->rows[row][index]);
    }
    if (hides_plain_write(a, earlier))
        keep_as_read(a, page, index, earlier);
}

static inline void read_cell(const struct access *a, const struct cell *cell, const struct lc_shadow_page *page,
                             size_t index)
{
    lc_ticket write = page->rows[LC_LAST_WRITE][index];
    if (!(write & LC_TICKET_AGREED) && races_with(a, cell->ticket, write))
        report(a, cell, LC_RACE_OF_ACCESSES, write);
    keep_as_read(a, page, index, cell->ticket);
}

/* ---- One lane ---- */

/* NULL: the bytes are in a hole, where nothing races. */
static inline struct lc_span find_bytes(const struct access *a, uint64_t offset_B, uint64_t size_B)
{
    if (a->resource)
        return lc_page_table_span(a->resource->table, offset_B, size_B);
    return (struct lc_span){(uint8_t *)a->races->shared_memory + offset_B, size_B};
}

/* Cells go by host addresses, so that accesses through aliases meet. */
static inline const struct lc_shadow_page *page_of(const struct access *a, const uint8_t *bytes, uint64_t size_B)
{
    const struct lc_shadow_page *page =
        lc_shadow_page(&a->journal->shadow, (uintptr_t)bytes, (uintptr_t)bytes | size_B);
    if (!page)
        a->races->is_blind = a->races->was_blind = true;
    return page;
}

static inline size_t cell_index(const struct lc_shadow_page *page, const uint8_t *bytes)
{
    return (uintptr_t)bytes % LC_SHADOW_PAGE_B >> page->cell_shift;
}

/* Returns whether any of the cells has been written. They lie in one page. */
static inline bool visit_cells(const struct access *a, struct cell cell)
{
    const struct lc_shadow_page *page = page_of(a, cell.bytes, cell.size_B);
    if (!page)
        return true;
    bool is_written = false;
    size_t index = cell_index(page, cell.bytes), end = index + (cell.size_B >> page->cell_shift);
    for (cell.size_B = 1U << page->cell_shift; index < end;
         index++, cell.bytes += cell.size_B, cell.offset_B += cell.size_B) {
        lc_ticket write = page->rows[LC_LAST_WRITE][index];
        is_written |= write >= a->journal->first;
        if (cell.ticket & write & LC_TICKET_SYNCS && write >= a->journal->first && (a->is_atomic || !a->writes))
            lc_races_observe(a->races);
        if (a->writes)
            write_cell(a, &cell, page, index);
        else
            read_cell(a, &cell, page, index);
    }
    return is_written;
}

static void visit_lane(const struct access *a, uint32_t lane)
{
    lc_ticket ticket = a->ticket | (lc_ticket)lane;
    uint64_t first_B = a->offsets_B[lane], end_B = first_B + a->size_B;
    if (a->resource && (first_B > end_B || end_B > a->resource->table->size_B))
        return;
    bool is_written = false;
    for (uint64_t offset_B = first_B; offset_B < end_B;) {
        struct lc_span span = find_bytes(a, offset_B, end_B - offset_B);
        span.size_B = LC_MIN(span.size_B, LC_SHADOW_PAGE_B - (uintptr_t)span.data % LC_SHADOW_PAGE_B);
        if (span.data)
            is_written |= visit_cells(a, (struct cell){ticket, span.data, offset_B, (uint32_t)span.size_B});
        offset_B += span.size_B;
    }
    /* Compilers load a whole vector for a few of its components, so only one that is all unwritten counts. */
    if (!a->resource && !is_written && a->kind != LC_TOUCH_WRITE)
        report(a, &(struct cell){ticket, NULL, first_B, a->size_B}, LC_RACE_UNWRITTEN, 0);
}

/* ---- All lanes at once, where each has the cell after the last one's, and there is nothing to look into ---- */

typedef lc_ticket quad __attribute__((vector_size(4 * sizeof(lc_ticket)), aligned(sizeof(lc_ticket)), may_alias));

enum { QUADS = LC_EVENT_LANES / 4 };
static const quad quad_lanes[QUADS] = {{0, 1, 2, 3}, {4, 5, 6, 7}, {8, 9, 10, 11}, {12, 13, 14, 15}};

/* lc_is_settled. */
static inline quad are_settled(const struct lc_journal *journal, quad tickets, quad lanes)
{
    quad is_own = ((tickets & LC_TICKET_LANE) == lanes) | (tickets < journal->joined);
    return (is_own & (tickets >= journal->run)) | (tickets < journal->first) |
           ((tickets >= journal->group) & (tickets < journal->phase));
}

static inline bool hold_everywhere(quad conditions)
{
    return conditions[0] & conditions[1] & conditions[2] & conditions[3];
}

static bool write_row(const struct access *a, quad *const rows[LC_TICKET_ROWS])
{
    const struct lc_journal *journal = a->journal;
    quad are_quiet = {-1, -1, -1, -1};
    for (int i = 0; i < QUADS; i++) {
        quad reads = rows[LC_FIRST_READ][i];
        are_quiet &= are_settled(journal, rows[LC_LAST_WRITE][i], quad_lanes[i]);
        if (!hold_everywhere(reads < journal->first))
            are_quiet &= are_settled(journal, reads, quad_lanes[i]) &
                         are_settled(journal, rows[LC_OTHER_READ][i], quad_lanes[i]);
    }
    if (!hold_everywhere(are_quiet))
        return false;
    for (int i = 0; i < QUADS; i++)
        rows[LC_LAST_WRITE][i] = quad_lanes[i] | a->ticket;
    return true;
}

static bool read_row(const struct access *a, quad *const rows[LC_TICKET_ROWS])
{
    const struct lc_journal *journal = a->journal;
    lc_ticket oldest = a->resource ? 0 : journal->first, ticket = a->ticket;
    quad are_quiet = {-1, -1, -1, -1}, replace[QUADS], replace_all = are_quiet;
    for (int i = 0; i < QUADS; i++) {
        are_quiet &= are_settled(journal, rows[LC_LAST_WRITE][i], quad_lanes[i]) & (rows[LC_LAST_WRITE][i] >= oldest);
        replace[i] = are_settled(journal, rows[LC_FIRST_READ][i], quad_lanes[i]);
        replace_all &= replace[i];
    }
    if (!hold_everywhere(are_quiet))
        return false;
    for (int i = 0; i < QUADS; i++)
        rows[LC_FIRST_READ][i] = (replace[i] & (quad_lanes[i] | ticket)) | (~replace[i] & rows[LC_FIRST_READ][i]);
    for (int i = 0; !hold_everywhere(replace_all) && i < QUADS; i++)
        rows[LC_OTHER_READ][i] = (~replace[i] & (quad_lanes[i] | ticket)) | (replace[i] & rows[LC_OTHER_READ][i]);
    return true;
}

/* False: nothing has been done. */
static bool visit_row(const struct access *a)
{
    uint64_t row_B = (uint64_t)LC_EVENT_LANES * a->size_B;
    if (a->ticket & LC_TICKET_SYNCS || (a->resource && a->offsets_B[0] + row_B > a->resource->table->size_B))
        return false;
    struct lc_span span = find_bytes(a, a->offsets_B[0], row_B);
    if (!span.data || span.size_B < row_B || (uintptr_t)span.data % LC_SHADOW_PAGE_B + row_B > LC_SHADOW_PAGE_B)
        return false;
    const struct lc_shadow_page *page = page_of(a, span.data, a->size_B);
    if (!page || 1U << page->cell_shift != a->size_B)
        return false;
    quad *rows[LC_TICKET_ROWS];
    for (int row = 0; row < LC_TICKET_ROWS; row++)
        rows[row] = (quad *)&page->rows[row][cell_index(page, span.data)];
    return a->writes ? write_row(a, rows) : read_row(a, rows);
}

/* ---- Lanes that each have one cell of a page, with nothing to look into ---- */

/* Does the lowest lanes, for as long as they are such, and returns the others. */
static uint32_t visit_quiet_lanes(const struct access *a, uint32_t lanes)
{
    const struct lc_journal *journal = a->journal;
    const uint64_t size_B = a->size_B, first_B = a->offsets_B[__builtin_ctz(lanes)];
    const uint64_t end_B = a->resource ? a->resource->table->size_B : UINT64_MAX;
    const uint8_t *bytes = first_B < end_B ? find_bytes(a, first_B, 1).data : NULL;
    const struct lc_shadow_page *page = bytes ? page_of(a, bytes, size_B) : NULL;
    if (!page || 1U << page->cell_shift != size_B)
        return lanes;
    const uint64_t page_start_B = first_B - (uintptr_t)bytes % LC_SHADOW_PAGE_B;
    const lc_ticket oldest = a->resource || a->kind == LC_TOUCH_WRITE ? 0 : journal->first;
    const bool observes = a->is_atomic || !a->writes;
    const bool has_observed = journal->observed == journal->next;
    for (; lanes; lanes &= lanes - 1) {
        uint32_t lane = (uint32_t)__builtin_ctz(lanes);
        uint64_t within_B = a->offsets_B[lane] - page_start_B, index = within_B >> page->cell_shift;
        if (within_B >= LC_SHADOW_PAGE_B || within_B & (size_B - 1) || a->offsets_B[lane] > end_B - size_B)
            break;
        lc_ticket ticket = a->ticket | (lc_ticket)lane, write = page->rows[LC_LAST_WRITE][index],
                  read = page->rows[LC_FIRST_READ][index];
        bool syncs = ticket & write & LC_TICKET_SYNCS && write >= journal->first;
        if (write < oldest || (syncs ? observes && !has_observed : !lc_is_settled(journal, write, lane)) ||
            (a->writes && read >= journal->first) || hides_plain_write(a, write))
            break;
        page->rows[a->writes                            ? LC_LAST_WRITE
                   : lc_is_settled(journal, read, lane) ? LC_FIRST_READ
                                                        : LC_OTHER_READ][index] = ticket;
    }
    return lanes;
}

/* ---- Accesses ---- */

/* A coherent read stands for an atomic one, and so does a coherent write after a release: GLSL's way to set a flag. */
static bool take_ticket(struct access *a)
{
    struct lc_races *races = a->races;
    union lc_site_code site = {.bits = a->site};
    if (races->doubt_count)
        lc_races_resolve_doubts(races);
    if (races->group != LC_NO_GROUP || lc_races_list_group(races, site))
        a->ticket = lc_journal_ticket(a->journal, &(struct lc_entry){a->site, (uint32_t)races->group, (uint8_t)a->kind,
                                                                     (uint8_t)races->subgroup, races->is_interlocked});
    if (!a->ticket) {
        races->is_blind = races->was_blind = true;
        return false;
    }
    if (a->is_atomic || (site.is_coherent && (!a->writes || races->widely_fenced)))
        a->ticket |= LC_TICKET_SYNCS;
    if (a->writes && a->ticket & LC_TICKET_SYNCS)
        lc_races_publish(races);
    return true;
}

static void visit(struct access *a)
{
    a->journal = &a->races->journals[a->memory];
    a->writes = a->kind >= LC_TOUCH_WRITE;
    if (!a->lanes || a->races->is_blind || !take_ticket(a))
        return;
    uint64_t stride_B = a->offsets_B[1] - a->offsets_B[0];
    if (a->races->fast_paths && (stride_B == a->size_B || (!stride_B && !a->writes)) &&
        lc_lanes_have_stride(a->lanes, a->offsets_B, stride_B)) {
        if (stride_B && visit_row(a))
            return;
        if (!stride_B)
            a->lanes = 1 | 1 << (LC_EVENT_LANES - 1);
    }
    for (uint32_t left = a->lanes; left;) {
        uint32_t rest = a->races->fast_paths ? visit_quiet_lanes(a, left) : left;
        if (rest == left) {
            visit_lane(a, (uint32_t)__builtin_ctz(left));
            rest &= rest - 1;
        }
        left = rest;
    }
}

/* All but the offsets, which would take as long to clear as to fill. */
static void begin_access(struct access *a, struct lc_races *races, struct lc_page_watch *resource, uint32_t site,
                         uint32_t lanes)
{
    memset(a, 0, offsetof(struct access, offsets_B));
    a->races = races;
    a->memory = resource ? LC_IN_RESOURCES : LC_IN_SHARED_MEMORY;
    a->resource = resource;
    a->site = site;
    a->lanes = lanes;
}

void lc_races_probe(struct lc_races *races, enum lc_probe_kind kind, const struct lc_thread_context *context,
                    uint32_t site, uint32_t lanes, uint32_t detail)
{
    if (kind != LC_PROBE_SHARED) {
        lc_races_synchronize(races, kind, context, site, lanes, detail);
        return;
    }
    union lc_probed_access probed = {.bits = detail};
    struct access a;
    begin_access(&a, races, NULL, site, lanes);
    a.size_B = probed.size_B;
    a.kind = probed.kind;
    a.is_atomic = probed.is_atomic;
    for (int lane = 0; lane < LC_EVENT_LANES; lane++)
        a.offsets_B[lane] = context->probing.offsets_B[lane];
    visit(&a);
}

void lc_races_access(struct lc_races *races, const struct lc_access_event *event)
{
    struct lc_known_resource *known = &races->resources[event->resource->id % LC_KNOWN_RESOURCES];
    if (known->id != event->resource->id || known->command_number != races->command_number)
        *known = (struct lc_known_resource){event->resource->id, races->command_number, READ_BUDGET};
    known->is_written |= event->kind >= LC_TOUCH_WRITE;
    if (!known->is_written && known->read_budget <= 0 && !(union lc_site_code){.bits = event->site}.is_coherent)
        return;

    const struct lc_map *pages = &races->journals[LC_IN_RESOURCES].shadow.pages;
    size_t page_count = pages->count;
    struct access a;
    begin_access(&a, races, event->resource, event->site, event->lanes & ~event->shader_lanes->helpers);
    a.size_B = (uint32_t)event->size_B;
    a.kind = event->kind;
    a.is_atomic = event->is_atomic;
    memcpy(a.offsets_B, event->offsets_B, sizeof a.offsets_B);
    visit(&a);
    if (known->read_budget > 0)
        known->read_budget -= 1 + PAGE_COST * (int32_t)(pages->count - page_count);
}
