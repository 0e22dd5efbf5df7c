/* Ranges of the process's address space that read as zero, and cost memory only where they are written. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { LC_HOST_HUGE_PAGE_B = 2 << 20 };

/* NULL: out of address space. */
void *lc_mapping_create(uint64_t size_B);
void lc_mapping_destroy(void *data, uint64_t size_B);

/* Whether a mapping of this size could be made now: a check before calling code that cannot cope with running out. */
bool lc_mapping_would_fit(uint64_t size_B);

/* Makes whole host pages of a mapping zero again, and gives their memory back. */
void lc_mapping_clear(void *data, uint64_t size_B);

/* lc_mapping_clear for at most a huge page, unless some of it is in memory: that would only be faulted in again. False:
 * nothing was done. */
bool lc_mapping_clear_if_absent(void *data, uint64_t size_B);

/* Gives back the host pages that lie wholly inside a range, which is all zero. Others may read it meanwhile. */
void lc_mapping_release(void *data, uint64_t size_B);

/* Puts the start of a file in place of the start of a mapping. After a failure the mapping can only be destroyed. */
bool lc_mapping_attach_file(void *data, uint64_t size_B, int fd);

/* Undoes that, in one step, and leaves the file's contents alone. */
void lc_mapping_detach_file(void *data, uint64_t size_B);

/* Makes a new mapping one that can be mapped a second time. After a failure it can only be destroyed. */
bool lc_mapping_share(void *data, uint64_t size_B);

/* lc_mapping_clear for such a one, wherever it is mapped. */
void lc_mapping_clear_shared(void *data, uint64_t size_B);

/* Asks for the host's huge pages where they lie wholly inside the range. */
void lc_mapping_prefer_huge_pages(uint8_t *data, uint64_t size_B);
