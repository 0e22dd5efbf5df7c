/* Emits access events, if the options ask for them; else nothing. An emitter reports what the program asks for, apart
 * from the ways in which it does that. Unless all events are wanted, the code filters them by the pages' marks. */
#pragma once

#include "jit/access/interface.h"
#include "jit/access/region.h"
#include "memory/watch.h"

/* Where a thread is in its command's shaders. All zero: in none. */
union lc_site_code {
    struct {
        uint32_t in_shader : 1;
        uint32_t is_coherent : 1; /* for the sanitizer: the access is Coherent or Volatile, or an atomic load */
        uint32_t stage : 14;      /* enum lc_stage */
        uint32_t line : 16;       /* from 1, in the shader's `lines`; 0: unknown */
    };
    uint32_t bits;
};

/* The accesses that follow are at this site. */
void lc_watch_site(struct lc_builder *b, union lc_site_code site);

/* Stores all lanes of `value`, active or not, in an array of the thread's context. */
void lc_store_in_context(struct lc_builder *b, size_t offset_B, lc_value value);

/* If the options ask for it: once the device is lost, tells of the site and abandons the function. */
void lc_stop_if_lost(struct lc_builder *b, union lc_site_code site);

/* An exchange may serve as a plain store. */
static inline enum lc_touch_kind lc_atomic_touch(enum lc_atomic_op op)
{
    return op == LC_ATOMIC_EXCHANGE ? LC_TOUCH_WRITE : LC_TOUCH_UPDATE;
}

struct lc_watched_access {
    lc_value offset_B, mask; /* as in struct lc_region_access */
    uint32_t size_B;
    enum lc_touch_kind kind;
    bool is_atomic;
    union lc_site_code site; /* all zero: the one that was set last */
};

void lc_watch_access(struct lc_builder *b, const struct lc_region *region, const struct lc_watched_access *access);

/* These two spare an emitter the work of finding offsets. The first is false if no such access is ever reported. The
 * second, for a uniform region where the first holds, is false if none in the page of a uniform offset would be. */
bool lc_watch_reports(struct lc_builder *b, const struct lc_region *region, enum lc_touch_kind kind);
lc_value lc_watch_wants(struct lc_builder *b, const struct lc_region *region, lc_value offset_B,
                        enum lc_touch_kind kind);
