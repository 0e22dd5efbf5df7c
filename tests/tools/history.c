/* What is read from traces and statistics on the command line: `lacuna history` and `lacuna profile`. */
#include "base/label_groups.h"
#include "tests/tools/subject.h"

/* Times differ from run to run. */
#define UNTIMED " | sed -E 's/^ *[0-9.]+ ms  //; s/ at [0-9.]+ ms//; s/^ +/  /'"

TestSuite(history, .init = enter_with_subjects, .fini = scratch_leave);
TestSuite(profile, .init = enter_with_subjects, .fini = scratch_leave);

Test(history, shows_a_page_that_is_given_twice)
{
    expect_printed("$LACUNA run --trace t $S pool exit", "sequence 1 holds 2\n");
    expect_printed(
        "$LACUNA history t cache 65536" UNTIMED,
        "buffer \"cache\", block 1, bytes 65536 to 131071\n"
        "bound to memory \"pool\" at offset 65536 by bind batch 2 on queue 0.0\n"
        "written by vkCmdFillBuffer, command 1 of submission 2 on queue 0.0, label \"append to sequence 1\"\n"
        "its memory is also bound to buffer \"cache\", block 4, bytes 262144 to 327679\n"
        "  by bind batch 3 on queue 0.0\n"
        "its memory is written through buffer \"cache\", block 4, bytes 262144 to 327679\n"
        "  by vkCmdFillBuffer, command 1 of submission 3 on queue 0.0, label \"append to sequence 2\"\n"
        "read by vkCmdCopyBuffer, command 1 of submission 4 on queue 0.0, label \"frame 1/attend\"\n"
        "  and by 2 more like it, up to submission 6 on queue 0.0\n"
        "the resource is gone\n");
    expect_output(shell("$LACUNA history t cache 256K"), "that memory is also bound to buffer \"cache\", block 1,");
    expect_printed("$LACUNA run --trace t $S mended-pool exit && ! $LACUNA history t cache 65536 | grep 'its memory'",
                   "sequence 1 holds 1\n");
}

Test(history, tells_who_had_the_memory_before_and_so_does_the_finding)
{
    const struct shell_result *result = shell("$LACUNA run --findings f --trace t $S recycle exit");
    expect_output(result, "    last steps of its memory, at offset 0:\n      bound by bind batch 1 on queue 0.0\n"
                          "        as image \"atlas\", color, layer 0, level 0, block (0, 0, 0)");
    expect_output(result, "      bound by bind batch 2 on queue 0.0\n    fix: ");
    json_object *finding = read_json("f");
    EXPECT_AT(finding, "/history/1/command", "vkCmdCopyBufferToImage");
    EXPECT_AT(finding, "/history/2/access", "unbound");
    EXPECT_AT(finding, "/history/3/block/position", "[ 1, 0, 0 ]");
    json_object_put(finding);

    result = shell("$LACUNA history t atlas 200,100" UNTIMED);
    expect_output(result, "by bind batch 2 on queue 0.0\n"
                          "  that memory was last bound to image \"atlas\", layer 0, level 0, block (0, 0, 0), "
                          "texels (0, 0, 0) to (127, 127, 0)\n"
                          "  it was last written by vkCmdCopyBufferToImage, ");
    expect_output(result, "\nfinding: uninitialized-read\ndiscarded by vkCmdPipelineBarrier, ");
}

Test(history, sees_a_write_through_an_ordinary_resource)
{
    expect_printed("$LACUNA run --trace t $S alias && $LACUNA history t 2 0 | grep written" UNTIMED,
                   "its memory is written through buffer \"staging\" by vkCmdFillBuffer, command 2 of submission 1 on "
                   "queue 0.0\n");
}

