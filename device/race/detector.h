/* The state that the parts of `struct lc_races` share. */
#pragma once

#include "device/race/journal.h"
#include "device/race/races.h"
#include "jit/access/watch.h"

enum {
    LC_MAX_SUBGROUPS = LC_MAX_WORKGROUP_INVOCATIONS / LC_EVENT_LANES,
    LC_MAX_DOUBTS = 64,
    LC_KNOWN_RESOURCES = 1024,
    LC_NO_GROUP = -1,
};

enum lc_memory_kind { LC_IN_RESOURCES, LC_IN_SHARED_MEMORY, LC_MEMORY_KINDS };

/* A workgroup, a patch of a tessellation control shader, or else a subgroup. */
struct lc_group {
    lc_ticket released; /* its accesses to resources before this one are released to all groups */
    uint32_t words_at;  /* where the words of its invocations are */
};

/* A write over another invocation's, which is a race if it turns out to change the cell. */
struct lc_doubt {
    struct lc_race race;
    const uint8_t *bytes;
    uint8_t before[1 << LC_LARGEST_CELL_SHIFT];
};

struct lc_races {
    lc_race_listener *listener;
    void *data;
    bool fast_paths;
    bool is_blind, was_blind; /* for want of memory: until the next group, and at some time in the command */
    struct lc_journal journals[LC_MEMORY_KINDS];

    /* Those that have made an access. */
    struct lc_group *groups;
    uint32_t *words;
    size_t group_count, group_capacity, word_count, word_capacity;

    /* The group that is running. */
    int64_t group;           /* or LC_NO_GROUP */
    lc_ticket widely_fenced; /* its last release to all groups; 0: none */
    const uint8_t *shared_memory;
    uint32_t subgroup_count, last_resumed;
    struct lc_subgroup {
        uint32_t last_words[LC_EVENT_LANES]; /* of its invocations; the other words are the group's */
        uint32_t lanes, arrived_lanes;
        uint32_t barrier, barrier_site;
    } subgroups[LC_MAX_SUBGROUPS];

    /* Its subgroup that is. */
    const struct lc_shader_lanes *lanes;
    uint32_t subgroup;
    bool is_interlocked;

    uint32_t doubt_count;
    struct lc_doubt doubts[LC_MAX_DOUBTS];

    uint64_t command_number;
    struct lc_known_resource {
        uint64_t id, command_number;
        int32_t read_budget;
        bool is_written;
    } resources[LC_KNOWN_RESOURCES];
};

/* ---- groups.c: who runs, and what is ordered ---- */

/* Call it before an access: the last one has been made by then. */
void lc_races_resolve_doubts(struct lc_races *races);

/* A probe that is about no memory. */
void lc_races_synchronize(struct lc_races *races, enum lc_probe_kind kind, const struct lc_thread_context *context,
                          uint32_t site, uint32_t lanes, uint32_t detail);

/* Adds the running group to `groups`, unless it is there. False: out of memory. */
bool lc_races_list_group(struct lc_races *races, union lc_site_code site);

/* The running subgroup makes an atomic write; or an atomic read, which sees one. */
void lc_races_publish(struct lc_races *races);
void lc_races_observe(struct lc_races *races);

struct lc_race_side lc_races_side(const struct lc_races *races, enum lc_memory_kind memory, lc_ticket ticket);

/* Whether an access that is not settled comes before the running one all the same. One that `sees_others` needs no
 * acquire. */
bool lc_races_are_ordered(const struct lc_races *races, enum lc_memory_kind memory, lc_ticket earlier,
                          lc_ticket running, bool sees_others);
