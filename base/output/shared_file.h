/* An output's file or folder, which any number of threads and processes use at once. On failure these functions give
 * -1 or false, with errno set. */
#pragma once

#include "base/settings.h"

#include <sys/stat.h>

/* Reasons that the system has no number for. They stand in errno. */
enum { LC_ERRNO_FOREIGN = -1, LC_ERRNO_NOT_REGULAR = -2, LC_ERRNO_IN_USE = -3, LC_ERRNO_HIDDEN = -4 };

/* Notes that the output is lost, for the reason in errno. Returns false. */
bool lc_output_fail(const struct lc_output *output);
const char *lc_output_strerror(int error);

/* Creates it if it is missing, and changes nothing in it. Where the path fails, or leads elsewhere than it does for the
 * run that names the output, this takes the descriptor which that run has lent. */
int lc_output_open(const struct lc_output *output);
void lc_output_close(int file);

bool lc_output_is_file(int file, uint64_t file_system, uint64_t inode);

/* Reads the start of a regular file, as a string. */
enum { LC_OUTPUT_HEAD_B = 512 };
bool lc_output_read_head(int file, char head[LC_OUTPUT_HEAD_B]);

/* Those who write, or read it all, take turns. A thread holds one such lock at most. */
void lc_output_lock(int file);
void lc_output_unlock(int file);

/* Marks a part as in use until the descriptor is closed or the process dies. Any number can do that. False: another
 * descriptor has it marked too. Nobody replaces an output whose part LC_OUTPUT_WHOLE is in use. */
enum { LC_OUTPUT_WHOLE };
bool lc_output_use(int file, uint32_t part);
void lc_output_stop_using(int file, uint32_t part);

/* Writes it all, at the file's own position if `offset_B` is negative. It raises no SIGXFSZ. */
bool lc_output_write(int file, const void *bytes, size_t size_B, off_t offset_B);
