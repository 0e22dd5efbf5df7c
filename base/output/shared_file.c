#include "base/output/shared_file.h"

#include "base/directory.h"
#include "base/file.h"
#include "base/output/run.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <string.h>
#include <unistd.h>

const char *lc_output_strerror(int error)
{
    switch (error) {
    case LC_ERRNO_FOREIGN: return "it holds something else";
    case LC_ERRNO_NOT_REGULAR: return "it is not a regular file";
    case LC_ERRNO_IN_USE: return "another run is writing there";
    case LC_ERRNO_HIDDEN: return "a sandbox hides it from this process";
    default: return strerror(error);
    }
}

bool lc_output_fail(const struct lc_output *output)
{
    lc_run_note_loss("cannot write %s to %s: %s", lc_output_name(output->kind), output->path,
                     lc_output_strerror(errno));
    return false;
}

/* ---- Opening ---- */

bool lc_output_is_file(int file, uint64_t file_system, uint64_t inode)
{
    struct stat status;
    return fstat(file, &status) == 0 && status.st_dev == file_system && status.st_ino == inode;
}

/* The reader of a named pipe would see its end between two findings, so a writer stays for the life of the process. */
static void keep_pipe_open(int file)
{
    static atomic_flag is_kept = ATOMIC_FLAG_INIT;
    if (!atomic_flag_test_and_set(&is_kept))
        lc_file_duplicate(file);
}

/* Standard output and error have a position of their own, from which the program would write over the findings. */
static int open_to_append(const char *path)
{
    struct stat status = {.st_mode = S_IFREG};
    bool exists = stat(path, &status) == 0;
    for (int stream = STDOUT_FILENO; exists && stream <= STDERR_FILENO; stream++) {
        if (lc_output_is_file(stream, status.st_dev, status.st_ino))
            return lc_file_duplicate(stream);
    }
    int file = lc_file_open(path, (S_ISREG(status.st_mode) ? O_RDWR : O_WRONLY) | O_APPEND | O_CREAT);
    if (file >= 0 && S_ISFIFO(status.st_mode))
        keep_pipe_open(file);
    return file;
}

static int open_path(const struct lc_output *output)
{
    if (output->kind == LC_OUTPUT_FRAMES)
        return lc_directory_prepare(output->path, ACCESSPERMS) ? lc_file_open(output->path, O_RDONLY) : -1;
    if (output->kind == LC_OUTPUT_FINDINGS)
        return open_to_append(output->path);
    return lc_file_open(output->path, O_RDWR | O_CREAT);
}

int lc_output_open(const struct lc_output *output)
{
    const struct lc_outer_run *run = lc_outer_run_that_names(output);
    if (!run)
        return open_path(output);
    const struct lc_run_output *named = &run->record->outputs[output->kind];
    errno = LC_ERRNO_HIDDEN;
    int file = named->origin.file_system == output->origin.file_system ? open_path(output) : -1;
    int error = errno;
    if (file < 0 && named->lent && lc_output_is_file(named->lent, named->file_system, named->inode))
        return lc_file_duplicate(named->lent);
    errno = error;
    return file;
}

bool lc_output_read_head(int file, char head[LC_OUTPUT_HEAD_B])
{
    struct stat status;
    errno = LC_ERRNO_NOT_REGULAR;
    if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode))
        return false;
    ssize_t size_B = pread(file, head, LC_OUTPUT_HEAD_B - 1, 0);
    if (size_B < 0)
        return false;
    for (char *zero; (zero = memchr(head, '\0', (size_t)size_B));)
        *zero = '?';
    head[size_B] = '\0';
    return true;
}

/* ---- Locks ---- */

/* Processes may share one open file through a lent descriptor, so turns are taken by a lock that belongs to the
 * process. It does not keep out other threads, and it ends when any of them closes the file: hence the mutex. */
static pthread_mutex_t turn_mutex = PTHREAD_MUTEX_INITIALIZER;

enum { TURN_BYTE, FIRST_PART_BYTE };

static void release_in_child(void)
{
    pthread_mutex_init(&turn_mutex, NULL);
}

__attribute__((constructor)) static void prepare_for_forks(void)
{
    pthread_atfork(NULL, NULL, release_in_child);
}

static struct flock lock_byte(int file, int command, short type, off_t byte)
{
    struct flock lock = {.l_type = type, .l_start = byte, .l_len = 1};
    int error = errno, result;
    while ((result = fcntl(file, command, &lock)) != 0 && errno == EINTR)
        ;
    errno = error;
    return result == 0 ? lock : (struct flock){.l_type = F_UNLCK};
}

void lc_output_lock(int file)
{
    pthread_mutex_lock(&turn_mutex);
    lock_byte(file, F_SETLKW, F_WRLCK, TURN_BYTE);
}

void lc_output_unlock(int file)
{
    lock_byte(file, F_SETLK, F_UNLCK, TURN_BYTE);
    pthread_mutex_unlock(&turn_mutex);
}

bool lc_output_use(int file, uint32_t part)
{
    lock_byte(file, F_OFD_SETLK, F_RDLCK, FIRST_PART_BYTE + (off_t)part);
    return lock_byte(file, F_OFD_GETLK, F_WRLCK, FIRST_PART_BYTE + (off_t)part).l_type == F_UNLCK;
}

void lc_output_stop_using(int file, uint32_t part)
{
    lock_byte(file, F_OFD_SETLK, F_UNLCK, FIRST_PART_BYTE + (off_t)part);
}

void lc_output_close(int file)
{
    if (file < 0)
        return;
    int error = errno;
    /* A forked child would keep the mark alive. */
    lc_output_stop_using(file, LC_OUTPUT_WHOLE);
    pthread_mutex_lock(&turn_mutex);
    close(file);
    pthread_mutex_unlock(&turn_mutex);
    errno = error;
}

/* ---- Writing ---- */

bool lc_output_write(int file, const void *bytes, size_t size_B, off_t offset_B)
{
    struct stat status;
    if (offset_B >= 0 && !lc_file_may_grow_to((uint64_t)offset_B + size_B))
        return false;
    if (offset_B < 0 && fstat(file, &status) == 0 && S_ISREG(status.st_mode) &&
        !lc_file_may_grow_to((uint64_t)status.st_size + size_B))
        return false;
    for (size_t done_B = 0; done_B < size_B;) {
        const char *rest = (const char *)bytes + done_B;
        ssize_t more_B = offset_B < 0 ? write(file, rest, size_B - done_B)
                                      : pwrite(file, rest, size_B - done_B, offset_B + (off_t)done_B);
        if (more_B < 0 && errno != EINTR)
            return false;
        done_B += (size_t)LC_MAX(more_B, 0);
    }
    return true;
}
