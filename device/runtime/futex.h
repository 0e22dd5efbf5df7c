/* Sleeping on a word of memory. Deadlines are on CLOCK_MONOTONIC, and UINT64_MAX is none. */
#pragma once

#include "device/runtime/timeline.h"

#include <errno.h>
#include <linux/futex.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* As the kernel takes it: `time`, or NULL. */
static inline const struct timespec *lc_deadline(struct timespec *time, uint64_t deadline_ns)
{
    *time = (struct timespec){(time_t)(deadline_ns / LC_SECOND_NS), (long)(deadline_ns % LC_SECOND_NS)};
    return deadline_ns == UINT64_MAX ? NULL : time;
}

/* Until a word of this process is no longer 0. False: the deadline has passed instead. */
static inline bool lc_futex_wait(atomic_uint *word, uint64_t deadline_ns)
{
    struct timespec time;
    while (!*word) {
        if (syscall(SYS_futex, word, FUTEX_WAIT_BITSET_PRIVATE, 0, lc_deadline(&time, deadline_ns), NULL,
                    FUTEX_BITSET_MATCH_ANY) != 0 &&
            errno == ETIMEDOUT)
            return false;
    }
    return true;
}
