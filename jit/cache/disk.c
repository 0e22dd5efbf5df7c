#include "jit/cache/disk.h"

#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SUFFIX ".lacuna"

enum { DISK_BLOCK_B = 4096 };

struct path {
    char text[PATH_MAX];
};

static bool entry_path(struct path *path, const char *directory, struct lc_hash key, const char *ending)
{
    int length = snprintf(path->text, sizeof path->text, "%s/%02x/%016" PRIx64 "%016" PRIx64 SUFFIX "%s", directory,
                          (unsigned)(key.high >> 56), key.high, key.low, ending);
    return length > 0 && length < PATH_MAX;
}

/* The contents will be executed, so nobody else may have been able to write them. */
static bool is_trusted(const struct stat *status)
{
    return S_ISREG(status->st_mode) && status->st_uid == geteuid() && !(status->st_mode & (S_IWGRP | S_IWOTH));
}

static struct lc_code_record *read_record(int fd)
{
    struct stat status;
    if (fstat(fd, &status) != 0 || !is_trusted(&status) || status.st_size > LC_DISK_CACHE_FOLDER_B)
        return NULL;
    void *data = malloc((size_t)status.st_size + 1);
    ssize_t size_B = data ? read(fd, data, (size_t)status.st_size) : 0;
    struct lc_code_record *record = size_B > 0 ? lc_code_record_parse(data, (size_t)size_B) : NULL;
    free(data);
    return record;
}

struct lc_code_record *lc_disk_cache_load(const char *directory, struct lc_hash key)
{
    struct path path;
    int fd = entry_path(&path, directory, key, "") ? open(path.text, O_RDONLY | O_CLOEXEC | O_NONBLOCK) : -1;
    if (fd < 0)
        return NULL;
    struct lc_code_record *record = read_record(fd);
    if (record && lc_hash_equal(record->key, key)) {
        futimens(fd, NULL);
    } else {
        free(record);
        record = NULL;
    }
    close(fd);
    return record;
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

void lc_disk_cache_store(const char *directory, const struct lc_code_record *record)
{
    struct path path, draft;
    size_t size_B = lc_code_record_size_B(record);
    if (size_B > LC_DISK_CACHE_FOLDER_B || !entry_path(&path, directory, record->key, "") ||
        !entry_path(&draft, directory, record->key, ".XXXXXX") || !prepare_folder(path, size_B))
        return;
    int fd = mkostemp(draft.text, O_CLOEXEC);
    if (fd < 0)
        return;
    bool written = write(fd, record, size_B) == (ssize_t)size_B;
    if (close(fd) != 0 || !written || rename(draft.text, path.text) != 0)
        unlink(draft.text);
}
