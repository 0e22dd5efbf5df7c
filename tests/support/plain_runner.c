/* Runs Criterion's tests under ThreadSanitizer, where Criterion's own runner cannot start: it maps memory at addresses
 * that the sanitizer has taken. Each test runs in a forked process. Options are ignored. */
#include <criterion/criterion.h>
#include <criterion/internal/ordered-set.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static atomic_bool failed;

void criterion_internal_test_setup(void)
{
}

void criterion_internal_test_main(void (*body)(void))
{
    body();
}

void criterion_internal_test_teardown(void)
{
}

void criterion_send_assert(struct criterion_assert_stats *assertion)
{
    if (assertion->passed)
        return;
    failed = true;
    dprintf(STDERR_FILENO, "%s:%u: %s\n", assertion->file, assertion->line, assertion->message);
}

void criterion_abort_test(void)
{
    _exit(EXIT_FAILURE);
}

static void call(void (*function)(void))
{
    if (function)
        function();
}

static bool passes(const struct criterion_suite *suite, const struct criterion_test *test)
{
    pid_t child = fork();
    if (child == 0) {
        call(suite->data ? suite->data->init : NULL);
        call(test->data->init);
        test->test();
        call(test->data->fini);
        call(suite->data ? suite->data->fini : NULL);
        exit(failed ? EXIT_FAILURE : EXIT_SUCCESS);
    }
    int status = -1;
    return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

int main(void)
{
    unsigned tested = 0, passing = 0;
    struct criterion_test_set *all = criterion_initialize();
    for (struct criterion_ordered_set_node *node = all->suites->first; node; node = node->next) {
        const struct criterion_suite_set *suite = (const void *)(node + 1);
        if (!suite->tests)
            continue;
        FOREACH_SET(const struct criterion_test *test, suite->tests)
        {
            bool passed = passes(&suite->suite, test);
            dprintf(STDERR_FILENO, "[%s] %s::%s\n", passed ? "PASS" : "FAIL", test->category, test->name);
            tested++;
            passing += passed;
        }
    }
    dprintf(STDERR_FILENO, "Synthesis: Tested: %u | Passing: %u | Failing: %u\n", tested, passing, tested - passing);
    criterion_finalize(all);
    return tested && passing == tested ? EXIT_SUCCESS : EXIT_FAILURE;
}
