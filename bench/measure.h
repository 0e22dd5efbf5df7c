/* Timing a job. */
#pragma once

#include "bench/workload.h"

struct timing {
    double wall_ms;
    double cpu_ms; /* of all the process's threads */
};

struct timing timing_now(void);
struct timing timing_since(struct timing start);

/* The median time from submitting the job's commands until they are done. One submission goes first, untimed. */
struct timing measure(const struct job *job, uint32_t repeats);

/* Lets another program take turns between processes. After the untimed run it prints "ready". For each line of input it
 * then runs once, and prints "run WALL_MS CPU_MS". Returns the last run's time. */
struct timing measure_paced(const struct job *job);

/* A line of /proc/self/status, such as "VmRSS:". 0 if there is none. */
double process_memory_MiB(const char *field);
