/* Timing a job. */
#pragma once

#include "bench/workload.h"

struct timing {
    double wall_ms;
    double cpu_ms; /* of all the process's threads */
};

/* The median time from submitting the job's commands until they are done. One submission goes first, untimed, since
 * drivers compile code and touch memory on first use. */
struct timing measure(const struct job *job, uint32_t repeats);
