#include "base/settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const struct lc_setting_choice quirk_choices[] = {
    {"single-mip-tail", LC_QUIRK_SINGLE_MIP_TAIL},
    {"aligned-mip-size", LC_QUIRK_ALIGNED_MIP_SIZE},
    {"custom-shapes", LC_QUIRK_CUSTOM_SHAPES},
    {"metadata", LC_QUIRK_METADATA},
    {"bind-only-queue", LC_QUIRK_BIND_ONLY_QUEUE},
    {"dirty-memory", LC_QUIRK_DIRTY_MEMORY},
    {"scramble-discards", LC_QUIRK_SCRAMBLE_DISCARDS},
    {"all", LC_ALL_QUIRKS},
    {0},
};

static const struct lc_setting_choice log_choices[] = {
    {"error", LC_LOG_ERROR}, {"warning", LC_LOG_WARNING}, {"info", LC_LOG_INFO}, {"debug", LC_LOG_DEBUG}, {0},
};

static const struct lc_setting_choice debug_choices[] = {
    {"no-fast-paths", LC_DEBUG_NO_FAST_PATHS}, {"dump-ir", LC_DEBUG_DUMP_IR},
    {"dump-asm", LC_DEBUG_DUMP_ASM},           {"perf-map", LC_DEBUG_PERF_MAP},
    {"verify-ir", LC_DEBUG_VERIFY_IR},         {"dump-accesses", LC_DEBUG_DUMP_ACCESSES},
    {"shared-memory", LC_DEBUG_SHARED_MEMORY}, {0},
};

static const struct lc_setting_choice switch_choices[] = {
    {"off", 0}, {"on", 1}, {"0", 0}, {"1", 1}, {"false", 0}, {"true", 1}, {"no", 0}, {"yes", 1}, {0},
};

static const struct lc_setting_choice unbound_choices[] = {
    {"zero", LC_UNBOUND_ZERO}, {"poison", LC_UNBOUND_POISON}, {"grey", LC_UNBOUND_GREY}, {"trap", LC_UNBOUND_TRAP}, {0},
};

static const struct lc_setting_choice on_error_choices[] = {
    {"continue", LC_ON_ERROR_CONTINUE}, {"exit", LC_ON_ERROR_EXIT}, {"trap", LC_ON_ERROR_TRAP}, {0}};

static const struct lc_setting_choice measure_choices[] = {{"all", LC_MEASURE_ALL},
                                                           {"times", LC_MEASURE_TIMES},
                                                           {"as-timed", LC_MEASURE_AS_TIMED},
                                                           {"profile", LC_MEASURE_PROFILE},
                                                           {0}};

static const struct lc_setting_choice translate_choices[LC_TRANSLATE_COUNT + 1] = {
    [LC_TRANSLATE_SPARSE] = {"sparse", LC_TRANSLATE_SPARSE},
    [LC_TRANSLATE_ALL] = {"all", LC_TRANSLATE_ALL},
    [LC_TRANSLATE_NONE] = {"none", LC_TRANSLATE_NONE},
    [LC_TRANSLATE_MMU] = {"mmu", LC_TRANSLATE_MMU},
};

const char *lc_translate_name(enum lc_translate translate)
{
    return translate_choices[translate].name;
}

#define FIELD(name) offsetof(struct lc_settings, name)

