/* The findings about one deed, while its sheets are being judged: each names the first bytes, and counts the rest. */
#pragma once

#include "device/order/deed.h"

/* What a dependency between two deeds lacks. */
enum lc_lack {
    LC_LACK_NOTHING,
    LC_LACK_SEMAPHORE,
    LC_LACK_EXECUTION,
    LC_LACK_AVAILABILITY,
    LC_LACK_VISIBILITY,
    LC_LACK_RANGE,
};

struct lc_evidence {
    enum lc_mistake mistake;
    enum lc_lack lack;
    const struct lc_stretch *own, *other; /* `other` may be NULL */
    struct lc_memory *memory;             /* or NULL */
};

/* Zero-initialised, there are none. */
struct lc_suspicions {
    struct lc_suspicion {
        struct lc_finding finding;
        enum lc_lack lack;
        struct lc_deed *own, *other; /* with references */
        uint64_t last_page;          /* that has been counted */
    } held[4];
    uint32_t count;
};

/* It is about the bytes that the two stretches share. */
void lc_suspect(struct lc_suspicions *suspicions, const struct lc_evidence *evidence);

/* Leaves none. */
void lc_report_suspicions(struct lc_suspicions *suspicions);
