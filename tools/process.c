#include "tools/process.h"

#include "base/file.h"
#include "base/log.h"
#include "tools/witness.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* ---- Signals ---- */

static struct {
    bool are_held;
    sigset_t awaited;
    sigset_t received;

    /* As the command got them, and the program does. */
    sigset_t mask;
    sighandler_t child_handler;
} signals;

static void hold_signals(void)
{
    /* These concern this process itself, or stop and continue it with its group. */
    static const int own[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGSYS, SIGPIPE, SIGTSTP, SIGTTIN, SIGTTOU, SIGCONT};
    if (signals.are_held)
        return;
    signals.are_held = true;
    sigfillset(&signals.awaited);
    for (size_t i = 0; i < LC_COUNT(own); i++)
        sigdelset(&signals.awaited, own[i]);
    signals.child_handler = signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &signals.awaited, &signals.mask);
    /* A write past the limit on file size is to fail, and no more. */
    sigdelset(&signals.awaited, SIGXFSZ);
}

static bool take_pending(int signal_number)
{
    sigset_t one;
    sigemptyset(&one);
    sigaddset(&one, signal_number);
    return sigtimedwait(&one, NULL, &(struct timespec){0}) > 0;
}

static void forward(int signal_number, pid_t child, struct lc_witness witness)
{
    sigaddset(&signals.received, signal_number);
    bool was_for_group = lc_witness_saw(witness, signal_number);
    /* What the witness saw may be a later one, which is still pending here. */
    while (was_for_group && take_pending(signal_number))
        lc_witness_saw(witness, signal_number);
    if (!was_for_group || getpgid(child) != getpgrp())
        kill(child, signal_number);
}

int lc_process_interruption(void)
{
    static const int requests[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM};
    sigset_t pending;
    sigpending(&pending);
    for (size_t i = 0; i < LC_COUNT(requests); i++) {
        struct sigaction action;
        sigaction(requests[i], NULL, &action);
        if (action.sa_handler != SIG_IGN &&
            (sigismember(&signals.received, requests[i]) || sigismember(&pending, requests[i])))
            return requests[i];
    }
    return 0;
}

/* ---- The program ---- */

static int explain_failure(const char *name, int error)
{
    lc_log_error("cannot run \"%s\": %s", name, strerror(error));
    return error == ENOENT ? LC_EXIT_NOT_FOUND : LC_EXIT_CANNOT_EXECUTE;
}

int lc_process_become(char **program)
{
    execvp(program[0], program);
    return explain_failure(program[0], errno);
}

/* Waits for a word from the command, and answers only if the program cannot be executed. */
static void start_in_child(char **program, struct lc_streams streams, int socket)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (read(socket, &(char){0}, 1) != 1)
        _exit(LC_EXIT_CANNOT_PREPARE);
    const int files[] = {streams.input, streams.output, streams.errors};
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++) {
        if (files[stream])
            dup2(files[stream], stream);
    }
    signal(SIGCHLD, signals.child_handler);
    sigprocmask(SIG_SETMASK, &signals.mask, NULL);
    execvp(program[0], program);
    send(socket, &errno, sizeof errno, MSG_NOSIGNAL);
    _exit(LC_EXIT_CANNOT_EXECUTE);
}

/* They share the command's process group, so only /proc tells who they are. A stopped process starts no more. */
static void kill_with_descendants(pid_t process)
{
    char pattern[64], *word = NULL;
    size_t capacity = 0;
    glob_t lists = {0};
    kill(process, SIGSTOP);
    snprintf(pattern, sizeof pattern, "/proc/%d/task/*/children", process);
    glob(pattern, 0, NULL, &lists);
    for (size_t i = 0; i < lists.gl_pathc; i++) {
        FILE *children = lc_file_open_stream(lists.gl_pathv[i], O_RDONLY);
        for (pid_t child; children && getdelim(&word, &capacity, ' ', children) > 0;) {
            if ((child = (pid_t)strtol(word, NULL, 10)) > 0)
                kill_with_descendants(child);
        }
        if (children)
            fclose(children);
    }
    globfree(&lists);
    free(word);
    kill(process, SIGKILL);
}

/* Returns the next signal, or with limited patience perhaps none. Counting the waits, and not reading a clock, leaves
 * out the time for which the user has suspended the command. */
static int await_signal(struct lc_patience patience, uint64_t *idle_ns)
{
    enum { POLL_NS = 100000000 };
    if (!patience.time_ns)
        return sigwaitinfo(&signals.awaited, NULL);
    int signal_number = sigtimedwait(&signals.awaited, NULL, &(struct timespec){0, POLL_NS});
    if (signal_number < 0 && errno == EAGAIN)
        *idle_ns = atomic_exchange(patience.has_progress, false) ? 0 : *idle_ns + POLL_NS;
    return signal_number;
}

/* The witness is younger than the child, and older than the program: it sees no signal that the child has missed, and
 * each that the program gets. */
static struct lc_ending supervise(pid_t child, char **program, int socket, struct lc_patience patience)
{
    struct lc_witness witness = lc_witness_start(program);
    int error, status = 0;
    bool has_failed = send(socket, "", 1, MSG_NOSIGNAL) == 1 && read(socket, &error, sizeof error) == sizeof error;
    bool has_timed_out = false;
    for (uint64_t idle_ns = 0; waitpid(child, &status, WNOHANG) == 0;) {
        if (idle_ns > patience.time_ns) {
            kill_with_descendants(child);
            has_timed_out = true;
        }
        int signal_number = await_signal(patience, &idle_ns);
        if (signal_number > 0 && signal_number != SIGCHLD)
            forward(signal_number, child, witness);
    }
    lc_witness_stop(witness);
    return (struct lc_ending){has_failed ? W_EXITCODE(explain_failure(program[0], error), 0) : status, !has_failed,
                              has_timed_out};
}

struct lc_ending lc_process_run(char **program, struct lc_streams streams, struct lc_patience patience)
{
    hold_signals();
    int ends[2] = {-1, -1};
    pid_t child = socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) == 0 ? fork() : -1;
    if (child == 0) {
        close(ends[0]);
        start_in_child(program, streams, lc_file_adopt(ends[1]));
    }
    if (child < 0)
        lc_log_error("cannot start a process: %s", strerror(errno));
    close(ends[1]);
    int socket = lc_file_adopt(ends[0]);
    struct lc_ending ending = {W_EXITCODE(LC_EXIT_CANNOT_PREPARE, 0)};
    if (child > 0)
        ending = supervise(child, program, socket, patience);
    close(socket);
    return ending;
}

int lc_process_pass_on(int status)
{
    if (WIFEXITED(status))
        return WEXITSTATUS(status);
    /* A core file of ours would replace the child's. */
    setrlimit(RLIMIT_CORE, &(struct rlimit){0});
    signal(WTERMSIG(status), SIG_DFL);
    raise(WTERMSIG(status));
    sigset_t one;
    sigemptyset(&one);
    sigaddset(&one, WTERMSIG(status));
    sigprocmask(SIG_UNBLOCK, &one, NULL);
    return 128 + WTERMSIG(status);
}
