/* Files that Lacuna 0.1.0 wrote, for the steps "buffer image wait" of subject.c and then a race. They never change. */
#include "tests/tools/subject.h"

static void enter(void)
{
    enter_with_subjects();
    set_path("OLD", "SOURCE", "tests/tools/version_1");
    expect_printed("cp \"$OLD\"/* .", "");
}

TestSuite(version_1, .init = enter, .fini = scratch_leave);

/* Compares the old files with those that a run has added to. A reader of the old ones finds each member again, with the
 * same type, among the new records. */
static const char comparison[] =
    "import json, os\n"
    "def records(folder, name, key):\n"
    "    file = open(os.path.join(folder, name))\n"
    "    return json.load(file)[key] if key else [json.loads(line) for line in file]\n"
    "def members(value, path):\n"
    "    inner = value.items() if type(value) is dict else [(0, v) for v in value] if type(value) is list else []\n"
    "    return {(path, type(value))}.union(*(members(v, f'{path}/{k}') for k, v in inner))\n"
    "for file in ('findings.jsonl', ''), ('trace.json', 'traceEvents'), ('stats.json', 'devices'):\n"
    "    old, all = records(os.environ['OLD'], *file), records('.', *file)\n"
    "    print(all[:len(old)] == old, members(old, '') - members(all[len(old):], ''))\n";

Test(version_1, files_are_added_to_whole_and_new_records_have_all_their_members)
{
    write_file("compare.py", comparison);
    expect_status(shell("export LACUNA_RUN=$(sed -n 's/.*\"run\":\"\\([^\"]*\\).*/\\1/p' trace.json) "
                        "LACUNA_FINDINGS=$PWD/findings.jsonl; $LACUNA run sh -c "
                        "'LACUNA_TRACE=trace.json LACUNA_STATS=stats.json $S buffer image wait; $R race'"),
                  3);
    expect_printed("python3 compare.py", "True set()\nTrue set()\nTrue set()\n");
}

Test(version_1, files_count_as_outputs_of_their_kind)
{
    expect_printed("$LACUNA run --trace trace.json --stats stats.json --findings findings.jsonl $S", "");
}

Test(version_1, trace_goes_into_a_report_whole)
{
    expect_printed("$LACUNA run --report report.html sh -c 'cat trace.json >$LACUNA_TRACE' && " UNPACK "report.html | "
                   "grep -oE '\"kind\":\"[a-z-]+|\"size_B\":[0-9]+|\\[[0-9,-]+\\]\\]' | tr '\\n' ' '",
                   "\"size_B\":1048576 \"size_B\":33816576 \"kind\":\"unbound-read \"kind\":\"unbound-read "
                   "[0,0,0,2,0,0]] [5,0,0,1]] [6,0,2,14]] [0,1,503,1,0,0]] [6,1,504,1]] [7,1,0,516]] [7,0,0,16]] ");
}

Test(version_1, statistics_are_read)
{
    const struct shell_result *result =
        shell("$LACUNA overhead --rounds 1 sh -c 'cat stats.json >$LACUNA_STATS' | tr -s ' '");
    expect_output(result, "\n 18 1 14 1 50.00% sparse buffer \"values\"\n");
}
