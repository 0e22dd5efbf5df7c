/* fork() waits for the threads that delay it. */
#include "base/fork.h"

#include <criterion/criterion.h>
#include <sched.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

static atomic_uint inside, rounds;
static atomic_bool stopping;

/* Several of these leave no moment at which none is inside, unless a fork keeps them out. */
static void *keep_delaying(void *unused)
{
    while (!stopping) {
        struct lc_fork_delay delay;
        lc_delay_forks(&delay);
        inside++;
        rounds++;
        usleep(500);
        inside--;
        lc_allow_forks(&delay);
    }
    return NULL;
}

static void expect_success(pid_t child)
{
    int status;
    cr_assert(child > 0 && waitpid(child, &status, 0) == child);
    cr_expect_eq(status, 0);
}

Test(fork, a_child_finds_no_work_half_done_and_can_delay_forks_itself, .timeout = 60)
{
    enum { THREADS = 3, FORKS = 10 };
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        cr_assert_eq(pthread_create(&threads[i], NULL, keep_delaying, NULL), 0);
    for (int i = 0; i < FORKS; i++) {
        for (unsigned seen = rounds; rounds == seen;)
            sched_yield();
        pid_t child = fork();
        if (child == 0) {
            struct lc_fork_delay delay;
            lc_delay_forks(&delay);
            lc_allow_forks(&delay);
            _exit((int)inside);
        }
        expect_success(child);
    }
    stopping = true;
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
}

Test(fork, a_thread_does_not_wait_for_itself, .timeout = 60)
{
    struct lc_fork_delay delay;
    lc_delay_forks(&delay);
    pid_t child = fork();
    lc_allow_forks(&delay);
    if (child == 0)
        _exit(0);
    expect_success(child);
}
