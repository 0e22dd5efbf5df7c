/* `lacuna findings`. */
#include "tests/tools/subject.h"

TestSuite(findings, .init = enter_with_subjects, .fini = scratch_leave);

#define ERROR                                                                                                    \
    "{\"version\": 1, \"kind\": \"bind-race\", \"severity\": \"error\", \"program\": \"tests\", \"arguments\": " \
    "[\"a\", \"<b>\"], \"message\": \"buffer \\\"]]>&\\u001b\\n::error::50%\\\": raced\", "                      \
    "\"work\": {\"file\": \"a,b:c.comp\", \"line\": 7}}\n"
#define WARNING \
    "{\"version\": 1, \"kind\": \"unbound-read\", \"severity\": \"warning\", \"message\": \"a hole\\n    at: 1\"}\n"

/* Prints each case as an XML parser reads it. */
#define CASES                                                                                               \
    " | python3 -c 'import sys, xml.etree.ElementTree as x; [print(c.get(\"classname\"), c.get(\"name\"), " \
    "*(e.tag for e in c), sep=\"|\") for c in x.parse(sys.stdin).iter(\"testcase\")]'"

Test(findings, names_stay_text_in_each_format)
{
    write_file("out/suite/a.jsonl", ERROR WARNING);
    write_file("out/b.jsonl", "");
    write_file("out/notes.txt", "none");
    expect_printed("$LACUNA findings out", "error: bind-race: buffer \"]]>&\ufffd\n    > ::error::50%\": raced\n"
                                           "    program: tests a <b>\n    from: out/suite/a.jsonl\n"
                                           "warning: unbound-read: a hole\n    at: 1\n    from: out/suite/a.jsonl\n"
                                           "1 error, 1 warning\n");
    expect_printed("$LACUNA findings - --format GitHub <out/suite/a.jsonl",
                   "::error file=a%2Cb%3Ac.comp,line=7,title=bind-race::buffer \"]]>&\ufffd%0A::error::50%25\": raced"
                   "%0A    program: tests a <b>%0A    from: -\n"
                   "::warning title=unbound-read::a hole%0A    at: 1%0A    from: -\n");
    expect_printed("$LACUNA findings --format junit out" CASES,
                   "b|no findings\nsuite/a|tests a <b>: bind-race: buffer \"]]>&\ufffd|failure\n"
                   "suite/a|unbound-read: a hole|system-out\n");
}

Test(findings, of_a_test_without_a_name_are_not_taken_for_hidden)
{
    write_file("out/.jsonl", WARNING);
    write_file("out/.hidden.jsonl", ERROR);
    expect_printed("$LACUNA findings out | tail -1", "0 errors, 1 warning\n");
}

Test(findings, of_version_1_are_all_printed)
{
    expect_printed("$LACUNA findings \"$SOURCE/tests/tools/version_1\" | tail -1", "1 error, 2 warnings\n");
    expect_printed("$LACUNA findings --format junit \"$SOURCE/tests/tools/version_1\"" CASES " | wc -l", "3\n");
}

Test(findings, are_the_same_however_the_file_was_saved)
{
    write_file("plain", ERROR WARNING);
    expect_printed(
        "$LACUNA findings - <plain >expected && (printf '\\357\\273\\277'; sed 's/$/\\r\\n/' plain | head -c -3) | "
        "$LACUNA findings - | diff expected -",
        "");
}

Test(findings, that_are_whole_are_printed_beside_what_cannot_be_read)
{
    write_file("cut", WARNING "{\"version\": 1, \"kind\": \"bi");
    write_file("later", "{\"version\": 2}\n" WARNING);
    write_file("other", "[1]\n{\"version\": 1}\n");
    const struct shell_result *result = shell("$LACUNA findings cut later other absent");
    expect_status(result, 2);
    expect_output(result, "cannot read cut: line 2 is cut short");
    expect_output(result, "cannot read later: line 1 is of version 2, which needs a later Lacuna");
    expect_output(result, "cannot read other: line 1 is not a finding");
    expect_output(result, "cannot read other: line 2 is not a finding");
    expect_output(result, "cannot read absent: No such file");
    expect_output(result, "0 errors, 2 warnings");
    expect_printed("$LACUNA findings --format junit cut 2>/dev/null" CASES,
                   "cut|unbound-read: a hole|system-out\ncut|the findings can be read|error\n");
    expect_failure("$LACUNA findings --format xml cut", 2, "it takes text, junit or github");
}
