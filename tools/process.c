#include "tools/process.h"

#include "base/log.h"
#include "tools/commands.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

int lc_process_become(char **program)
{
    execvp(program[0], program);
    int error = errno;
    lc_log_error("cannot run \"%s\": %s", program[0], strerror(error));
    return error == ENOENT ? LC_EXIT_NOT_FOUND : LC_EXIT_CANNOT_EXECUTE;
}

static int await_child(pid_t child, const sigset_t *signals)
{
    int status = 0;
    while (waitpid(child, &status, WNOHANG) == 0) {
        /* The terminal sends its signals to the child as well. */
        siginfo_t received;
        if (sigwaitinfo(signals, &received) > 0 && received.si_signo != SIGCHLD && received.si_code != SI_KERNEL)
            kill(child, received.si_signo);
    }
    return status;
}

/* `awaited` ends with 0. All but SIGCHLD are passed on to the child. */
static int run_child(int (*body)(void *data), void *data, const int *awaited)
{
    sigset_t signals, before;
    sigemptyset(&signals);
    for (; *awaited; awaited++)
        sigaddset(&signals, *awaited);
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &signals, &before);

    pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        sigprocmask(SIG_SETMASK, &before, NULL);
        _exit(body(data));
    }
    if (child < 0)
        lc_log_error("cannot start a process: %s", strerror(errno));
    int status = child < 0 ? W_EXITCODE(LC_EXIT_CANNOT_PREPARE, 0) : await_child(child, &signals);
    sigprocmask(SIG_SETMASK, &before, NULL);
    return status;
}

static int become(void *program)
{
    return lc_process_become((char **)program);
}

int lc_process_run(char **program)
{
    return run_child(become, (void *)program,
                     (const int[]){SIGCHLD, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2, 0});
}

int lc_process_call(int (*body)(void *data), void *data)
{
    return run_child(body, data, (const int[]){SIGCHLD, 0});
}

int lc_process_pass_on(int status)
{
    if (WIFEXITED(status))
        return WEXITSTATUS(status);
    /* A core file of ours would replace the child's. */
    setrlimit(RLIMIT_CORE, &(struct rlimit){0});
    signal(WTERMSIG(status), SIG_DFL);
    raise(WTERMSIG(status));
    return 128 + WTERMSIG(status);
}
