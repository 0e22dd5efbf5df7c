#include "examples/common/program.h"

#include "examples/common/vkx.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

uint32_t vkx_parse_count(const char *option, const char *text, uint32_t most)
{
    char *end;
    long long value = strtoll(text, &end, 10);
    if (*end || value < 1 || value > most)
        vkx_fail("%s takes a whole number from 1 to %u, not \"%s\"", option, most, text);
    return (uint32_t)value;
}

void vkx_make_directory(const char *path)
{
    if (mkdir(path, 0777) != 0 && errno != EEXIST)
        vkx_fail("cannot make the directory %s: %s", path, strerror(errno));
}
