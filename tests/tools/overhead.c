/* --stats, --translate and `lacuna overhead`. */
#include "tests/tools/subject.h"

#include <math.h>

static json_object *document;

static void leave(void)
{
    json_object_put(document);
    scratch_leave();
}

TestSuite(stats, .init = scratch_enter, .fini = leave);
TestSuite(overhead, .init = scratch_enter, .fini = leave);

static json_object *device_stats(const char *options, const char *steps)
{
    expect_status(shell("\"$LACUNA\" run --stats stats.json %s" SUBJECT "%s", options, steps), 0);
    json_object_put(document);
    document = read_json("stats.json");
    EXPECT_AT(document, "/version", "1");
    cr_assert_eq(json_object_array_length(at(document, "/devices")), 1);
    return at(document, "/devices/0");
}

/* Each read starts with one lookup, for its first lane. The one that is spread over 16 pages then needs 16 more. */
static json_object *expect_two_reads(json_object *device)
{
    json_object *values = find_where(at(device, "/resources"), "/name", "values");
    EXPECT_AT(values, "/lookups", "18");
    EXPECT_AT(values, "/one_page_accesses", "1");
    EXPECT_AT(values, "/page_crossings", "1");
    EXPECT_AT(values, "/one_page_share", "0.500000");
    return values;
}

Test(stats, count_what_each_resource_went_through_even_if_the_device_is_not_destroyed)
{
    static const char *const endings[] = {"buffer", "buffer exit"};
    for (size_t i = 0; i < LC_COUNT(endings); i++) {
        json_object *device = device_stats("", endings[i]), *values = expect_two_reads(device);
        EXPECT_AT(values, "/holes_hit", "14");
        EXPECT_AT(values, "/binds", "1");
        EXPECT_AT(values, "/pages_bound", "2");
        EXPECT_AT(device, "/holes_hit", "14");
        EXPECT_AT(device, "/occurrences/execute", "2");
        EXPECT_AT(device, "/occurrences/compile_llvm", i == 0 ? "1" : "0");
        cr_expect_gt(json_object_get_int64(at(device, "/time_ns/execute")), 0);
        cr_expect_gt(json_object_get_int64(at(device, "/cpu_ns/execute")), 0);
        cr_expect_gt(json_object_get_int64(at(device, "/time_ns/compile_spirv")), 0);
    }
}

Test(stats, ordinary_buffers_are_looked_up_only_when_all_is_translated)
{
    EXPECT_AT(device_stats("--translate none", "ordinary"), "/lookups", "0");
    EXPECT_AT(device_stats("--translate sparse", "ordinary"), "/lookups", "0");
    EXPECT_AT(expect_two_reads(device_stats("--translate all", "ordinary")), "/holes_hit", "0");
}

Test(stats, shaders_look_nothing_up_where_the_mmu_translates)
{
    json_object *device = device_stats("--translate mmu --tlb 64", "buffer");
    EXPECT_AT(device, "/lookups", "0");
    EXPECT_AT(device, "/tlb_misses", "17");
}

Test(stats, accesses_are_the_programs_and_lookups_are_the_codes)
{
    setenv("LACUNA_DEBUG", "no-fast-paths", true);
    json_object *device = device_stats("", "buffer");
    json_object *values = find_where(at(device, "/resources"), "/name", "values");
    EXPECT_AT(values, "/lookups", "17");
    EXPECT_AT(values, "/one_page_accesses", "1");
    EXPECT_AT(values, "/page_crossings", "1");
    EXPECT_AT(values, "/holes_hit", "14");
}

Test(stats, can_hold_times_alone)
{
    json_object *device = device_stats("--measure times", "buffer");
    EXPECT_AT(device, "/occurrences/bind", "1");
    cr_expect_null(at(device, "/lookups"));
}

/* The reads are of one block and then of all 16, and each dispatch writes one more. */
Test(stats, tlb_is_in_the_trace_too_even_if_the_device_is_not_destroyed)
{
    EXPECT_AT(device_stats("--tlb 64 --trace trace.json", "buffer exit"), "/tlb_misses", "17");
    json_object *trace = read_json("trace.json"), *events = at(trace, "/traceEvents");
    EXPECT_AT(find_where(events, "/args/misses", "2"), "/args/hits", "0");
    EXPECT_AT(find_where(events, "/name", "tlb curve"), "/args/sizes/5", "[ 32, 17 ]");
    json_object_put(trace);
}

#define COUNT_DEVICES "zstd -dc a.zst | grep -aoc '\"version\":1,'"

Test(stats, file_of_accesses_is_shared_replaced_and_mended_like_any_output)
{
    setenv("S", "tests/tools/subject", true);
    expect_printed("$LACUNA run --accesses a.zst sh -c '$BUILD/$S buffer & $BUILD/$S image exit; wait; echo cut "
                   ">>a.zst' && " COUNT_DEVICES,
                   "2\n");
    expect_printed("LACUNA_ACCESSES=a.zst $LACUNA run $BUILD/$S buffer && " COUNT_DEVICES, "1\n");
    expect_failure("$LACUNA run --stats a.zst true", 125, "it holds something else");
    expect_failure("echo mine | zstd >b.zst; $LACUNA run --accesses b.zst true", 125, "it holds something else");
    expect_printed("zstd -dc b.zst && " COUNT_DEVICES, "mine\n1\n");
    expect_failure("$LACUNA run --accesses a.zst $BUILD/$S buffer _exit", 125, "the accesses lack 1 of the devices");
    expect_failure("$LACUNA run --accesses a.zst prlimit --fsize=100 $BUILD/$S buffer", 125,
                   "cannot write the accesses");
    expect_printed("zstd -dc a.zst", "");
}

