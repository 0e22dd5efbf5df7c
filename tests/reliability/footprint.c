#include "tests/reliability/footprint.h"

#include "tests/reliability/program.h"

#include <dirent.h>
#include <inttypes.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int64_t count_entries(const char *path)
{
    DIR *dir = opendir(path);
    require(dir, "cannot open %s", path);
    int64_t count = 0;
    for (const struct dirent *entry; (entry = readdir(dir));)
        count += entry->d_name[0] != '.';
    closedir(dir);
    return count;
}

static FILE *open_file(const char *path)
{
    FILE *file = fopen(path, "re");
    require(file, "cannot open %s", path);
    return file;
}

/* A line is "start-end permissions offset device inode name". */
static void add_mappings(struct footprint *footprint)
{
    FILE *maps = open_file("/proc/self/maps");
    for (char line[4200]; fgets(line, sizeof line, maps); footprint->mappings++) {
        char *rest;
        uint64_t start = strtoull(line, &rest, 16), end = strtoull(rest + 1, &rest, 16);
        if (rest[3] == 'x' && !strpbrk(rest, "/["))
            footprint->code_B += (int64_t)(end - start);
    }
    fclose(maps);
}

static int64_t resident_B(void)
{
    FILE *file = open_file("/proc/self/statm");
    char line[128] = "";
    const char *second = fgets(line, sizeof line, file) ? strchr(line, ' ') : NULL;
    fclose(file);
    return second ? strtoll(second, NULL, 10) * sysconf(_SC_PAGESIZE) : 0;
}

struct footprint footprint_now(void)
{
    struct mallinfo2 heap = mallinfo2();
    struct footprint footprint = {
        .resident_B = resident_B(),
        .malloc_B = (int64_t)(heap.uordblks + heap.hblkhd),
        .threads = count_entries("/proc/self/task"),
        .descriptors = count_entries("/proc/self/fd") - 1,
    };
    add_mappings(&footprint);
    return footprint;
}

void require_nothing_left(const struct footprint *before)
{
    /* The kernel lists a thread for a moment after it has been joined. */
    for (int waited_ms = 0; count_entries("/proc/self/task") > before->threads && waited_ms < 5000; waited_ms++)
        usleep(1000);
    struct footprint after = footprint_now();
    require(after.threads == before->threads && after.descriptors == before->descriptors &&
                after.code_B == before->code_B,
            "left behind: %" PRId64 " threads, %" PRId64 " descriptors and %" PRId64 " bytes of code",
            after.threads - before->threads, after.descriptors - before->descriptors, after.code_B - before->code_B);
}
