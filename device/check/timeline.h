/* What the signals of each semaphore, fence, event and query come after. */
#pragma once

#include "device/check/checker.h"

struct lc_checked_timeline {
    struct lc_object object; /* all zero but for a reference, if it is internal */
    const struct lc_timeline *timeline;
    enum lc_timeline_use use;
    /* Those from `first` to `end` are kept, by rising values. Only a timeline semaphore can be waited for at an earlier
     * value than its last, so others keep one. */
    struct lc_signal *signals;
    size_t first, first_unseen, end, capacity;
    uint64_t forgotten_value; /* waits up to this learn nothing new */
};

/* NULL: it is internal, and has had no signal. */
struct lc_checked_timeline *lc_find_timeline(const struct lc_checker *checker, const struct lc_timeline *timeline);

/* Drops its signals, and the checker's reference. */
void lc_timeline_retire(struct lc_checker *checker, struct lc_checked_timeline *timeline);

struct lc_signaller {
    const struct lc_clock *clock;
    struct lc_epoch epoch;  /* whoever knows of this knows all of `clock` */
    uint64_t oldest_serial; /* of the batches that are pending, or else of the next */
};

void lc_timeline_signal(struct lc_checker *checker, struct lc_sync_point point, const struct lc_signaller *signaller);

/* Adds to `clock` what happened before a point that has been reached. */
void lc_learn_from_point(struct lc_checker *checker, struct lc_clock *clock, struct lc_sync_point point);