Test(history, tells_what_a_trace_of_version_1_knows)
{
    expect_printed("cp \"$SOURCE/tests/tools/version_1/trace.json\" t", "");
    expect_printed(
        "$LACUNA history t 3 130,300 --level 1 --layer 5" UNTIMED,
        "image \"</script><img src=x>\"\\\xef\xbf\xbd\xef\xbf\xbd\", layer 5, level 1, block (1, 2, 0), "
        "texels (128, 256, 0) to (255, 383, 0)\n"
        "bound by bind batch 2 on queue 0.0\n"
        "touched by vkCmdCopyImageToBuffer in submission 4 on queue 0.0\n"
        "the resource is gone\n"
        "This trace is of Lacuna 0.1.0, which recorded neither memory, nor whether a touch reads or writes.\n");
    expect_output(shell("$LACUNA history t values 131072"), "touched as a hole by vkCmdDispatch in submission 2");
    expect_output(shell("$LACUNA history t 3 0,0 --level 4 --layer 1"), "the mip tail of 1 block, block 171,");
}

Test(history, takes_files_and_places_as_people_write_them)
{
    expect_printed("cp \"$SOURCE/tests/tools/version_1/trace.json\" t && $LACUNA history t values 65536 >plain && "
                   "(printf '\\357\\273\\277'; python3 -m json.tool --sort-keys t | sed 's/$/\\r/') >saved && "
                   "$LACUNA history saved values 65536 | cmp - plain && "
                   "for name in 1 'buffer 1' ' VALUES '; do $LACUNA history t \"$name\" 65536 | cmp - plain; done && "
                   "for at in 0x1ffff ' 64k ' 64KiB; do $LACUNA history t values \"$at\" | cmp - plain; done && "
                   "$LACUNA history t 3 1,1 >plain && $LACUNA history t image-3 '(1, 1, 0)' | cmp - plain",
                   "");
    const struct shell_result *result = shell("head -c 5000 t >cut && $LACUNA history cut values 0");
    expect_status(result, 0);
    expect_output(result, "cut is cut short");
    expect_output(result, "bound by bind batch 1");
}

Test(history, bad_input_gets_its_cause)
{
    expect_printed("cp \"$SOURCE\"/tests/tools/version_1/* . && mv trace.json t && sed '1s/:1,/:2,/' t >later && "
                   "sed '9s/:/;/' t >broken",
                   "");
    static const char *const cases[][2] = {
        {"t nothing 0", "it has these:\n    1  buffer \"values\", 1048576 bytes\n    3  image \""},
        {"t values 1M", "it has 1048576 bytes"},
        {"t values 1,1", "give a byte offset"},
        {"t values 1x", "the place cannot be \"1x\""},
        {"t values 99999999999T", "the place cannot be"},
        {"t values 0 --level 1", "not with a byte offset"},
        {"t 3 512,0 --level 1", "its level 1 has 512 by 512 by 1 texels"},
        {"t 3 0,0 --layer 6", "its layers are 0 to 5"},
        {"t values", "takes a trace, a resource and a place"},
        {"missing values 0", "cannot read missing: No such file"},
        {"stats.json values 0", "cannot read stats.json: it is not a trace"},
        {"later values 0", "cannot read later: it is of version 2"},
        {"broken values 0", "cannot read broken: it is not JSON at byte"},
    };
    for (size_t i = 0; i < LC_COUNT(cases); i++) {
        char command[128];
        snprintf(command, sizeof command, "$LACUNA history %s", cases[i][0]);
        expect_failure(command, 2, cases[i][1]);
    }
}

#define EVENT(category, name) ",{\"ph\":\"i\",\"cat\":\"" category "\",\"name\":\"" name "\",\"args\":{\"device\":1,"

