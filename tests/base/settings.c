#include "base/settings.h"
#include "tests/support/shell.h"

#include <criterion/redirect.h>
#include <stdlib.h>
#include <unistd.h>

static void set_up(void)
{
    scratch_enter();
    unsetenv("LACUNA_DEBUG");
    cr_redirect_stderr();
}

TestSuite(settings, .init = set_up, .fini = scratch_leave);

static struct lc_settings settings;

static bool load_with(const char *variable, const char *value)
{
    setenv(variable, value, 1);
    bool loaded = lc_settings_load(&settings);
    unsetenv(variable);
    return loaded;
}

Test(settings, defaults_hold_without_variables)
{
    cr_assert(lc_settings_load(&settings));
    cr_expect_eq(settings.threads, lc_cpu_count());
    cr_expect_eq(settings.cpu, lc_cpu_host_level());
    cr_expect_eq(settings.log, LC_LOG_ERROR);
    cr_expect_eq(settings.debug, 0);
    cr_expect_str_empty(settings.frames_dir);
}

Test(settings, values_ignore_case_and_surrounding_spaces)
{
    cr_expect(load_with("LACUNA_THREADS", " 17\t") && settings.threads == 17);
    enum lc_cpu_level first = (enum lc_cpu_level)LC_CPU_FIRST;
    cr_expect(load_with("LACUNA_CPU", lc_cpu_level_name(first)) && settings.cpu == first);
    cr_expect(load_with("LACUNA_CPU", " Native") && settings.cpu == lc_cpu_host_level());
    cr_expect(load_with("LACUNA_LOG", "WARNING\r\n") && settings.log == LC_LOG_WARNING);
    cr_expect(load_with("LACUNA_DEBUG", " Dump-IR , perf-map,, "));
    cr_expect_eq(settings.debug, LC_DEBUG_DUMP_IR | LC_DEBUG_PERF_MAP);
}

Test(settings, tlb_is_read_as_people_type_it)
{
    const struct lc_tlb_levels expected = {2, {{32, 32}, {1536, 12}}};
    static const char *const levels[] = {"32,1536x12", " 32X32 , 1536 x 12, ", "32,1536\u00d712"};
    for (size_t i = 0; i < LC_COUNT(levels); i++)
        cr_expect(load_with("LACUNA_TLB", levels[i]) && !memcmp(&settings.tlb, &expected, sizeof expected), "%s",
                  levels[i]);
    static const char *const pages[] = {"4K", "4k", "4 KiB", "4KB", "4096"};
    for (size_t i = 0; i < LC_COUNT(pages); i++)
        cr_expect(load_with("LACUNA_TLB_PAGE", pages[i]) && settings.tlb_page_B == 4096, "%s", pages[i]);
    static const char *const bad[] = {"0",   "-4",        "8x3",     "4x8", "8x", "x8",
                                      "8 8", "1,1,1,1,1", "2097153", "4G",  "3K", "4M"};
    for (size_t i = 0; i < LC_COUNT(bad); i++)
        cr_expect(!load_with("LACUNA_TLB", bad[i]) && !load_with("LACUNA_TLB_PAGE", bad[i]), "%s", bad[i]);
}

Test(settings, quantities_take_fractions_and_units)
{
    cr_expect(load_with("LACUNA_MEMORY", "512M") && settings.heap_B == 512 << 20);
    cr_expect(load_with("LACUNA_MEMORY", "1.5 GiB") && settings.heap_B == 3U << 29);
    cr_expect(load_with("LACUNA_MEMORY", "1000") && settings.heap_B == 1000);
    cr_expect(load_with("LACUNA_TIMEOUT", "30") && settings.timeout_ns == 30ULL * LC_SECOND_NS);
    cr_expect(load_with("LACUNA_TIMEOUT", ".25s") && settings.timeout_ns == LC_SECOND_NS / 4);
    cr_expect(load_with("LACUNA_TIMEOUT", "None") && !settings.timeout_ns);
    static const char *const bad[] = {"-1",          "1,5", ".", "1.2.3", "1e3", "5 parsecs", "99999999999999999999",
                                      "0.0000000001"};
    for (size_t i = 0; i < LC_COUNT(bad); i++)
        cr_expect(!load_with("LACUNA_TIMEOUT", bad[i]) && !load_with("LACUNA_MEMORY", bad[i]), "%s", bad[i]);
}

Test(settings, blank_value_is_unset)
{
    struct lc_settings defaults;
    cr_assert(lc_settings_load(&defaults));
    for (const struct lc_setting *setting = lc_setting_table; setting->variable; setting++) {
        cr_expect(load_with(setting->variable, "") && load_with(setting->variable, " \t"));
        cr_expect_arr_eq(&settings, &defaults, sizeof defaults, "%s", setting->variable);
    }
}

