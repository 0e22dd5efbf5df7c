/* Dma-bufs, which the kernel's udmabuf device makes out of shared memory. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

bool lc_vk_dma_buf_is_available(void);

/* A new dma-buf of the start of a memfd that is sealed against shrinking, or -1. `size_B` is whole host pages. */
int lc_vk_dma_buf_wrap(int memfd, uint64_t size_B);
