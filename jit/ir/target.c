#include "jit/ir/target.h"

const struct lc_cpu_traits *lc_cpu_traits(enum lc_cpu_level level)
{
    static const struct lc_cpu_traits traits[] = {
        [LC_CPU_NEON] = {LC_CPU_NEON, 128, .fused_multiply_add = true},
        [LC_CPU_SSE4] = {LC_CPU_SSE4, 128},
        [LC_CPU_AVX2] = {LC_CPU_AVX2, 256, .permutes = true, .gathers = true, .masked_accesses = true,
                         .fused_multiply_add = true},
        [LC_CPU_AVX512] = {LC_CPU_AVX512, 512, .mask_registers = true, .permutes = true, .two_source_permutes = true,
                           .gathers = true, .masked_accesses = true, .cheap_masks = true, .fused_multiply_add = true},
    };
    return &traits[level];
}

struct lc_code_options lc_code_options_for(const struct lc_settings *settings)
{
    return (struct lc_code_options){
        .cpu = lc_cpu_traits(settings->cpu),
        .fast_paths = !(settings->debug & LC_DEBUG_NO_FAST_PATHS),
        .watch = lc_settings_follow_commands(settings),
        .watch_all = lc_settings_hear_all(settings),
        .sanitize = settings->sanitize,
        .print = settings->print,
        .stoppable = settings->timeout_ns || settings->sanitize,
        .count = lc_settings_count(settings),
        .flat_addresses = settings->translate == LC_TRANSLATE_NONE || settings->translate == LC_TRANSLATE_MMU,
        .verify = settings->debug & LC_DEBUG_VERIFY_IR,
    };
}

struct lc_hash lc_hash_code_options(struct lc_hash key, const struct lc_code_options *options)
{
    const uint32_t words[] = {options->cpu->level, options->fast_paths, options->watch,
                              options->watch_all,  options->count,      options->flat_addresses,
                              options->sanitize,   options->print,      options->stoppable};
    return lc_hash_more(key, words, sizeof words);
}