Test(settings, path_keeps_its_case_and_becomes_absolute)
{
    cr_assert(load_with("LACUNA_FRAMES", " /Some/Odd Dir "));
    cr_expect_str_eq(settings.frames_dir, "/Some/Odd Dir");
    cr_assert(chdir("/usr") == 0 && load_with("LACUNA_FRAMES", "Out"));
    cr_expect_str_eq(settings.frames_dir, "/usr/Out");
    cr_assert(chdir("/") == 0 && load_with("LACUNA_FRAMES", "Out"));
    cr_expect_str_eq(settings.frames_dir, "/Out");
}

Test(settings, path_may_start_at_home_or_be_turned_off)
{
    setenv("HOME", "/home/me", 1);
    cr_assert(chdir("/usr") == 0);
    static const char *const cases[][2] = {
        {"~/out", "/home/me/out"}, {"a/~/b", "/usr/a/~/b"}, {"0", ""}, {" OFF", ""}, {"no", ""}, {"False", ""},
        {"./off", "/usr/./off"},
    };
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        cr_expect(load_with("LACUNA_FRAMES", cases[i][0]) && strcmp(settings.frames_dir, cases[i][1]) == 0, "%s",
                  cases[i][0]);
        cr_expect(load_with("LACUNA_CACHE", cases[i][0]) && strcmp(settings.cache_dir, cases[i][1]) == 0, "%s",
                  cases[i][0]);
    }
    unsetenv("HOME");
    cr_expect_not(load_with("LACUNA_FRAMES", "~/out"));
}

Test(settings, placeholders_are_replaced_once_and_other_braces_stay)
{
    setenv("ROOT", "/var", 1);
    setenv("NAME", "{program}", 1);
    cr_assert(chdir("/usr") == 0);
    static const char *const cases[][2] = {
        {"{program}-{env:NAME}{env:UNSET}.json", "/usr/game-{program}.json"},
        {"{env:ROOT}/{other}/{env:", "/var/{other}/{env:"},
    };
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        cr_assert(load_with("LACUNA_TRACE", cases[i][0]) && lc_path_expand(settings.trace_file, "game"));
        cr_expect_str_eq(settings.trace_file, cases[i][1]);
    }
}

Test(settings, bad_values_fail)
{
    static char long_path[PATH_MAX + 1];
    memset(long_path, '/', PATH_MAX);
    const char *const bad[][2] = {
        {"LACUNA_THREADS", "0"},          {"LACUNA_THREADS", "-1"},     {"LACUNA_THREADS", "1025"},
        {"LACUNA_THREADS", "4294967297"}, {"LACUNA_THREADS", "2.5"},    {"LACUNA_THREADS", "4 4"},
        {"LACUNA_THREADS", "0x10"},       {"LACUNA_CPU", "avx"},        {"LACUNA_LOG", "info,debug"},
        {"LACUNA_DEBUG", "dump-ir,dump"}, {"LACUNA_FRAMES", long_path}, {"LACUNA_THREADS", "-18446744073709551615"},
    };
    for (size_t i = 0; i < LC_COUNT(bad); i++)
        cr_expect_not(load_with(bad[i][0], bad[i][1]), "%s=%.40s", bad[i][0], bad[i][1]);
}

Test(settings, version_is_four_bytes)
{
    cr_assert(load_with("LACUNA_CONFORMANCE_VERSION", " 1.4.010.255\r\n"));
    cr_expect_arr_eq(settings.conformance_version.parts, ((uint8_t[]){1, 4, 10, 255}), 4);
    static const char *const bad[] = {"1",       "1.4.0",     "1.4.0.",   "1.4.0.0.", "1.4.0.0.0",       "1..0.0",
                                      "1,4,0,0", "1.4.0.256", "1.-4.0.0", "1. 4.0.0", "4294967297.0.0.0"};
    for (size_t i = 0; i < LC_COUNT(bad); i++)
        cr_expect_not(load_with("LACUNA_CONFORMANCE_VERSION", bad[i]), "%s", bad[i]);
}

Test(settings, message_names_each_bad_setting_and_its_choices)
{
    setenv("LACUNA_THREADS", "many", 1);
    cr_expect_not(load_with("LACUNA_LOG", "loud"));
    cr_expect_stderr_eq_str("lacuna: error: LACUNA_THREADS cannot be \"many\": it takes a whole number from 1 to 1024\n"
                            "lacuna: error: LACUNA_LOG cannot be \"loud\": it takes error, warning, info or debug\n");
}

Test(settings, log_lets_through_its_level_and_those_above)
{
    lc_log_warning("hidden by default");
    lc_log_add_listener(LC_LOG_WARNING);
    lc_log_error("number %d", 1);
    lc_log_warning("number %d", 2);
    lc_log_info("number %d", 3);
    cr_expect_stderr_eq_str("lacuna: error: number 1\nlacuna: warning: number 2\n");
}

Test(settings, log_serves_the_most_curious_listener_while_it_listens)
{
    lc_log_add_listener(LC_LOG_DEBUG);
    lc_log_add_listener(LC_LOG_ERROR);
    lc_log_info("shown");
    lc_log_remove_listener(LC_LOG_DEBUG);
    lc_log_info("hidden");
    cr_expect_stderr_eq_str("lacuna: shown\n");
}
