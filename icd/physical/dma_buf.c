#include "icd/physical/dma_buf.h"

#include "base/log.h"

#include <fcntl.h>
#include <linux/udmabuf.h>
#include <sys/ioctl.h>
#include <unistd.h>

static int open_udmabuf(void)
{
    return open("/dev/udmabuf", O_RDWR | O_CLOEXEC);
}

bool lc_vk_dma_buf_is_available(void)
{
    int device = open_udmabuf();
    if (device >= 0)
        close(device);
    return device >= 0;
}

int lc_vk_dma_buf_wrap(int memfd, uint64_t size_B)
{
    int device = open_udmabuf();
    struct udmabuf_create request = {.memfd = memfd, .flags = UDMABUF_FLAGS_CLOEXEC, .size = size_B};
    int dma_buf = device >= 0 ? ioctl(device, UDMABUF_CREATE, &request) : -1;
    if (dma_buf < 0)
        lc_log_error("udmabuf could not make a dma-buf: %m");
    if (device >= 0)
        close(device);
    return dma_buf;
}
