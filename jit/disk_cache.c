#include "jit/disk_cache.h"

#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#define SUFFIX ".lacuna"

enum { DISK_BLOCK_B = 4096 };

/* The code follows. The format needs no version: a key stands for the build that wrote it. */
struct header {
    struct lc_hash checksum; /* of the key, the entry point and the code */
    uint64_t entry_B;
};

struct path {
    char text[PATH_MAX];
};

static bool entry_path(struct path *path, const char *directory, struct lc_hash key, const char *ending)
{
    int length = snprintf(path->text, sizeof path->text, "%s/%02x/%016" PRIx64 "%016" PRIx64 SUFFIX "%s", directory,
                          (unsigned)(key.high >> 56), key.high, key.low, ending);
    return length > 0 && length < PATH_MAX;
}

static struct lc_hash checksum(struct lc_hash key, const struct lc_machine_code *code)
{
    return lc_hash_more(lc_hash_more(key, &code->entry_B, sizeof code->entry_B), code->bytes, code->size_B);
}

/* The contents will be executed, so nobody else may have been able to write them. */
static bool is_trusted(const struct stat *status)
{
    return S_ISREG(status->st_mode) && status->st_uid == geteuid() && !(status->st_mode & (S_IWGRP | S_IWOTH));
}

static bool read_entry(int fd, struct lc_hash key, struct lc_machine_code *code)
{
    struct stat status;
    struct header header;
    if (fstat(fd, &status) != 0 || !is_trusted(&status) || status.st_size <= (off_t)sizeof header ||
        status.st_size > LC_DISK_CACHE_FOLDER_B)
        return false;
    code->size_B = (size_t)status.st_size - sizeof header;
    code->bytes = malloc(code->size_B);
    if (code->bytes &&
        readv(fd, (struct iovec[]){{&header, sizeof header}, {code->bytes, code->size_B}}, 2) == status.st_size) {
        code->entry_B = header.entry_B;
        if (code->entry_B < code->size_B && lc_hash_equal(header.checksum, checksum(key, code)))
            return true;
    }
    free(code->bytes);
    return false;
}

bool lc_disk_cache_load(const char *directory, struct lc_hash key, struct lc_machine_code *code)
{
    struct path path;
    int fd = entry_path(&path, directory, key, "") ? open(path.text, O_RDONLY | O_CLOEXEC | O_NONBLOCK) : -1;
    if (fd < 0)
        return false;
    bool found = read_entry(fd, key, code);
    if (found)
        futimens(fd, NULL);
    close(fd);
    return found;
}

static bool is_older(struct timespec a, struct timespec b)
{
    return a.tv_sec != b.tv_sec ? a.tv_sec < b.tv_sec : a.tv_nsec < b.tv_nsec;
}

/* True if the folder was too full for `needed_B` more, and its oldest file has been removed. Only files with our suffix
 * count, those that a killed writer left included. */
static bool evict_one(DIR *folder, uint64_t needed_B)
{
    char oldest[NAME_MAX + 1] = "";
    struct timespec oldest_time = {0};
    rewinddir(folder);
    for (struct dirent *entry; (entry = readdir(folder));) {
        struct stat status;
        if (!strstr(entry->d_name, SUFFIX) || fstatat(dirfd(folder), entry->d_name, &status, AT_SYMLINK_NOFOLLOW) != 0)
            continue;
        needed_B += lc_round_up((uint64_t)status.st_size, DISK_BLOCK_B);
        if (!oldest[0] || is_older(status.st_mtim, oldest_time)) {
            snprintf(oldest, sizeof oldest, "%s", entry->d_name);
            oldest_time = status.st_mtim;
        }
    }
    return needed_B > LC_DISK_CACHE_FOLDER_B && unlinkat(dirfd(folder), oldest, 0) == 0;
}

/* Makes the folders of the file at `path`, and room in the last one. */
static bool prepare_folder(struct path path, uint64_t needed_B)
{
    for (char *slash = strchr(path.text + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path.text, S_IRWXU);
        *slash = '/';
    }
    *strrchr(path.text, '/') = '\0';
    DIR *folder = opendir(path.text);
    if (!folder)
        return false;
    while (evict_one(folder, lc_round_up(needed_B, DISK_BLOCK_B)))
        continue;
    closedir(folder);
    return true;
}

void lc_disk_cache_store(const char *directory, struct lc_hash key, const struct lc_machine_code *code)
{
    struct path path, draft;
    struct header header = {checksum(key, code), code->entry_B};
    size_t size_B = sizeof header + code->size_B;
    if (size_B > LC_DISK_CACHE_FOLDER_B || !entry_path(&path, directory, key, "") ||
        !entry_path(&draft, directory, key, ".XXXXXX") || !prepare_folder(path, size_B))
        return;
    int fd = mkostemp(draft.text, O_CLOEXEC);
    if (fd < 0)
        return;
    bool written =
        writev(fd, (struct iovec[]){{&header, sizeof header}, {code->bytes, code->size_B}}, 2) == (ssize_t)size_B;
    if (close(fd) != 0 || !written || rename(draft.text, path.text) != 0)
        unlink(draft.text);
}
