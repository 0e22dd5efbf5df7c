/* Compiles and runs IR without a device, under every setting that changes the code. */
#pragma once

#include "base/settings.h"
#include "jit/abi.h"
#include "jit/code.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <xmmintrin.h>

/* Loads the next settings to try; false after the last. Start `index` at 0. */
static inline bool next_settings(uint32_t *index)
{
    uint32_t level_count = lc_cpu_host_level() + 1, at = (*index)++;
    if (at > level_count)
        return false;
    setenv("LACUNA_CACHE", "off", true);
    setenv("LACUNA_CPU", at < level_count ? lc_cpu_level_name(at) : "native", true);
    setenv("LACUNA_DEBUG", at < level_count ? "" : "no-fast-paths", true);
    cr_assert(lc_settings_load());
    return true;
}

/* `emit` declares one uniform parameter, which gets `memory`. Denormals are flushed, as on a worker. */
static inline void run_kernel(void (*emit)(struct lc_builder *b, const void *data), const void *data, void *memory)
{
    enum { FLUSH_DENORMALS = 0x8040 };
    struct lc_jit *jit = lc_jit_create();
    struct lc_code_set *set = lc_code_set_create(jit);
    void (*kernel)(struct lc_thread_context *, void *) =
        lc_code_get(set, &(struct lc_code_request){.name = "test", .emit = emit, .data = data});
    cr_assert_not_null(kernel);
    unsigned saved = _mm_getcsr();
    _mm_setcsr(saved | FLUSH_DENORMALS);
    kernel(NULL, memory);
    _mm_setcsr(saved);
    lc_code_set_destroy(set);
    lc_jit_destroy(jit);
}

/* Each lane's element of an array at `base + start_B`. */
static inline struct lc_address lane_elements(struct lc_builder *b, lc_value base, size_t start_B, uint32_t element_B)
{
    return (struct lc_address){
        .base = base, .offset = lc_mul_imm(b, lc_lane_index(b), element_B), .displacement_B = (int32_t)start_B};
}
