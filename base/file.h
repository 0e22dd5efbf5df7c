/* Files of our own, in someone else's process. A program may run with its standard input, output or error closed, and
 * still use them, so none of ours keeps the descriptors 0 to 2. All are closed on exec. On failure each function gives
 * -1, NULL or false, with errno set. */
#pragma once

#include <dirent.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* As open(), with the mode 0666. */
int lc_file_open(const char *path, int flags);

/* The same as a stream. */
FILE *lc_file_open_stream(const char *path, int flags);

/* As opendir(). */
DIR *lc_file_open_directory(const char *path);

/* Another descriptor of the same open file. */
int lc_file_duplicate(int fd);

/* Takes over what any other call that opens a file has returned, -1 too, and gives the descriptor to use instead. */
int lc_file_adopt(int fd);

/* A memfd of zeros that can be sealed. */
int lc_file_create_in_memory(const char *name, uint64_t size_B);

/* Whether RLIMIT_FSIZE allows a file of this size. Passing it raises SIGXFSZ, which only our own threads block. */
bool lc_file_may_grow_to(uint64_t size_B);

/* As strerror(), but where a limit of the process was met, it names the limit. */
const char *lc_file_explain(int error);