const struct lc_setting lc_setting_table[] = {
    {"--threads", "N", "LACUNA_THREADS", "worker threads; by default, one for each CPU that the process may use",
     &lc_threads_setting, NULL, FIELD(threads)},
    {"--cpu", "LEVEL", "LACUNA_CPU", "the instruction set of compiled shaders; by default, the best that the CPU has",
     &lc_cpu_setting, NULL, FIELD(cpu)},
    {"--cache", "DIR", "LACUNA_CACHE", "where compiled shaders are kept; by default, $XDG_CACHE_HOME/lacuna",
     &lc_optional_path_setting, NULL, FIELD(cache_dir)},
    {"--frames", "DIR", "LACUNA_FRAMES", "a directory that gets each presented frame, from frame-000001.png on",
     &lc_path_setting, NULL, FIELD(frames_dir)},
    {"--capture", "PATTERNS", "LACUNA_CAPTURE",
     "images to save among the frames, after each submission that writes them", &lc_patterns_setting, NULL,
     FIELD(captured)},
    {"--stop-after", "N", "LACUNA_STOP_AFTER", "end the program, with status 0, once it has presented this many frames",
     &lc_count_setting, NULL, FIELD(stop_after)},
    {"--unbound", "MODE", "LACUNA_UNBOUND", "what an access to a hole does; by default, a read gives zero",
     &lc_choice_setting, unbound_choices, FIELD(unbound)},
    {"--quirks", "LIST", "LACUNA_QUIRKS", "legal ways in which to behave as other devices do", &lc_list_setting,
     quirk_choices, FIELD(quirks)},
    {"--disable", "LIST", "LACUNA_DISABLE", "what to hide, with all that depends on it", &lc_names_setting, NULL,
     FIELD(disabled)},
    {"--conformance-version", "A.B.C.D", "LACUNA_CONFORMANCE_VERSION",
     "report this, for programs that hide a device with 0.0.0.0; it certifies nothing", &lc_version_setting, NULL,
     FIELD(conformance_version)},
    {"--check", NULL, "LACUNA_CHECK", "report mistakes in the use of sparse resources", &lc_choice_setting,
     switch_choices, FIELD(check)},
    {"--sanitize", NULL, "LACUNA_SANITIZE", "check, and also look for races, missing barriers and bad addresses",
     &lc_choice_setting, switch_choices, FIELD(sanitize)},
    {"--printf", NULL, "LACUNA_PRINTF", "print shaders' debugPrintfEXT to standard error", &lc_choice_setting,
     switch_choices, FIELD(print)},
    {"--findings", "FILE", "LACUNA_FINDINGS", "check, and append each finding to this JSON Lines file",
     &lc_path_setting, NULL, FIELD(findings_file)},
    {"--suppress", "FILE", "LACUNA_SUPPRESS", "findings to leave out, as lines of KIND [PATTERN]", &lc_path_setting,
     NULL, FIELD(suppress_file)},
    {"--on-error", "ACTION", "LACUNA_ON_ERROR", "what a process does when the checker finds an error",
     &lc_choice_setting, on_error_choices, FIELD(on_error)},
    {"--timeout", "SECONDS", "LACUNA_TIMEOUT", "lose the device if a command runs, or a wait stalls, for longer",
     &lc_seconds_setting, NULL, FIELD(timeout_ns)},
    {"--memory", "SIZE", "LACUNA_MEMORY", "the size of the heap; by default, the host's memory", &lc_size_setting, NULL,
     FIELD(heap_B)},
    {"--seed", "N", "LACUNA_SEED", "run one repeatable, legal and unfriendly schedule", &lc_seed_setting, NULL,
     FIELD(seed)},
    {"--trace", "FILE", "LACUNA_TRACE", "a trace of queues, binds, waits and compiles, for Perfetto", &lc_path_setting,
     NULL, FIELD(trace_file)},
    {"--translate", "MODE", "LACUNA_TRANSLATE", "which resources have 64 KiB pages; by default, the sparse ones",
     &lc_choice_setting, translate_choices, FIELD(translate)},
    {"--stats", "FILE", "LACUNA_STATS", "a JSON file of times and counters", &lc_path_setting, NULL, FIELD(stats_file)},
    {"--measure", "WHAT", "LACUNA_MEASURE", "what --stats holds; by default also the counters, which slow shaders down",
     &lc_choice_setting, measure_choices, FIELD(measure)},
    {"--tlb", "LEVELS", "LACUNA_TLB", "model a TLB, whose hits and misses go to the statistics and the trace",
     &lc_tlb_setting, NULL, FIELD(tlb)},
    {"--tlb-page", "SIZE", "LACUNA_TLB_PAGE", "the size of that TLB's pages; by default, 64K", &lc_tlb_page_setting,
     NULL, FIELD(tlb_page_B)},
    {"--accesses", "FILE", "LACUNA_ACCESSES", "a zstd file of the pages that a TLB would look up, in order",
     &lc_path_setting, NULL, FIELD(accesses_file)},
    {"--log", "LEVEL", "LACUNA_LOG", "the messages to print; by default, only errors", &lc_choice_setting, log_choices,
     FIELD(log)},
    {NULL, "LIST", "LACUNA_DEBUG", "aids for Lacuna's developers", &lc_list_setting, debug_choices, FIELD(debug)},
    {0},
};

static void set_defaults(struct lc_settings *settings)
{
    uint32_t cpu_count = lc_cpu_count();
    memset(settings, 0, sizeof *settings);
    settings->threads = LC_MIN(cpu_count, (uint32_t)LC_MAX_THREADS);
    settings->placement = lc_process_placement();
    settings->cpu = lc_cpu_host_level();
    settings->tlb_page_B = 64 << 10;

    /* As the XDG specification has it, a relative path counts as unset. A missing home is not ours to create. */
    const char *cache_home = secure_getenv("XDG_CACHE_HOME"), *home = secure_getenv("HOME");
    if (cache_home && cache_home[0] == '/')
        snprintf(settings->cache_dir, PATH_MAX, "%s/lacuna", cache_home);
    else if (home && home[0] == '/' && access(home, F_OK) == 0)
        snprintf(settings->cache_dir, PATH_MAX, "%s/.cache/lacuna", home);
}

bool lc_settings_load(struct lc_settings *settings)
{
    set_defaults(settings);
    bool valid = true;
    for (const struct lc_setting *setting = lc_setting_table; setting->variable; setting++) {
        const char *text = secure_getenv(setting->variable);
        valid &= !text || lc_setting_parse_variable(setting, text, settings);
    }
    settings->check |= settings->sanitize || settings->on_error != LC_ON_ERROR_CONTINUE || settings->findings_file[0];
    if (settings->translate == LC_TRANSLATE_MMU && settings->unbound != LC_UNBOUND_ZERO &&
        settings->unbound != LC_UNBOUND_TRAP) {
        lc_log_error("--translate mmu cannot fill holes as --unbound asks: they are the host's own memory");
        return false;
    }
    return valid;
}

static const struct {
    const char *name;
    size_t path_offset_B;
} outputs[LC_OUTPUT_COUNT] = {
    [LC_OUTPUT_TRACE] = {"the trace", FIELD(trace_file)},
    [LC_OUTPUT_STATS] = {"the statistics", FIELD(stats_file)},
    [LC_OUTPUT_FINDINGS] = {"findings", FIELD(findings_file)},
    [LC_OUTPUT_FRAMES] = {"frames", FIELD(frames_dir)},
    [LC_OUTPUT_ACCESSES] = {"the accesses", FIELD(accesses_file)},
};

struct lc_output lc_settings_output(const struct lc_settings *settings, enum lc_output_kind kind)
{
    return (struct lc_output){kind, (const char *)settings + outputs[kind].path_offset_B, settings->origins[kind]};
}

char *lc_settings_output_path(struct lc_settings *settings, enum lc_output_kind kind)
{
    return (char *)settings + outputs[kind].path_offset_B;
}

const char *lc_output_name(enum lc_output_kind kind)
{
    return outputs[kind].name;
}
