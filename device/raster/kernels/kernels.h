/* The rasterizer's generated code that depends on no shader. It is compiled for each CPU level while the driver is
 * built, so that a first draw does not wait for it. */
#pragma once

#include "base/cpu.h"
#include "jit/code/code.h"

enum lc_kernel {
    LC_KERNEL_CULL,
    LC_KERNEL_SETUP_1,   /* for one sample, */
    LC_KERNEL_SETUP_4,   /* for four, */
    LC_KERNEL_SETUP_ANY, /* and for any number */
    LC_KERNEL_PLANES,    /* setup without coverage */
    LC_KERNEL_VARYINGS,
    LC_KERNEL_EXTREME_16, /* for depths of that many bits, with their padding */
    LC_KERNEL_EXTREME_32,
    LC_KERNEL_COUNT,
};

enum { LC_CPU_LEVEL_COUNT = LC_CPU_LAST - LC_CPU_FIRST + 1 };

extern const struct lc_code_request lc_kernel_requests[LC_KERNEL_COUNT];

/* In the assembly that precompile.c writes. The first row is for LC_CPU_FIRST. */
extern const void *const lc_precompiled_kernels[LC_CPU_LEVEL_COUNT][LC_KERNEL_COUNT];