/* A model of two buffers and one pool counts the writes that reach block 0 of the first through other blocks. */
Test(history, sees_each_write_through_another_block_among_random_binds)
{
    enum { BLOCKS = 6, PAGES = 4, EVENTS = 600 };
    FILE *trace = fopen("t", "w");
    fprintf(trace, "{\"traceEvents\":[{}" EVENT("device", "create device") "\"check\":false}}");
    fprintf(trace, EVENT("allocation", "describe memory") "\"memory\":1,\"size_B\":%d}}", PAGES << 16);
    for (int resource = 0; resource < 2; resource++)
        fprintf(trace, EVENT("resource", "describe resource") "\"resource\":%d,\"type\":\"buffer\",\"size_B\":%d}}",
                resource, BLOCKS << 16);
    int pages[2][BLOCKS] = {0}, expected = 0; /* from 1 */
    unsigned seed = 1;
    for (int i = 0; i < EVENTS; i++) {
        int resource = rand_r(&seed) % 2, first = rand_r(&seed) % (BLOCKS - 1), count = 1 + rand_r(&seed) % 2;
        int page = rand_r(&seed) % (PAGES - 1), kind = rand_r(&seed) % 4;
        fprintf(trace, EVENT("blocks", "x") "\"resource\":%d,", resource);
        if (kind == 0)
            fprintf(trace, "\"binds\":[[%d,%d,1,%d]]}}", first, count, page);
        else
            fprintf(trace, "\"%s\":\"%d-%d\"}}", kind == 1 ? "unbound" : "written", first, first + count - 1);
        for (int block = first; block < first + count; block++) {
            if (kind < 2)
                pages[resource][block] = kind == 0 ? 1 + page + block - first : 0;
            else
                expected += (resource || block) && pages[0][0] && pages[resource][block] == pages[0][0];
        }
    }
    cr_assert(fputs("]}", trace) >= 0 && fclose(trace) == 0 && expected > 5);
    cr_expect_eq(strtol(shell("$LACUNA history t 0 0 | grep -c 'is written through'")->output, NULL, 10), expected);
}

Test(profile, adds_up_labels_pipelines_and_commands_largest_first)
{
    const struct shell_result *result =
        shell("$LACUNA profile --json $S pool buffer >p && $LACUNA profile $S pool | tr -s ' '");
    expect_output(result, "% 2 append to sequence 1\n");
    expect_output(result, "% 3 vkCmdFillBuffer\n");
    json_object *profile = read_json("p");
    EXPECT_AT(find_where(at(profile, "/pipelines"), "/name", "reader\t1"), "/count", "2");
    EXPECT_AT(find_where(at(profile, "/commands"), "/name", "vkQueueBindSparse"), "/count", "4");
    EXPECT_AT(find_where(at(profile, "/labels"), "/name", "frame #/attend"), "/count", "3");
    static const char *const lists[] = {"/labels", "/pipelines", "/commands"};
    for (size_t i = 0; i < LC_COUNT(lists); i++) {
        int64_t sum_ns = 0, last_ns = INT64_MAX;
        for (size_t j = 0; j < json_object_array_length(at(profile, lists[i])); j++) {
            int64_t time_ns =
                json_object_get_int64(at(json_object_array_get_idx(at(profile, lists[i]), j), "/time_ns"));
            cr_expect(time_ns > 0 && time_ns <= last_ns);
            sum_ns += last_ns = time_ns;
        }
        cr_expect_eq(sum_ns, json_object_get_int64(at(profile, "/time_ns")));
    }
    json_object_put(profile);
}

Test(profile, says_why_there_is_none)
{
    expect_failure("$LACUNA profile true", 1, "ran no commands on a device");
    expect_failure("$LACUNA profile sh -c '$S buffer; exit 7'", 7,
                   "reader\xef\xbf\xbd"
                   "1\n");
    expect_failure("$LACUNA profile --check true", 2, "cannot be combined with");
}

Test(profile, labels_are_grouped_by_frame_and_by_long_series)
{
    struct lc_label_groups groups = {0};
    cr_expect_str_eq(lc_label_group(&groups, "Frame #17 > cascade 2"), "Frame # > cascade 2");
    cr_expect_str_eq(lc_label_group(&groups, "frame_0017/shade"), "frame_#/shade");
    for (int i = 1; i <= LC_MAX_NUMBERED_LABELS + 1; i++) {
        char label[32];
        snprintf(label, sizeof label, "token %d", i);
        cr_expect_str_eq(lc_label_group(&groups, label), i > LC_MAX_NUMBERED_LABELS ? "token #" : label);
    }
    cr_expect_str_eq(lc_label_group(&groups, "token 1"), "token #");
    lc_label_groups_finish(&groups);
}
