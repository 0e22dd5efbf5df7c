#include "tests/tools/subject.h"

#include <signal.h>
#include <unistd.h>

static json_object *document;

static void leave(void)
{
    json_object_put(document);
    scratch_leave();
}

TestSuite(trace, .init = scratch_enter, .fini = leave);

static json_object *read_events(void)
{
    json_object_put(document);
    document = read_json("trace.json");
    EXPECT_AT(document, "/version", "1");
    return at(document, "/traceEvents");
}

static void expect_buffer_events(json_object *events)
{
    EXPECT_AT(find_where(events, "/args/name", "values"), "/args/size_B", "1048576");
    EXPECT_AT(find_where(events, "/name", "vkQueueBindSparse"), "/args/bound", "0-1");
    EXPECT_AT(find_where(events, "/name", "vkCmdDispatch"), "/args/touched", "0");
    EXPECT_AT(find_where(events, "/args/missed", "2-15"), "/args/touched", "0-1");
}

Test(trace, shows_queues_batches_blocks_waits_and_compiles)
{
    const struct shell_result *result = shell("\"$LACUNA\" run --trace trace.json" SUBJECT "buffer wait");
    expect_status(result, 0);
    cr_expect_str_empty(result->output);
    json_object *events = read_events();
    expect_buffer_events(events);
    cr_expect_eq(count_where(events, "/ph", "B", NULL), count_where(events, "/ph", "E", NULL));
    cr_expect_eq(count_where(events, "/name", "commands", NULL), 2);
    cr_expect_eq(count_where(events, "/name", "binds", NULL), 1);
    EXPECT_AT(find_where(events, "/name", "bind batch"), "/tid",
              text_at(find_where(events, "/args/name", "queue 0 of family 0"), "/tid"));
    EXPECT_AT(find_where(events, "/name", "compile: run LLVM"), "/cat", "compile");
    EXPECT_AT(find_where(events, "/name", "host wait"), "/cat", "wait");
}

Test(trace, is_whole_after_a_kill_without_the_command)
{
    expect_status(shell("\"$LACUNA\" run env LACUNA_TRACE=trace.json \"$BUILD/tests/tools/subject\" buffer image kill"),
                  128 + SIGKILL);
    expect_buffer_events(read_events());
}

Test(trace, a_half_written_event_is_dropped)
{
    expect_status(shell("\"$LACUNA\" run --trace trace.json sh -c "
                        "'\"$BUILD/tests/tools/subject\" buffer; truncate -s -9 trace.json'"),
                  0);
    json_object *events = read_events();
    expect_buffer_events(events);
    cr_expect_eq(count_where(events, "/name", "destroy device", NULL), 0);
}

Test(trace, processes_of_one_run_share_it_and_the_next_run_replaces_it)
{
    for (int run = 0; run < 2; run++) {
        expect_status(shell("\"$LACUNA\" run --trace trace.json sh -c "
                            "'for i in 1 2 3; do \"$BUILD/tests/tools/subject\" buffer & done; wait'"),
                      0);
        cr_expect_eq(count_where(read_events(), "/args/missed", "2-15", NULL), 3);
    }
}

Test(trace, names_stay_text_and_findings_name_their_page)
{
    expect_status(shell("\"$LACUNA\" run --check --trace trace.json" SUBJECT "image"), 0);
    json_object *events = read_events();
    json_object *image = find_where(events, "/args/name", "</script><img src=x>\"\\\n\xef\xbf\xbd");
    json_object *level = at(image, "/args/planes/0/levels/1");
    EXPECT_AT(level, "/extent_pg", "[ 4, 4, 1 ]");
    int64_t layer_pg =
        json_object_get_int64(at(level, "/first_pg")) + 5 * json_object_get_int64(at(level, "/layer_pitch_pg"));
    json_object *finding = find_where(events, "/name", "unbound-read");
    cr_expect_eq(json_object_get_int64(at(finding, "/args/page")), layer_pg + 10, "block (2, 2) of 4 by 4");
}

Test(trace, an_unwritable_output_is_refused_before_the_program_starts)
{
    static const char *const options[] = {"--trace", "--stats", "--report"};
    for (size_t i = 0; i < LC_COUNT(options); i++) {
        const struct shell_result *result = shell("\"$LACUNA\" run %s missing/file touch started", options[i]);
        expect_status(result, 125);
        expect_output(result, "missing/file: No such file or directory");
        expect_status(shell("\"$LACUNA\" run %s . touch started", options[i]), 125);
    }
    expect_status(shell("\"$LACUNA\" run --trace same --stats same touch started"), 125);
    expect_status(shell("\"$LACUNA\" run --trace same --report same touch started"), 125);
    cr_expect(access("started", F_OK) != 0);
}

Test(trace, a_killed_program_leaves_a_report)
{
    expect_status(shell("\"$LACUNA\" run --report report.html" SUBJECT "buffer image kill"), 128 + SIGKILL);
    expect_status(
        shell(UNPACK "report.html | grep -q vkCmdCopyImageToBuffer && tail -n 1 report.html | grep -qx '</html>'"), 0);
    expect_status(shell("grep -E '<img|https?:' report.html"), 1);
}
