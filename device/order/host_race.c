#include "device/order/host_race.h"

#include "device/check/stall.h"
#include "device/order/suspicion.h"

#include <time.h>

/* A shader may wait for the host, or never end. */
enum { LONGEST_RUN_S = 2 };

struct lc_guard {
    struct lc_ledger_entry entry;
    TAILQ_ENTRY(lc_guard) in_track;
    struct lc_track *track;
    struct lc_sheet *sheet;
    struct lc_location location;
    uint64_t hash;
};

static uint64_t hash_bytes(const struct lc_guard *guard)
{
    const struct lc_byte_set *bytes = &guard->entry.stretch.bytes;
    const uint8_t *sheet = guard->location.memory->data + guard->location.offset_B;
    if (!bytes->words)
        return lc_hash(sheet + bytes->first_B, bytes->end_B - bytes->first_B).low;
    uint8_t gathered[LC_SHEET_B];
    return lc_hash(gathered, lc_byte_set_gather(bytes, sheet, gathered)).low;
}

void lc_guard_drop(struct lc_ledger_entry **link)
{
    struct lc_guard *guard = (struct lc_guard *)*link;
    TAILQ_REMOVE(&guard->track->guards, guard, in_track);
    lc_entry_drop(link);
}

/* Returns the link to the next. */
static struct lc_ledger_entry **yield(struct lc_ledger_entry **link, const struct lc_stretch *stretch)
{
    struct lc_guard *guard = (struct lc_guard *)*link;
    if (!lc_entry_yield(*link, stretch)) {
        lc_guard_drop(link);
        return link;
    }
    guard->hash = hash_bytes(guard);
    return &guard->entry.next;
}

void lc_unguard(const struct lc_stretch *stretch, struct lc_sheet *sheet)
{
    for (struct lc_ledger_entry **link = &sheet->guards; *link;)
        link = lc_byte_sets_meet(&(*link)->stretch.bytes, &stretch->bytes) ? yield(link, stretch) : &(*link)->next;
}

/* While another command is running, a change may be its own. */
static bool is_device_still(const struct lc_order *order, const struct lc_track *judged)
{
    for (uint32_t i = 0; i < LC_MAX_CHECKED_QUEUES; i++) {
        if (order->tracks[i] && order->tracks[i] != judged && order->tracks[i]->is_busy)
            return false;
    }
    return !order->checker->sync->lost;
}

static void inspect(const struct lc_order *order, const struct lc_guard *guard, const struct lc_track *judged,
                    struct lc_suspicions *suspicions)
{
    if (hash_bytes(guard) == guard->hash || !is_device_still(order, judged))
        return;
    if (suspicions->count && suspicions->held[0].own != guard->entry.stretch.deed)
        lc_report_suspicions(suspicions);
    lc_suspect(suspicions, &(struct lc_evidence){LC_MISTAKE_HOST_WRITE, .own = &guard->entry.stretch,
                                                 .memory = guard->location.memory});
}

void lc_guard(struct lc_order *order, const struct lc_stretch *stretch, struct lc_sheet *sheet,
              struct lc_location location)
{
    struct lc_track *track = order->tracks[stretch->deed->track];
    struct lc_suspicions suspicions;
    suspicions.count = 0;
    for (struct lc_ledger_entry **link = &sheet->guards; *link;) {
        const struct lc_guard *older = (struct lc_guard *)*link;
        if (older->track != track || !lc_byte_sets_meet(&older->entry.stretch.bytes, &stretch->bytes)) {
            link = &(*link)->next;
            continue;
        }
        inspect(order, older, track, &suspicions);
        link = yield(link, stretch);
    }
    lc_report_suspicions(&suspicions);

    struct lc_guard *guard = (struct lc_guard *)lc_entry_add(&sheet->guards, stretch, sizeof *guard);
    if (!guard)
        return;
    guard->track = track;
    guard->sheet = sheet;
    guard->location = location;
    guard->hash = hash_bytes(guard);
    TAILQ_INSERT_TAIL(&track->guards, guard, in_track);
}

void lc_lift_guards(struct lc_order *order)
{
    struct lc_suspicions suspicions;
    suspicions.count = 0;
    for (uint32_t i = 0; i < LC_MAX_CHECKED_QUEUES; i++) {
        for (struct lc_guard *guard; order->tracks[i] && (guard = TAILQ_FIRST(&order->tracks[i]->guards)) &&
                                     lc_clock_knows(&order->checker->host, guard->entry.stretch.deed->action->epoch);) {
            inspect(order, guard, NULL, &suspicions);
            struct lc_ledger_entry **link = &guard->sheet->guards;
            while (*link != &guard->entry)
                link = &(*link)->next;
            lc_guard_drop(link);
        }
    }
    lc_report_suspicions(&suspicions);
}

/* A seed decides by itself when work runs. */
void lc_let_work_run(struct lc_order *order)
{
    struct lc_checker *checker = order->checker;
    if (!order->is_stirred || checker->settings->seed.given || !atomic_exchange(&order->is_stirred, false))
        return;
    struct timespec deadline;
    clock_gettime(CLOCK_MONOTONIC, &deadline);
    deadline.tv_sec += LONGEST_RUN_S;
    pthread_mutex_lock(&checker->mutex);
    /* Other threads may go on submitting. */
    uint64_t last_serial = order->last_serial;
    for (const struct lc_node *oldest; (oldest = TAILQ_FIRST(&checker->pending)) && oldest->serial <= last_serial &&
                                       oldest->serial != order->slow_serial && !checker->sync->lost &&
                                       !lc_is_stalled(checker);) {
        uint64_t serial = oldest->serial;
        if (pthread_cond_clockwait(&checker->node_ended, &checker->mutex, CLOCK_MONOTONIC, &deadline) != 0) {
            order->slow_serial = serial;
            break;
        }
    }
    pthread_mutex_unlock(&checker->mutex);
}
