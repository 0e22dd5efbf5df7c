/* How much memory the machine, and the container that the process is in, have for it. */
#pragma once

#include <stdint.h>

/* The machine's memory, or the tightest limit of the process's cgroups. */
uint64_t lc_host_memory_B(void);

/* An estimate of how much more can be touched now, before swapping begins or a cgroup's limit is met. */
uint64_t lc_host_available_B(void);
