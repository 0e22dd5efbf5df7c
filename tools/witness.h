/* A signal that is sent to the command alone must be passed on to the program. One that is sent to their process group
 * must not, since the program has it already. The command cannot tell the two apart, so it asks a third member of the
 * group, whom nobody would signal alone. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

struct lc_witness {
    pid_t process; /* negative: it could not be started, and sees nothing */
    int socket;
};

/* The signals in question are blocked. `program` is the end of the command's own arguments. */
struct lc_witness lc_witness_start(char **program);
void lc_witness_stop(struct lc_witness witness);

/* Whether it has got the signal since it was last asked, or does in a moment: timeout(1), for one, signals first the
 * command and then the group. */
bool lc_witness_saw(struct lc_witness witness, int signal_number);