Test(overhead, without_translation_there_are_no_sparse_features)
{
    expect_output(shell("\"$LACUNA\" run --translate none " PROGRAM "vulkaninfo 2>&1 | grep sparseBinding | tr -s ' '"),
                  "sparseBinding = false");
}

Test(overhead, alternates_the_three_modes)
{
    const struct shell_result *result =
        shell("\"$LACUNA\" overhead --rounds 2 sh -c "
              "'echo $LACUNA_TRANSLATE:$LACUNA_MEASURE >>runs; \"$BUILD/tests/tools/subject\" ordinary' >table; "
              "tr -s ' ' <table; tail -n 6 runs | xargs");
    expect_output(result, "Ratios are to \"none\"");
    expect_output(result, "\n 18 1 0 0 50.00% buffer \"values\"\n");
    expect_output(result, "none:times sparse:times all:times sparse:times all:times none:times\n");
    expect_printed("grep -cE '^(sparse|all)(( +[0-9.]+){2} [(][0-9.]+ to [0-9.]+[)]){2}$' table", "2\n");
}

Test(overhead, compares_with_the_mmu_where_sparse_resources_are_needed)
{
    const struct shell_result *result = shell("\"$LACUNA\" overhead --rounds=1" SUBJECT "buffer");
    expect_status(result, 0);
    expect_output(result, "none     cannot run: the program needs sparse resources\n");
    expect_output(result, "Ratios are to \"mmu\"");
    expect_output(result, "\nbinds ");
    expect_output(result, "Elapsed time by pipeline");
    expect_output(result, "have no intervals");
    expect_output(shell("\"$LACUNA\" overhead --rounds=1 sh -c '[ $LACUNA_TRANSLATE != mmu ] && "
                        "$BUILD/tests/tools/subject buffer'"),
                  "Ratios are to \"sparse\"");
}

/* A program that makes up its statistics. Under "all" it takes $1 and $2 ns in turn, and else 1000. */
static void write_mock(void)
{
    write_file("mock", "ns=1000\n"
                       "[ $LACUNA_TRANSLATE = all ] && if rm odd 2>/dev/null; then ns=$1; else ns=$2; touch odd; fi\n"
                       "cat >$LACUNA_STATS <<END\n"
                       "{\"version\":1,\"run\":\"\",\"devices\":[\n"
                       "{\"time_ns\":{\"execute\":$ns},\"cpu_ns\":{\"execute\":3000},\"profile\":[{\"label\":"
                       "\"a\\\\nb\",\"time_ns\":$ns}]}\n"
                       "]}\n"
                       "END\n");
}

static json_object *measure_mock(const char *options, const char *times)
{
    write_mock();
    expect_status(shell("\"$LACUNA\" overhead --json --threads 3 %s sh mock %s >out.json", options, times), 0);
    json_object_put(document);
    return document = read_json("out.json");
}

static void expect_near(const char *pointer, double expected)
{
    cr_expect_float_eq(json_object_get_double(at(document, pointer)), expected, expected / 1000, "%s is %s, not %g",
                       pointer, text_at(document, pointer), expected);
}

/* The ratios 1 and 4 in turn have logarithms at ln 2 from their mean, so N of them have a standard error of
 * ln 2 / sqrt(N - 1). */
Test(overhead, interval_is_students_of_the_logarithms)
{
    json_object *result = measure_mock("--rounds 4", "1000 4000");
    EXPECT_AT(result, "/threads", "3");
    EXPECT_AT(result, "/lacuna", LC_VERSION);
    EXPECT_AT(result, "/total/elapsed/all/rounds_ns", "[ 4000, 1000, 4000, 1000 ]");
    EXPECT_AT(result, "/labels/0/name", "a\nb");
    expect_near("/total/elapsed/all/ratio", 2);
    expect_near("/total/elapsed/all/interval/0", pow(2, 1 - 3.182 / sqrt(3)));
    expect_near("/labels/0/elapsed/all/interval/1", pow(2, 1 + 3.182 / sqrt(3)));
    expect_near("/total/cpu/all/interval/1", 1);
    expect_output(shell("\"$LACUNA\" overhead --rounds 2 sh mock 1000 4000"), "too noisy to tell elapsed time");
}

Test(overhead, rounds_go_on_until_the_interval_is_tight_or_their_limit)
{
    EXPECT_AT(measure_mock("", "2000 2001"), "/rounds", "5");
    EXPECT_AT(document, "/too_noisy/elapsed", "false");
    EXPECT_AT(measure_mock("", "1000 4000"), "/too_noisy/elapsed", "true");
    EXPECT_AT(document, "/too_noisy/cpu", "false");
    EXPECT_AT(document, "/rounds", "30");
    expect_near("/total/elapsed/all/interval/1", pow(2, 1 + 2.045 / sqrt(29)));
}

Test(overhead, refuses_what_it_cannot_measure)
{
    expect_status(shell("\"$LACUNA\" overhead sh -c 'exit 7'"), 7);
    const struct shell_result *result = shell("\"$LACUNA\" overhead true");
    expect_status(result, 1);
    expect_output(result, "ran no commands");
    expect_status(shell("\"$LACUNA\" overhead --rounds 0 true"), 2);
    expect_status(shell("\"$LACUNA\" overhead --check true"), 2);
    expect_status(shell("\"$LACUNA\" run --rounds 3 true"), 2);
}
