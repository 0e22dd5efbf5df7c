/* The exact bytes that one command reads and writes, gathered from all of its threads. They take a lock only for the
 * first access to a sheet from a site. The result does not depend on the threads, unless the invocations race. */
#pragma once

#include "device/order/byte_set.h"
#include "memory/access_event.h"

/* In the order in which a command's accesses are judged. */
enum lc_effect {
    LC_EFFECT_LOAD, /* it is ordered like a read, but uses no contents */
    LC_EFFECT_READ, /* of what was there before the command */
    LC_EFFECT_WRITE,
    LC_EFFECT_STORE, /* it is ordered like a write, but changes no contents */
    LC_EFFECT_DISCARD,
    LC_EFFECT_TRANSITION, /* of a layout */
    LC_EFFECT_COUNT,
};

static inline bool lc_effect_writes(enum lc_effect effect)
{
    return effect >= LC_EFFECT_WRITE;
}

/* A way in which a command touches a resource. */
union lc_manner {
    struct {
        uint32_t site;  /* a union lc_site_code */
        uint8_t stage;  /* enum lc_pipe_stage */
        uint8_t effect; /* enum lc_effect */
        bool is_atomic;
        bool notes_value; /* a shader's plain store, of which the print is to say if it is always the same */
    };
    uint64_t bits;
};

static inline union lc_manner lc_manner(uint32_t site, uint32_t stage, enum lc_effect effect, bool is_atomic)
{
    union lc_manner manner = {.bits = 0};
    manner.site = site;
    manner.stage = (uint8_t)stage;
    manner.effect = (uint8_t)effect;
    manner.is_atomic = is_atomic;
    return manner;
}

/* One invocation that touched a byte of a sheet. Only the first and the last byte have one. */
struct lc_example {
    uint32_t offset_B;
    struct lc_invocation invocation;
};
enum { LC_EXAMPLE_COUNT = 2 };

/* Sheets are counted from the start of the page of memory in which the resource starts. */
struct lc_print {
    struct lc_page_watch *resource;
    union lc_manner manner;
    uint64_t sheet, sheet_count;
    struct lc_byte_set bytes; /* of each */
    struct lc_example examples[LC_EXAMPLE_COUNT];
    uint64_t value; /* stands for the one that all of its stores have; 0: there is none, or it is not noted */
};

struct lc_footprint;

/* NULL: out of memory. */
struct lc_footprint *lc_footprint_create(void);
void lc_footprint_destroy(struct lc_footprint *footprint);

/* Thread-safe. Bytes outside the resource are left out. */
void lc_footprint_add_event(struct lc_footprint *footprint, union lc_manner manner,
                            const struct lc_access_event *event);
void lc_footprint_add_range(struct lc_footprint *footprint, union lc_manner manner, struct lc_buffer_range range);

/* Once the command has ended: its prints by effect, resource, manner and sheet, which last until it is cleared. False:
 * memory has run out. */
bool lc_footprint_list(struct lc_footprint *footprint, const struct lc_print *const **prints, size_t *count);
void lc_footprint_clear(struct lc_footprint *footprint);
