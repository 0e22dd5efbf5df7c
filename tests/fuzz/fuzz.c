#include "tests/fuzz/fuzz.h"

#include <string.h>
#include <sys/stat.h>

static void *allocate(size_t size_B)
{
    void *memory = calloc(1, LC_MAX(size_B, 1U));
    FUZZ_CHECK(memory);
    return memory;
}

void *fuzz_copy(const void *data, size_t size_B, size_t padding_B)
{
    return memcpy(allocate(size_B + padding_B), data, size_B);
}

char *fuzz_read_file(const char *path, size_t *size_B)
{
    struct stat status;
    FILE *file = fopen(path, "rbe");
    FUZZ_CHECK(file && fstat(fileno(file), &status) == 0);
    *size_B = (size_t)status.st_size;
    char *data = allocate(*size_B + 1);
    FUZZ_CHECK(fread(data, 1, *size_B, file) == *size_B && fclose(file) == 0);
    return data;
}

void fuzz_write_file(const char *path, const char *mode, const void *data, size_t size_B)
{
    FILE *file = fopen(path, mode);
    FUZZ_CHECK(file && fwrite(data, 1, size_B, file) == size_B && fclose(file) == 0);
}
