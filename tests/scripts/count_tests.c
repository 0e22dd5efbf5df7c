#include "tests/support/shell.h"

#define COUNT_TESTS "python3 \"$SOURCE/scripts/lib/count_tests.py\" log"

TestSuite(count_tests, .init = scratch_enter, .fini = scratch_leave);

Test(count_tests, sums_criterion_tests_and_other_programs)
{
    write_file("log", "{\"result\": \"OK\", \"stderr\": \"Synthesis: Tested: 5 | Passing: 5 | Failing: 0\"}\n"
                      "{\"result\": \"FAIL\", \"stderr\": \"Synthesis: Tested: 9 | Passing: 7 | Failing: 2\"}\n"
                      "{\"result\": \"OK\", \"stdout\": \"\"}\n"
                      "{\"result\": \"SKIP\"}\n"
                      "{\"result\": \"TIMEOUT\"}\n");
    const struct shell_result *result = shell(COUNT_TESTS);
    expect_status(result, 1);
    cr_expect_str_eq(result->output, "13 passed, 3 failed\n");
}

Test(count_tests, running_nothing_is_no_success)
{
    write_file("log", "");
    expect_status(shell(COUNT_TESTS), 1);
}
