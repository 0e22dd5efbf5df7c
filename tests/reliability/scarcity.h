/* Decides which requests for memory, mappings and threads are refused, and keeps the books on those that are not. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum requester {
    BY_CALLBACKS, /* the program's VkAllocationCallbacks */
    BY_DRIVER,    /* the driver's own calls of the C library, and what that allocates for them */
    BY_CXX,       /* the back end, which holds LLVM */
    BY_LINKER,    /* never refused: it ends the process if it has no memory for a thread's variables */
};

struct scarcity {
    enum requester requester;
    uint64_t granted; /* so many of its requests, and the next is refused */
    bool lasts;       /* and after that all requests, by anyone */
};

/* The caller becomes the program's thread. With NULL, nothing more is refused. */
void scarcity_set(const struct scarcity *scarcity);

bool scarcity_refuses(enum requester requester);

struct refusals {
    bool on_program_thread, on_driver_thread;
};
struct refusals scarcity_refusals(void);

/* The driver's blocks and mappings since the scarcity was set. Giving back what is not on the books does nothing. */
void scarcity_lend(const void *data);
void scarcity_take_back(const void *data);
size_t scarcity_loan_count(void);
