#include "memory/dma_buf.h"

#include "base/cgroup.h"
#include "base/file.h"
#include "base/log.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <linux/dma-buf.h>
#include <linux/udmabuf.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define PARAMETERS "/sys/module/udmabuf/parameters"

static int open_udmabuf(void)
{
    return lc_file_open("/dev/udmabuf", O_RDWR);
}

bool lc_dma_buf_is_available(void)
{
    int device = open_udmabuf();
    if (device >= 0)
        close(device);
    return device >= 0;
}

/* To a size past its limit, the kernel says only "invalid argument". */
static void explain_refusal(int error, uint64_t size_B)
{
    enum { DEFAULT_LIMIT_MIB = 64 };
    uint64_t set_MiB = lc_read_number(PARAMETERS, "size_limit_mb", "", 0);
    uint64_t limit_MiB = set_MiB ? set_MiB : DEFAULT_LIMIT_MIB;
    if (error == EINVAL && size_B > limit_MiB << 20)
        lc_log_error("cannot export %" PRIu64 " bytes as a dma-buf: udmabuf's limit is %" PRIu64
                     " MiB; raise " PARAMETERS "/size_limit_mb",
                     size_B, limit_MiB);
    else
        lc_log_error("cannot export memory as a dma-buf: %s", lc_file_explain(error));
}

int lc_dma_buf_wrap(int memfd, uint64_t size_B)
{
    int device = open_udmabuf();
    struct udmabuf_create request = {.memfd = memfd, .flags = UDMABUF_FLAGS_CLOEXEC, .size = size_B};
    int dma_buf = device >= 0 ? lc_file_adopt(ioctl(device, UDMABUF_CREATE, &request)) : -1;
    if (dma_buf < 0)
        explain_refusal(errno, size_B);
    if (device >= 0)
        close(device);
    return dma_buf;
}

void lc_dma_buf_sync(int fd, enum lc_cpu_access access)
{
    struct dma_buf_sync request = {DMA_BUF_SYNC_RW |
                                   (access == LC_CPU_ACCESS_BEGINS ? DMA_BUF_SYNC_START : DMA_BUF_SYNC_END)};
    while (ioctl(fd, DMA_BUF_IOCTL_SYNC, &request) != 0 && (errno == EINTR || errno == EAGAIN))
        continue;
}
