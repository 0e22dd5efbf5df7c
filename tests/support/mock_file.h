/* For tests that stand in for open(). */
#pragma once

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* A descriptor from which `text` can be read. */
static inline int test_file_with(const char *text)
{
    int fd = memfd_create("mock", MFD_CLOEXEC);
    return pwrite(fd, text, strlen(text), 0) < 0 ? -1 : fd;
}
