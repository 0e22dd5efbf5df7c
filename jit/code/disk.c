#include "jit/code/disk.h"

#include "base/arena.h"
#include "base/directory.h"
#include "base/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#define SUFFIX ".lacuna"

enum {
    DISK_BLOCK_B = 4096,
    KEY_DIGITS = 32,
    ABANDONED_AFTER_S = 3600, /* a draft, whose writer must have been killed */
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
    int fd = entry_path(&path, directory, key, "") ? lc_file_open(path.text, O_RDONLY | O_NONBLOCK | O_NOFOLLOW) : -1;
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

/* What follows the key and the suffix: nothing in an entry's name, something in a draft's. NULL: it is not our file. */
static const char *ending_of(const char *name)
{
    bool is_ours =
        strspn(name, "0123456789abcdef") == KEY_DIGITS && strncmp(name + KEY_DIGITS, SUFFIX, strlen(SUFFIX)) == 0;
    return is_ours ? name + KEY_DIGITS + strlen(SUFFIX) : NULL;
}

struct file {
    struct timespec used;
    uint64_t size_B;
    char name[NAME_MAX + 1];
};

struct listing {
    struct lc_arena arena;
    struct file *files; /* that may go */
    size_t count;
    uint64_t total_B; /* of all that are ours */
};

/* Also removes abandoned drafts. False: out of memory. */
static bool list_files(struct listing *listing, DIR *folder, const char *kept)
{
    for (struct dirent *entry; (entry = readdir(folder));) {
        struct stat status;
        const char *name = entry->d_name, *ending = ending_of(name);
        if (!ending || fstatat(dirfd(folder), name, &status, AT_SYMLINK_NOFOLLOW) != 0 || S_ISDIR(status.st_mode))
            continue;
        if (*ending && status.st_mtime < time(NULL) - ABANDONED_AFTER_S && unlinkat(dirfd(folder), name, 0) == 0)
            continue;
        struct file file = {status.st_mtim, lc_round_up((uint64_t)status.st_size, DISK_BLOCK_B)};
        listing->total_B += file.size_B;
        if (strcmp(name, kept) == 0)
            continue;
        snprintf(file.name, sizeof file.name, "%s", name);
        if (!(listing->files = lc_arena_grow(&listing->arena, listing->files, listing->count, sizeof file)))
            return false;
        listing->files[listing->count++] = file;
    }
    return true;
}

static int compare_use(const void *left, const void *right)
{
    struct timespec a = ((const struct file *)left)->used, b = ((const struct file *)right)->used;
    return a.tv_sec != b.tv_sec ? (a.tv_sec > b.tv_sec) - (a.tv_sec < b.tv_sec) : (int)(a.tv_nsec - b.tv_nsec);
}

/* Removes the oldest files but `kept`, until the folder is within its bound. */
static void make_room(DIR *folder, const char *kept)
{
    struct listing listing = {0};
    if (list_files(&listing, folder, kept) && listing.count && listing.total_B > LC_DISK_CACHE_FOLDER_B) {
        qsort(listing.files, listing.count, sizeof *listing.files, compare_use);
        for (size_t i = 0; i < listing.count && listing.total_B > LC_DISK_CACHE_FOLDER_B; i++) {
            /* Another process may have removed it first. */
            if (unlinkat(dirfd(folder), listing.files[i].name, 0) == 0 || errno == ENOENT)
                listing.total_B -= listing.files[i].size_B;
        }
    }
    lc_arena_finish(&listing.arena);
}

/* Readers see the whole file or none of it. It is not flushed: after a power failure, the checksum tells. */
static void write_record(const struct path *path, struct path *draft, const struct lc_code_record *record)
{
    int fd = lc_file_adopt(mkostemp(draft->text, O_CLOEXEC));
    if (fd < 0)
        return;
    size_t size_B = lc_code_record_size_B(record);
    bool written = write(fd, record, size_B) == (ssize_t)size_B;
    if (close(fd) != 0 || !written || rename(draft->text, path->text) != 0)
        unlink(draft->text);
}

void lc_disk_cache_store(const char *directory, const struct lc_code_record *record)
{
    struct path path, draft;
    if (lc_code_record_size_B(record) > LC_DISK_CACHE_FOLDER_B || !entry_path(&path, directory, record->key, "") ||
        !entry_path(&draft, directory, record->key, ".XXXXXX"))
        return;
    struct path folder_path = path;
    char *slash = strrchr(folder_path.text, '/');
    *slash = '\0';
    DIR *folder = lc_directory_prepare(folder_path.text, S_IRWXU) ? lc_file_open_directory(folder_path.text) : NULL;
    if (!folder)
        return;

    /* Room is made afterwards, so that the last of several writers sees what all have written. */
    write_record(&path, &draft, record);
    make_room(folder, slash + 1);
    closedir(folder);
}
