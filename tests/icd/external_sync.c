/* Fences and semaphores as sync files. An eventfd stands in for another driver's: it too turns readable. */
#include "tests/support/harness.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/eventfd.h>
#include <unistd.h>

#define EXTENSIONS VKX_NAMES("VK_KHR_external_fence_fd", "VK_KHR_external_semaphore_fd")
#define FENCE_FILE VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT
#define SEMAPHORE_FILE VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT

enum { WORDS = 1 << 22, PATTERN = 0x5ca1ab1e };

static VkResult import_fence(VkFence fence, int fd)
{
    VkImportFenceFdInfoKHR info = {
        VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR, NULL, fence, VK_FENCE_IMPORT_TEMPORARY_BIT, FENCE_FILE, fd};
    return TEST_FUNCTION(vkImportFenceFdKHR)(vk->device, &info);
}

static VkResult import_semaphore(VkSemaphore semaphore, int fd)
{
    VkImportSemaphoreFdInfoKHR info = {VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR,
                                       NULL,
                                       semaphore,
                                       VK_SEMAPHORE_IMPORT_TEMPORARY_BIT,
                                       SEMAPHORE_FILE,
                                       fd};
    return TEST_FUNCTION(vkImportSemaphoreFdKHR)(vk->device, &info);
}

/* Returns the word that the work writes last. */
static const uint32_t *submit_fill(const struct vkx_sync *sync)
{
    struct vkx_buffer buffer = test_buffer(NULL, sizeof(uint32_t[WORDS]));
    VkCommandBuffer commands = vkx_begin(vk);
    vkCmdFillBuffer(commands, buffer.handle, 0, VK_WHOLE_SIZE, PATTERN);
    VKX_CHECK(vkEndCommandBuffer(commands));
    vkx_submit(vk, commands, sync);
    return (const uint32_t *)buffer.data + WORDS - 1;
}

DriverTest(sync_files, exporting_a_fence_follows_its_work_and_resets_it, .extensions = EXTENSIONS)
{
    VkExportFenceCreateInfo export = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, NULL, FENCE_FILE};
    VkFence fence;
    VKX_CHECK(
        vkCreateFence(vk->device, &(VkFenceCreateInfo){VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, &export}, NULL, &fence));
    VKX_OWN(vk, FENCE, fence);
    const uint32_t *last = submit_fill(&(struct vkx_sync){.fence = fence});
    int fd;
    VKX_CHECK(TEST_FUNCTION(vkGetFenceFdKHR)(
        vk->device, &(VkFenceGetFdInfoKHR){VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, NULL, fence, FENCE_FILE}, &fd));
    cr_assert_eq(vkGetFenceStatus(vk->device, fence), VK_NOT_READY);

    VkFence other = vkx_create_fence(vk);
    VKX_CHECK(import_fence(other, fd));
    VKX_CHECK(vkWaitForFences(vk->device, 1, &other, VK_TRUE, UINT64_MAX));
    cr_assert_eq(*last, PATTERN);
    VKX_CHECK(vkResetFences(vk->device, 1, &other));
    cr_assert_eq(vkGetFenceStatus(vk->device, other), VK_NOT_READY);
}

DriverTest(sync_files, a_semaphore_carries_its_signal_through_a_file_again_and_again, .extensions = EXTENSIONS)
{
    VkExportSemaphoreCreateInfo export = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, NULL, SEMAPHORE_FILE};
    VkSemaphore from, to = vkx_create_semaphore(vk);
    VKX_CHECK(vkCreateSemaphore(vk->device, &(VkSemaphoreCreateInfo){VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &export},
                                NULL, &from));
    VKX_OWN(vk, SEMAPHORE, from);
    const struct vkx_queue *other_queue = vkx_find_queue(vk, VK_QUEUE_TRANSFER_BIT, VK_QUEUE_GRAPHICS_BIT);
    for (uint32_t round = 0; round < 4; round++) {
        /* In odd rounds `to` is signalled directly, which shows that the import before was temporary. */
        const uint32_t *last = submit_fill(&(struct vkx_sync){.signal = {{round % 2 ? to : from}}});
        if (round % 2 == 0) {
            VkSemaphoreGetFdInfoKHR info = {VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, NULL, from, SEMAPHORE_FILE};
            int fd;
            VKX_CHECK(TEST_FUNCTION(vkGetSemaphoreFdKHR)(vk->device, &info, &fd));
            VKX_CHECK(import_semaphore(to, fd));
        }
        vkx_submit(vk, VK_NULL_HANDLE, &(struct vkx_sync){other_queue, .wait = {{to}}});
        VKX_CHECK(vkQueueWaitIdle(other_queue->handle));
        cr_assert_eq(*last, PATTERN, "round %u", round);
    }
}

struct late_signal {
    int fd;
    _Atomic bool sent;
};

static void *signal_late(void *data)
{
    struct late_signal *signal = data;
    usleep(20000);
    signal->sent = true;
    eventfd_write(signal->fd, 1);
    return NULL;
}

DriverTest(sync_files, an_import_follows_the_file_and_closes_it, .extensions = EXTENSIONS)
{
    struct late_signal signal = {eventfd(0, 0)};
    int given = dup(signal.fd);
    pthread_t thread;
    cr_assert_eq(pthread_create(&thread, NULL, signal_late, &signal), 0);
    VkFence fence = vkx_create_fence(vk);
    VKX_CHECK(import_fence(fence, given));
    VKX_CHECK(vkWaitForFences(vk->device, 1, &fence, VK_TRUE, UINT64_MAX));
    cr_assert(signal.sent);
    cr_assert_lt(fcntl(given, F_GETFD), 0);
    pthread_join(thread, NULL);
    close(signal.fd);
}

DriverTest(sync_files, a_closed_descriptor_is_refused, .extensions = EXTENSIONS, .breaks_rules = true)
{
    int closed = eventfd(0, 0);
    close(closed);
    VkFence fence = vkx_create_fence(vk);
    cr_assert_eq(import_fence(fence, closed), VK_ERROR_INVALID_EXTERNAL_HANDLE);
    test_expect_log("is not a sync file");
    cr_assert_eq(vkGetFenceStatus(vk->device, fence), VK_NOT_READY);
    cr_assert_eq(import_semaphore(vkx_create_semaphore(vk), -2), VK_ERROR_INVALID_EXTERNAL_HANDLE);
    test_expect_log("is not a sync file");
}
