#include "device/runtime/shared_timeline.h"

#include "base/file.h"
#include "base/log.h"
#include "base/util.h"
#include "device/runtime/futex.h"
#include "device/runtime/sync.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>

/* It changes with the layout of the file. */
#define MAGIC UINT64_C(0x316e79736e63616c)

/* A file that shrank would raise SIGBUS in all who map it. */
enum { SEALS = F_SEAL_SHRINK | F_SEAL_GROW };

struct file {
    uint64_t magic;
    uint32_t kind;
    atomic_uint signal_count; /* a futex, which the value is too wide to be */
    struct lc_payload payload;
};

struct lc_shared_timeline {
    struct file *file;
    int fd;
    atomic_uint references;
    atomic_bool is_exposed;
};

static const char *const kind_names[] = {
    [LC_PAYLOAD_BINARY_SEMAPHORE] = "binary semaphore",
    [LC_PAYLOAD_TIMELINE_SEMAPHORE] = "timeline semaphore",
    [LC_PAYLOAD_FENCE] = "fence",
};

/* Takes over what a call that opens a file has returned. NULL: errno says why. */
static struct lc_shared_timeline *map_file(int fd)
{
    if (fd < 0)
        return NULL;
    struct lc_shared_timeline *shared = malloc(sizeof *shared);
    struct file *file = shared ? mmap(NULL, sizeof *file, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0) : MAP_FAILED;
    if (file == MAP_FAILED) {
        int error = errno;
        free(shared);
        close(fd);
        errno = error;
        return NULL;
    }
    *shared = (struct lc_shared_timeline){file, fd, .references = 1};
    return shared;
}

VkResult lc_shared_timeline_create(enum lc_payload_kind kind, struct lc_shared_timeline **shared)
{
    struct lc_shared_timeline *made = map_file(lc_file_create_in_memory("lacuna-sync", sizeof(struct file)));
    if (!made || fcntl(made->fd, F_ADD_SEALS, SEALS) != 0) {
        lc_log_error("cannot make the file that an exportable %s needs: %s", kind_names[kind], lc_file_explain(errno));
        lc_shared_timeline_unref(made);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    made->file->magic = MAGIC;
    made->file->kind = kind;
    *shared = made;
    return VK_SUCCESS;
}

static bool holds_payload(int fd, enum lc_payload_kind kind)
{
    struct file file;
    int seals = fcntl(fd, F_GET_SEALS);
    return seals >= 0 && (seals & SEALS) == SEALS && (fcntl(fd, F_GETFL) & O_ACCMODE) == O_RDWR &&
           pread(fd, &file, sizeof file, 0) == sizeof file && file.magic == MAGIC && file.kind == kind;
}

VkResult lc_shared_timeline_import(enum lc_payload_kind kind, int fd, struct lc_shared_timeline **shared)
{
    if (!holds_payload(fd, kind)) {
        lc_log_error("the file descriptor %d is not a %s that Lacuna has exported", fd, kind_names[kind]);
        return VK_ERROR_INVALID_EXTERNAL_HANDLE;
    }
    if (!(*shared = map_file(lc_file_duplicate(fd)))) {
        lc_log_error("cannot import a %s: %s", kind_names[kind], lc_file_explain(errno));
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    (*shared)->is_exposed = true;
    close(fd);
    return VK_SUCCESS;
}

int lc_shared_timeline_export(struct lc_shared_timeline *shared)
{
    int fd = lc_file_duplicate(shared->fd);
    if (fd < 0)
        lc_log_error("cannot export a semaphore or a fence: %s", lc_file_explain(errno));
    else
        shared->is_exposed = true;
    return fd;
}

void lc_shared_timeline_ref(struct lc_shared_timeline *shared)
{
    if (shared)
        shared->references++;
}

void lc_shared_timeline_unref(struct lc_shared_timeline *shared)
{
    if (!shared || --shared->references)
        return;
    munmap(shared->file, sizeof *shared->file);
    close(shared->fd);
    free(shared);
}

struct lc_payload *lc_shared_payload(const struct lc_shared_timeline *shared)
{
    return &shared->file->payload;
}

bool lc_point_is_exposed(struct lc_sync_point point)
{
    return point.shared && point.shared->is_exposed;
}

/* One who sees the value may destroy the semaphore at once. */
void lc_shared_timeline_signal(struct lc_shared_timeline *shared, uint64_t value)
{
    struct file *file = shared->file;
    lc_shared_timeline_ref(shared);
    file->payload.timeline.value = value;
    file->signal_count++;
    syscall(SYS_futex, &file->signal_count, FUTEX_WAKE, INT32_MAX);
    lc_shared_timeline_unref(shared);
}

/* False: the kernel, which has this from Linux 5.16 on, cannot wait for so many futexes. */
static bool sleep_on_all(const struct lc_sync_point *points, uint32_t count, atomic_uint *is_woken,
                         uint64_t deadline_ns)
{
    struct futex_waitv futexes[FUTEX_WAITV_MAX];
    uint32_t futex_count = 0;
    futexes[futex_count++] = (struct futex_waitv){false, (uintptr_t)is_woken, FUTEX_32 | FUTEX_PRIVATE_FLAG};
    for (uint32_t i = 0; i < count; i++) {
        if (!points[i].shared)
            continue;
        if (futex_count == LC_COUNT(futexes))
            return false;
        /* The count is read before the value, so a signal in between makes the kernel return at once. */
        atomic_uint *signal_count = &points[i].shared->file->signal_count;
        futexes[futex_count++] = (struct futex_waitv){*signal_count, (uintptr_t)signal_count, FUTEX_32};
        if (lc_point_is_reached(points[i]))
            return true;
    }
    struct timespec time;
    return syscall(SYS_futex_waitv, futexes, futex_count, 0, lc_deadline(&time, deadline_ns), CLOCK_MONOTONIC) >= 0 ||
           errno == EAGAIN || errno == EINTR || errno == ETIMEDOUT;
}

void lc_shared_timelines_sleep(const struct lc_sync_point *points, uint32_t count, atomic_uint *is_woken,
                               uint64_t deadline_ns)
{
    if (sleep_on_all(points, count, is_woken, deadline_ns))
        return;
    uint64_t next_look_ns = lc_now_ns() + LC_SHARED_POLL_NS;
    lc_futex_wait(is_woken, LC_MIN(deadline_ns, next_look_ns));
}
