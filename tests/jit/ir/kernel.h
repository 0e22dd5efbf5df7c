/* Compiles and runs IR without a device, under every setting that changes the code. */
#pragma once

#include "base/float_mode.h"
#include "base/settings.h"
#include "jit/access/abi.h"
#include "jit/code/code.h"

#include <criterion/criterion.h>
#include <stdlib.h>

/* Puts the next settings to try into the environment; false after the last. Start `index` at 0. */
static inline bool next_settings(uint32_t *index)
{
    uint32_t past_host = lc_cpu_host_level() + 1, level = LC_CPU_FIRST + (*index)++;
    if (level > past_host)
        return false;
    setenv("LACUNA_CACHE", "off", true);
    setenv("LACUNA_CPU", level < past_host ? lc_cpu_level_name(level) : "native", true);
    setenv("LACUNA_DEBUG", level < past_host ? "verify-ir" : "verify-ir,no-fast-paths", true);
    return true;
}

/* Whether this thread flushes denormals, and rounds to even. */
static inline bool has_workers_mode(void)
{
    volatile float tiny = 0x1p-140F, tie = 0x1.8p-23F;
    volatile bool has_it = tiny == 0 && 1 + tie == 1 + 0x1p-22F;
    return has_it;
}

/* `emit` declares one uniform parameter, which gets `memory`. Denormals are flushed, as on a worker. */
static inline void run_kernel(void (*emit)(struct lc_builder *b, const void *data), const void *data, void *memory)
{
    struct lc_settings settings;
    cr_assert(lc_settings_load(&settings));
    struct lc_jit *jit = lc_jit_create(&settings, NULL);
    struct lc_code_set *set = lc_code_set_create(jit);
    void (*kernel)(struct lc_thread_context *, void *) =
        lc_code_get(set, &(struct lc_code_request){.name = "test", .emit = emit, .data = data});
    cr_assert_not_null(kernel);
    fenv_t saved = lc_float_mode_enter();
    lc_cpu_set_float_mode();
    kernel(NULL, memory);
    bool keeps_mode = has_workers_mode();
    lc_float_mode_leave(&saved);
    cr_assert(keeps_mode, "the kernel has left a float mode behind");
    lc_code_set_destroy(set);
    lc_jit_destroy(jit);
}

/* Each lane's element of an array at `base + start_B`. */
static inline struct lc_address lane_elements(struct lc_builder *b, lc_value base, size_t start_B, uint32_t element_B)
{
    return (struct lc_address){
        .base = base, .offset = lc_mul_imm(b, lc_lane_index(b), element_B), .displacement_B = (int32_t)start_B};
}
