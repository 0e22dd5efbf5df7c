#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

static void close_keeping_errno(int fd)
{
    int error = errno;
    close(fd);
    errno = error;
}

int lc_file_duplicate(int fd)
{
    return fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
}

int lc_file_adopt(int fd)
{
    if (fd < 0 || fd > STDERR_FILENO)
        return fd;
    int moved = lc_file_duplicate(fd);
    close_keeping_errno(fd);
    return moved;
}

int lc_file_open(const char *path, int flags)
{
    return lc_file_adopt(open(path, flags | O_CLOEXEC | O_NOCTTY, 0666));
}

FILE *lc_file_open_stream(const char *path, int flags)
{
    static const char *const modes[O_ACCMODE + 1] = {[O_RDONLY] = "r", [O_WRONLY] = "w", [O_RDWR] = "r+"};
    int fd = lc_file_open(path, flags);
    if (fd < 0)
        return NULL;
    FILE *stream = fdopen(fd, modes[flags & O_ACCMODE]);
    if (!stream)
        close_keeping_errno(fd);
    return stream;
}

DIR *lc_file_open_directory(const char *path)
{
    int fd = lc_file_open(path, O_RDONLY | O_DIRECTORY);
    if (fd < 0)
        return NULL;
    DIR *directory = fdopendir(fd);
    if (!directory)
        close_keeping_errno(fd);
    return directory;
}

bool lc_file_may_grow_to(uint64_t size_B)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && size_B <= limit.rlim_cur)
        return true;
    errno = EFBIG;
    return false;
}

int lc_file_create_in_memory(const char *name, uint64_t size_B)
{
    int fd = lc_file_may_grow_to(size_B) ? lc_file_adopt(memfd_create(name, MFD_CLOEXEC | MFD_ALLOW_SEALING)) : -1;
    if (fd < 0 || ftruncate(fd, (off_t)size_B) == 0)
        return fd;
    close_keeping_errno(fd);
    return -1;
}

const char *lc_file_explain(int error)
{
    switch (error) {
    case EMFILE: return "the process has run out of file descriptors (ulimit -n)";
    case EFBIG: return "it is larger than the process's limit on file size (ulimit -f)";
    default: return strerror(error);
    }
}
