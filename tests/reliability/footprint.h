/* What the process holds, as the kernel and the C library count it. */
#pragma once

#include <stdint.h>

struct footprint {
    int64_t resident_B, malloc_B;
    int64_t code_B; /* executable, and of no file */
    int64_t mappings, threads, descriptors;
};

struct footprint footprint_now(void);

/* Ends the process unless it is back at the threads, descriptors and generated code of `before`. */
void require_nothing_left(const struct footprint *before);
