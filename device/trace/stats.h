/* One device's times and counters. For one thread at a time. */
#pragma once

#include "base/map.h"
#include "base/output/journal.h"
#include "device/tlb/tlb.h"
#include "device/trace/describe.h"
#include "device/trace/profile.h"

/* Those of enum lc_counter come first. */
enum { LC_TALLY_BINDS = LC_COUNTER_COUNT, LC_TALLY_BOUND_PG, LC_TALLY_UNBOUND_PG, LC_TALLY_COUNT };

struct lc_stats {
    struct lc_journal journal;
    const struct lc_settings *settings;
    bool is_counting;
    struct lc_tlb *tlb; /* NULL: there is no model, or no file */
    uint64_t times_ns[LC_ACTIVITY_COUNT], cpu_ns[LC_ACTIVITY_COUNT], laps[LC_ACTIVITY_COUNT];
    uint64_t divisible_ns;
    struct lc_profile profile;
    uint64_t sparse_resource_count;
    struct lc_map resources; /* those that exist, by id */

    /* Of the others. */
    struct lc_json records;
    uint64_t totals[LC_TALLY_COUNT];
};

/* Without a file in the settings, nothing is counted or written. */
void lc_stats_init(struct lc_stats *stats, const struct lc_settings *settings, struct lc_tlb *tlb);

/* Writes the device's record. Afterwards all of these functions do nothing. */
void lc_stats_finish(struct lc_stats *stats);

void lc_stats_add_time(struct lc_stats *stats, enum lc_activity activity, uint64_t time_ns);

/* Does nothing unless the settings ask for a profile. */
void lc_stats_charge(struct lc_stats *stats, struct lc_account account, uint64_t time_ns);

/* A resource is followed when it is made and whenever it is named. Its counters last until it is retired. */
void lc_stats_follow(struct lc_stats *stats, const struct lc_resource_info *resource);
void lc_stats_retire(struct lc_stats *stats, const struct lc_resource_info *resource);
void lc_stats_add_bind(struct lc_stats *stats, const struct lc_resource_info *resource,
                       const struct lc_page_bind *bind);
