/* The one way in which work says that it reads or writes a resource. An event is the access that the program asked
 * for, whichever path serves it, so a command gives the same ones at each CPU level, with or without fast paths. */
#pragma once

#include "memory/page_table.h"

enum { LC_EVENT_LANES = 16, LC_MAX_LISTENERS = 3 };

enum { LC_INVOCATION_WORDS = 4 };

/* Tells an invocation from the others of its stage and command; jit/access/invocation.h says what the words are. */
struct lc_invocation {
    uint32_t words[LC_INVOCATION_WORDS];
};

/* The lanes of the shader that a thread is running. */
struct lc_shader_lanes {
    uint32_t invocations[LC_INVOCATION_WORDS][LC_EVENT_LANES];
    uint32_t written[LC_EVENT_LANES]; /* for the sanitizer: a hash of the value that each is about to store */
    uint32_t helpers;                 /* a bit for each helper invocation */
};

static inline struct lc_invocation lc_lane_invocation(const struct lc_shader_lanes *lanes, uint64_t lane)
{
    struct lc_invocation invocation;
    for (int i = 0; i < LC_INVOCATION_WORDS; i++)
        invocation.words[i] = lanes->invocations[i][lane];
    return invocation;
}

/* Each lane touches `size_B` bytes at its own offset. A shader's may lie outside the resource. */
struct lc_access_event {
    struct lc_page_watch *resource;
    uint64_t size_B;
    uint32_t lanes; /* a bit for each that takes part. A plain range of bytes is lane 0's. */
    enum lc_touch_kind kind;
    uint32_t site; /* a union lc_site_code */
    bool is_atomic;
    bool from_code; /* generated code made it: a shader, a vertex fetch or a blit */
    uint64_t offsets_B[LC_EVENT_LANES];
    const struct lc_shader_lanes *shader_lanes; /* valid if the site is in a shader, and the watcher hears all */
};

struct lc_watcher;

/* Called on any thread that works for the command, on several at once. */
typedef void lc_listener(const struct lc_watcher *watcher, const struct lc_access_event *event);

/* Who listens to a thread's accesses, and for which command it works. */
struct lc_watcher {
    /* They hear each event that is made. Work makes all events only if `hears_all`, and the code options agree. */
    lc_listener *listeners[LC_MAX_LISTENERS];
    bool hears_all;

    /* It hears of the lanes that are their command's first to touch a page in their way, and perhaps of later ones. It
     * may miss reads of ordinary resources, and may be NULL. */
    lc_listener *first_touches;
    struct lc_node *node; /* NULL: no command is followed */
    uint32_t mark;        /* the command's; its low bits, LC_TOUCH_KIND_BITS, are 0 */

    struct lc_page_log *page_log; /* if not NULL, it gets each event too. It is this thread's alone. */
};

void lc_report_access(const struct lc_watcher *watcher, const struct lc_access_event *event);

/* False if an event for bytes of the range, which is not empty, can be left out. It takes time by the range's pages. */
bool lc_wants_access(const struct lc_watcher *watcher, const struct lc_buffer_range *range, enum lc_touch_kind kind);
