#include "tools/witness.h"

#include "base/file.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOMENT_NS = 20 * 1000 * 1000 };

/* pkill(1) finds the command by its name or its arguments, and must not find the witness with it. */
static void drop_command_line(char **program)
{
    while (program[1])
        program++;
    memset(program_invocation_name, 0, (size_t)(strchr(*program, '\0') - program_invocation_name));
    prctl(PR_SET_NAME, "witness");
}

/* It ends when the command closes the socket, or dies. */
static void answer_questions(int socket)
{
    dup2(socket, STDIN_FILENO);
    closefrom(STDIN_FILENO + 1);
    for (int signal_number; read(STDIN_FILENO, &signal_number, sizeof signal_number) > 0;) {
        sigset_t asked;
        sigemptyset(&asked);
        sigaddset(&asked, signal_number);
        bool saw = sigtimedwait(&asked, NULL, &(struct timespec){.tv_nsec = MOMENT_NS}) > 0;
        send(STDIN_FILENO, &saw, sizeof saw, MSG_NOSIGNAL);
    }
    _exit(EXIT_SUCCESS);
}

struct lc_witness lc_witness_start(char **program)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0)
        return (struct lc_witness){-1, -1};
    pid_t process = fork();
    if (process == 0) {
        drop_command_line(program);
        answer_questions(ends[1]);
    }
    close(ends[1]);
    return (struct lc_witness){process, lc_file_adopt(ends[0])};
}

void lc_witness_stop(struct lc_witness witness)
{
    close(witness.socket);
    if (witness.process > 0 && kill(witness.process, SIGKILL) == 0)
        waitpid(witness.process, NULL, 0);
}

bool lc_witness_saw(struct lc_witness witness, int signal_number)
{
    /* It may have been stopped with the group. */
    bool saw = false;
    return witness.process > 0 && kill(witness.process, SIGCONT) == 0 &&
           send(witness.socket, &signal_number, sizeof signal_number, MSG_NOSIGNAL) > 0 &&
           read(witness.socket, &saw, sizeof saw) > 0 && saw;
}
