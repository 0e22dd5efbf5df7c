/* What a back end gives. */
#pragma once

#include "base/cpu.h"
#include "base/util.h"

/* AArch64 addresses constants by their 4 KiB page. */
enum { LC_CODE_ALIGNMENT_B = (int)LC_CPU_FIRST == LC_CPU_NEON ? 4096 : LC_CACHE_LINE_B };

/* Code and its constants. It refers to nothing outside itself, and runs at any multiple of LC_CODE_ALIGNMENT_B. */
struct lc_machine_code {
    uint8_t *bytes; /* from malloc */
    size_t size_B, entry_B;
};
