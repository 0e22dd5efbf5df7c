/* Dma-bufs, on a mock of the kernel's udmabuf device. Its dma-bufs are new open files of the memfd. */
#include "tests/support/harness.h"
#include "tests/support/mock_file.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/dma-buf.h>
#include <linux/udmabuf.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>

#define DMA_BUF VK_EXTERNAL_MEMORY_HANDLE_TYPE_DMA_BUF_BIT_EXT
#define WITH_DMA_BUFS .extensions = VKX_NAMES("VK_KHR_external_memory_fd", "VK_EXT_external_memory_dma_buf")

enum { SIZE_B = 1 << 16, LIMIT_B = 2 << 20 };

static int created_count;

/* The first word of a dma-buf as another device sees it. The CPU's view is the file's. */
static uint32_t devices_word;
static int open_accesses, interruptions;

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name) */

LC_EXPORT int open(const char *path, int flags, ...)
{
    if (strcmp(path, "/dev/udmabuf") == 0)
        return test_file_with("");
    if (strcmp(path, "/sys/module/udmabuf/parameters/size_limit_mb") == 0)
        return test_file_with("2\n");
    return openat(AT_FDCWD, path, flags, 0600);
}

static int reopen(int fd, int flags)
{
    char path[32];
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    return openat(AT_FDCWD, path, flags | O_CLOEXEC);
}

static int create_dma_buf(const struct udmabuf_create *request)
{
    int seals = fcntl((int)request->memfd, F_GET_SEALS);
    errno = EINVAL;
    if (request->size > LIMIT_B || request->size % getpagesize() || seals != F_SEAL_SHRINK)
        return -1;
    created_count++;
    return reopen((int)request->memfd, O_RDWR);
}

/* Every other call is interrupted. */
static int sync_dma_buf(int fd, const struct dma_buf_sync *request)
{
    errno = EINTR;
    if (interruptions++ % 2 == 0)
        return -1;
    bool ends = request->flags & DMA_BUF_SYNC_END;
    open_accesses += ends ? -1 : 1;
    if (ends && request->flags & DMA_BUF_SYNC_WRITE)
        return pread(fd, &devices_word, sizeof devices_word, 0) < 0;
    return !ends && request->flags & DMA_BUF_SYNC_READ && pwrite(fd, &devices_word, sizeof devices_word, 0) < 0;
}

LC_EXPORT int ioctl(int fd, unsigned long request, ...)
{
    va_list arguments;
    va_start(arguments, request);
    void *data = va_arg(arguments, void *);
    va_end(arguments);
    if (request == UDMABUF_CREATE)
        return create_dma_buf(data);
    return request == DMA_BUF_IOCTL_SYNC ? sync_dma_buf(fd, data) : (int)syscall(SYS_ioctl, fd, request, data);
}

/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

static VkResult try_memory(VkDeviceSize size_B, const void *chain, VkDeviceMemory *memory)
{
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, chain, size_B};
    VkResult result = vkAllocateMemory(vk->device, &info, NULL, memory);
    if (result == VK_SUCCESS)
        VKX_OWN(vk, DEVICE_MEMORY, *memory);
    return result;
}

static VkDeviceMemory exportable(VkDeviceSize size_B)
{
    VkDeviceMemory memory;
    VKX_CHECK(try_memory(
        size_B, &(VkExportMemoryAllocateInfo){VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, NULL, DMA_BUF}, &memory));
    return memory;
}

static VkResult try_export(VkDeviceMemory memory, int *fd)
{
    VkMemoryGetFdInfoKHR info = {VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, NULL, memory, DMA_BUF};
    return TEST_FUNCTION(vkGetMemoryFdKHR)(vk->device, &info, fd);
}

static VkResult try_import(int fd, VkDeviceMemory *memory)
{
    return try_memory(
        SIZE_B, &(VkImportMemoryFdInfoKHR){VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, NULL, DMA_BUF, fd}, memory);
}

static int foreign_dma_buf(void)
{
    int fd = test_file_with("");
    cr_assert_eq(ftruncate(fd, SIZE_B), 0);
    return fd;
}

DriverTest(dma_buf, each_export_is_the_same_buffer, WITH_DMA_BUFS)
{
    VkDeviceMemory memory = exportable(5000);
    int first, second;
    VKX_CHECK(try_export(memory, &first));
    close(first);
    VKX_CHECK(try_export(memory, &first));
    VKX_CHECK(try_export(memory, &second));
    cr_expect_eq(created_count, 1);
    cr_expect(first != second && lseek(first, 7, SEEK_SET) == lseek(second, 0, SEEK_CUR));
}

DriverTest(dma_buf, export_past_the_kernels_limit_names_it, WITH_DMA_BUFS)
{
    int fd;
    VKX_CHECK(try_export(exportable(LIMIT_B), &fd));
    cr_expect_eq(try_export(exportable(LIMIT_B + 1), &fd), VK_ERROR_TOO_MANY_OBJECTS);
    test_expect_log("limit is 2 MiB; raise /sys/module/udmabuf/parameters/size_limit_mb");
}

DriverTest(dma_buf, read_only_descriptor_is_refused_as_such, WITH_DMA_BUFS)
{
    int fd = reopen(foreign_dma_buf(), O_RDONLY);
    VkMemoryFdPropertiesKHR properties = {VK_STRUCTURE_TYPE_MEMORY_FD_PROPERTIES_KHR};
    cr_expect_eq(TEST_FUNCTION(vkGetMemoryFdPropertiesKHR)(vk->device, DMA_BUF, fd, &properties),
                 VK_ERROR_INVALID_EXTERNAL_HANDLE);
    test_expect_log("read-only");
    VkDeviceMemory memory;
    cr_expect_eq(try_import(fd, &memory), VK_ERROR_INVALID_EXTERNAL_HANDLE);
    test_expect_log("read-only");
    cr_expect_eq(close(fd), 0);
}

static void expect_coherence(VkDeviceMemory memory)
{
    VkBufferCreateInfo info = {
        VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        &(VkExternalMemoryBufferCreateInfo){VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, NULL, DMA_BUF},
        .size = SIZE_B,
        .usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT,
    };
    VkBuffer buffer;
    VKX_CHECK(vkCreateBuffer(vk->device, &info, NULL, &buffer));
    VKX_OWN(vk, BUFFER, buffer);
    VKX_CHECK(vkBindBufferMemory(vk->device, buffer, memory, 0));
    devices_word = 20;
    test_compute(&(struct test_compute_info) {
        GLSL(layout(binding = 0) buffer Data { uint word; }; void main() { word++; }), .bindings = {VKX_STORAGE_BUFFER(buffer)},
    });
    cr_expect_eq(devices_word, 21);

    devices_word = 30;
    uint32_t *word;
    VKX_CHECK(vkMapMemory(vk->device, memory, 0, SIZE_B, 0, (void **)&word));
    ++*word;
    vkUnmapMemory(vk->device, memory);
    cr_expect_eq(devices_word, 31);

    VKX_CHECK(vkMapMemory(vk->device, memory, 0, SIZE_B, 0, (void **)&word));
    vkx_destroy(vk, memory);
    cr_expect_eq(open_accesses, 0);
}

DriverTest(dma_buf, work_and_mappings_are_coherent_with_other_devices, WITH_DMA_BUFS)
{
    VkDeviceMemory memory;
    VKX_CHECK(try_import(foreign_dma_buf(), &memory));
    expect_coherence(memory);
    int fd;
    memory = exportable(SIZE_B);
    VKX_CHECK(try_export(memory, &fd));
    expect_coherence(memory);
}
