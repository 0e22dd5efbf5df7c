/* Dma-bufs: memory that the kernel shares with other devices. Its udmabuf device makes them out of a memfd. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

bool lc_dma_buf_is_available(void);

/* A new dma-buf of the start of a memfd that is sealed against shrinking; or -1, after logging why. `size_B` is whole
 * host pages. */
int lc_dma_buf_wrap(int memfd, uint64_t size_B);

enum lc_cpu_access { LC_CPU_ACCESS_BEGINS, LC_CPU_ACCESS_ENDS };

/* A mapping of a dma-buf agrees with what other devices see only between these two. */
void lc_dma_buf_sync(int fd, enum lc_cpu_access access);
