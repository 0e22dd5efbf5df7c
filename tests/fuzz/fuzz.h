/* What a fuzz target defines, and what the targets share. scripts/fuzz links them with libFuzzer; every other build
 * links them with replay.c. */
#pragma once

#include "base/util.h"

#include <stdio.h>
#include <stdlib.h>

/* Returns 0, or -1 to keep the input out of the corpus. A fault ends the process. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B);

/* Unlike assert(), it is in every build. */
#define FUZZ_CHECK(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: false: %s\n", __FILE__, __LINE__, #condition), abort()))

/* A copy from malloc, followed by `padding_B` zeros and by nothing else, so that a sanitizer sees each overrun. */
void *fuzz_copy(const void *data, size_t size_B, size_t padding_B);

/* The same, of a file, with one zero. */
char *fuzz_read_file(const char *path, size_t *size_B);

/* `mode` is fopen's. */
void fuzz_write_file(const char *path, const char *mode, const void *data, size_t size_B);

/* The `lacuna` command's main(). */
int fuzz_command_main(int argc, char **argv);
