/* Fences and semaphores as file descriptors. An eventfd stands in for another driver's sync file: it too turns
 * readable. */
#include "tests/support/harness.h"

#include <dirent.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define EXTENSIONS VKX_NAMES("VK_KHR_external_fence_fd", "VK_KHR_external_semaphore_fd")
#define FENCE_FILE VK_EXTERNAL_FENCE_HANDLE_TYPE_SYNC_FD_BIT
#define SEMAPHORE_FILE VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_SYNC_FD_BIT
#define FENCE_OPAQUE VK_EXTERNAL_FENCE_HANDLE_TYPE_OPAQUE_FD_BIT
#define SEMAPHORE_OPAQUE VK_EXTERNAL_SEMAPHORE_HANDLE_TYPE_OPAQUE_FD_BIT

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

/* ---- Opaque file descriptors ---- */

static VkResult try_exportable_fence(VkFence *fence)
{
    VkExportFenceCreateInfo export = {VK_STRUCTURE_TYPE_EXPORT_FENCE_CREATE_INFO, NULL, FENCE_OPAQUE};
    return vkCreateFence(vk->device, &(VkFenceCreateInfo){VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, &export}, NULL, fence);
}

static VkSemaphore exportable_semaphore(VkSemaphoreType type)
{
    VkSemaphoreTypeCreateInfo typed = {VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, NULL, type};
    VkExportSemaphoreCreateInfo export = {VK_STRUCTURE_TYPE_EXPORT_SEMAPHORE_CREATE_INFO, &typed, SEMAPHORE_OPAQUE};
    VkSemaphore semaphore;
    VKX_CHECK(vkCreateSemaphore(vk->device, &(VkSemaphoreCreateInfo){VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, &export},
                                NULL, &semaphore));
    VKX_OWN(vk, SEMAPHORE, semaphore);
    return semaphore;
}

static int export_fence(VkFence fence)
{
    VkFenceGetFdInfoKHR info = {VK_STRUCTURE_TYPE_FENCE_GET_FD_INFO_KHR, NULL, fence, FENCE_OPAQUE};
    int fd;
    VKX_CHECK(TEST_FUNCTION(vkGetFenceFdKHR)(vk->device, &info, &fd));
    return fd;
}

static int export_semaphore(VkSemaphore semaphore)
{
    VkSemaphoreGetFdInfoKHR info = {VK_STRUCTURE_TYPE_SEMAPHORE_GET_FD_INFO_KHR, NULL, semaphore, SEMAPHORE_OPAQUE};
    int fd;
    VKX_CHECK(TEST_FUNCTION(vkGetSemaphoreFdKHR)(vk->device, &info, &fd));
    return fd;
}

static VkResult share_fence(VkFence fence, int fd, VkFenceImportFlags flags)
{
    VkImportFenceFdInfoKHR info = {VK_STRUCTURE_TYPE_IMPORT_FENCE_FD_INFO_KHR, NULL, fence, flags, FENCE_OPAQUE, fd};
    return TEST_FUNCTION(vkImportFenceFdKHR)(vk->device, &info);
}

static VkResult share_semaphore(VkSemaphore semaphore, int fd, VkSemaphoreImportFlags flags)
{
    VkImportSemaphoreFdInfoKHR info = {
        VK_STRUCTURE_TYPE_IMPORT_SEMAPHORE_FD_INFO_KHR, NULL, semaphore, flags, SEMAPHORE_OPAQUE, fd};
    return TEST_FUNCTION(vkImportSemaphoreFdKHR)(vk->device, &info);
}

static uint32_t count_entries(const char *path)
{
    DIR *directory = opendir(path);
    cr_assert_not_null(directory);
    uint32_t count = 0;
    while (readdir(directory))
        count++;
    closedir(directory);
    return count;
}

enum { FENCES = 5, SYNC_FILE = FENCES, NO_PAYLOAD };

/* A payload is named by the fence that was created with it. */
struct fence_model {
    VkFence fences[FENCES];
    uint32_t permanent[FENCES], temporary[FENCES];
    bool is_signalled[FENCES + 1];
};

static uint32_t payload_of(const struct fence_model *model, uint32_t i)
{
    return model->temporary[i] == NO_PAYLOAD ? model->permanent[i] : model->temporary[i];
}

static void change_a_fence(struct fence_model *model, struct test_random *random)
{
    uint32_t i = test_random_below(random, FENCES), other = test_random_below(random, FENCES);
    uint32_t action = test_random_below(random, 16), source = payload_of(model, other);
    if (action < 5) {
        VKX_CHECK(vkResetFences(vk->device, 1, &model->fences[i]));
        model->temporary[i] = NO_PAYLOAD;
        model->is_signalled[model->permanent[i]] = false;
    } else if (action < 10 && !model->is_signalled[payload_of(model, i)]) {
        vkx_submit(vk, VK_NULL_HANDLE, &(struct vkx_sync){.fence = model->fences[i]});
        VKX_CHECK(vkQueueWaitIdle(vk->queue->handle));
        model->is_signalled[payload_of(model, i)] = true;
    } else if (action == 10) {
        VKX_CHECK(import_fence(model->fences[i], -1));
        model->temporary[i] = SYNC_FILE;
    } else if (action > 10 && source != SYNC_FILE) {
        bool for_good = action == 11;
        VKX_CHECK(share_fence(model->fences[i], export_fence(model->fences[other]),
                              for_good ? 0 : VK_FENCE_IMPORT_TEMPORARY_BIT));
        model->temporary[i] = for_good ? NO_PAYLOAD : source;
        model->permanent[i] = for_good ? source : model->permanent[i];
    }
}

/* The validation layer does not follow what is done to a payload through another fence. */
DriverTest(opaque, fences_act_as_their_payloads_do_and_leave_no_descriptor_open, .extensions = EXTENSIONS,
           .breaks_rules = true)
{
    uint32_t open_count = count_entries("/proc/self/fd");
    for (uint32_t seed = 0; seed < 20; seed++) {
        struct test_random random = {seed};
        struct fence_model model = {.is_signalled[SYNC_FILE] = true};
        for (uint32_t i = 0; i < FENCES; i++) {
            VKX_CHECK(try_exportable_fence(&model.fences[i]));
            model.permanent[i] = i;
            model.temporary[i] = NO_PAYLOAD;
        }
        for (uint32_t step = 0; step < 100; step++) {
            change_a_fence(&model, &random);
            for (uint32_t i = 0; i < FENCES; i++)
                TEST_CHECK((vkGetFenceStatus(vk->device, model.fences[i]) == VK_SUCCESS) ==
                               model.is_signalled[payload_of(&model, i)],
                           "seed %u, step %u, fence %u", seed, step, i);
        }
        for (uint32_t i = 0; i < FENCES; i++)
            vkDestroyFence(vk->device, model.fences[i], NULL);
    }
    cr_assert_eq(count_entries("/proc/self/fd"), open_count);
}

DriverTest(opaque, a_temporary_import_lasts_for_one_wait, .extensions = EXTENSIONS, .breaks_rules = true)
{
    VkSemaphore from = exportable_semaphore(VK_SEMAPHORE_TYPE_BINARY), to = vkx_create_semaphore(vk);
    const struct vkx_queue *other_queue = vkx_find_queue(vk, VK_QUEUE_TRANSFER_BIT, VK_QUEUE_GRAPHICS_BIT);
    for (uint32_t round = 0; round < 4; round++) {
        if (round % 2 == 0)
            VKX_CHECK(share_semaphore(to, export_semaphore(from), VK_SEMAPHORE_IMPORT_TEMPORARY_BIT));
        const uint32_t *last = submit_fill(&(struct vkx_sync){.signal = {{round % 2 ? to : from}}});
        vkx_submit(vk, VK_NULL_HANDLE, &(struct vkx_sync){other_queue, .wait = {{to}}});
        VKX_CHECK(vkQueueWaitIdle(other_queue->handle));
        cr_assert_eq(*last, PATTERN, "round %u", round);
    }
}

enum { ROUNDS = 20 };

/* The other process. Its queue copies each value from one timeline to the other, and at last signals the fence. */
static void answer(int questions_fd, int answers_fd, int fence_fd)
{
    alarm(60);
    vk = vkx_open(&(struct vkx_info){.device_extensions = EXTENSIONS});
    VkSemaphore questions = vkx_create_timeline(vk, 0), answers = vkx_create_timeline(vk, 0);
    VkFence fence = vkx_create_fence(vk);
    VKX_CHECK(share_semaphore(questions, questions_fd, 0));
    VKX_CHECK(share_semaphore(answers, answers_fd, 0));
    VKX_CHECK(share_fence(fence, fence_fd, 0));
    for (uint64_t value = 1; value <= ROUNDS; value++)
        vkx_submit(vk, VK_NULL_HANDLE, &(struct vkx_sync){.wait = {{questions, value}}, .signal = {{answers, value}}});
    vkx_wait(vk, (struct vkx_point){questions, ROUNDS + 1});
    usleep(250 * 1000); /* past the checker's first look at a wait */
    vkx_submit(vk, VK_NULL_HANDLE, &(struct vkx_sync){.fence = fence});
    vkx_close(vk);
    _exit(EXIT_SUCCESS);
}

/* Each round binds a page and fills it, on two queues that only the other process orders. */
static void take_turns(bool host_waits)
{
    VkSemaphore questions = exportable_semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
    VkSemaphore answers = exportable_semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
    VkFence fence;
    VKX_CHECK(try_exportable_fence(&fence));
    VKX_OWN(vk, FENCE, fence);
    int fds[] = {export_semaphore(questions), export_semaphore(answers), export_fence(fence)}, status;
    pid_t child = fork();
    cr_assert_geq(child, 0);
    if (child == 0)
        answer(fds[0], fds[1], fds[2]);
    for (size_t i = 0; i < LC_COUNT(fds); i++)
        close(fds[i]);

    struct vkx_buffer sparse =
        vkx_create_buffer(vk, &(struct vkx_buffer_info){ROUNDS << 16, .flags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT |
                                                                               VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT});
    struct vkx_memory memory =
        vkx_allocate(vk, &(struct vkx_memory_info){.size_B = ROUNDS << 16, .properties = VKX_HOST_MEMORY});
    const struct vkx_queue *binder = vkx_find_queue(vk, VK_QUEUE_SPARSE_BINDING_BIT, VK_QUEUE_GRAPHICS_BIT);
    for (uint64_t round = 0; round < ROUNDS; round++) {
        const VkSparseMemoryBind bind = {round << 16, 1 << 16, memory.handle, round << 16};
        vkx_bind_sparse(vk, &(struct vkx_binds){.buffer = {sparse.handle, 1, &bind}},
                        &(struct vkx_sync){binder, .wait = {{answers, round}}, .signal = {{questions, round + 1}}});
        VkCommandBuffer commands = vkx_begin(vk);
        vkCmdFillBuffer(commands, sparse.handle, bind.resourceOffset, bind.size, PATTERN);
        VKX_CHECK(vkEndCommandBuffer(commands));
        vkx_submit(vk, commands, &(struct vkx_sync){.wait = {{answers, round + 1}}});
    }
    vkx_submit(vk, VK_NULL_HANDLE, &(struct vkx_sync){.signal = {{questions, ROUNDS + 1}}});
    if (host_waits)
        VKX_CHECK(vkWaitForFences(vk->device, 1, &fence, VK_TRUE, UINT64_MAX));
    cr_assert(waitpid(child, &status, 0) == child && status == 0);
    vkx_destroy_buffer(vk, &sparse);
    for (uint32_t round = 0; round < ROUNDS; round++)
        cr_assert_eq(((const uint32_t *)memory.data)[round << 14], PATTERN, "round %u", round);
}

/* The layer would take the other process's signals for missing. A finding fails the test, as any line of the log does.
 */
DriverTest(opaque, two_processes_take_turns_under_the_checker_and_a_seed_too, .extensions = EXTENSIONS,
           .breaks_rules = true)
{
    uint32_t thread_count = count_entries("/proc/self/task");
    take_turns(true);
    test_reopen(VKX_NAMES("LACUNA_CHECK=1"));
    take_turns(true);
    test_reopen(VKX_NAMES("LACUNA_CHECK=1", "LACUNA_SEED=1"));
    take_turns(false);
    test_reopen(NULL);
    /* The kernel lists a thread a little past its join. */
    for (uint32_t tries = 0; tries < 5000 && count_entries("/proc/self/task") > thread_count; tries++)
        usleep(1000);
    cr_assert_leq(count_entries("/proc/self/task"), thread_count);
}

static void *signal_semaphore_late(void *data)
{
    usleep(20000);
    VKX_CHECK(vkSignalSemaphore(vk->device, data));
    return NULL;
}

/* The larger count is more than the kernel can wait for at once. */
DriverTest(opaque, a_wait_for_any_of_many_ends_at_a_signal_through_an_import, .extensions = EXTENSIONS,
           .breaks_rules = true)
{
    enum { MANY = 140 };
    VkSemaphore semaphores[MANY];
    uint64_t values[MANY];
    for (uint32_t i = 0; i < MANY; i++) {
        semaphores[i] = exportable_semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
        values[i] = UINT64_C(1) << 32;
    }
    for (uint32_t count = MANY; count; count /= 20) {
        VkSemaphoreWaitInfo wait = {
            VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, NULL, VK_SEMAPHORE_WAIT_ANY_BIT, count, semaphores, values};
        cr_assert_eq(vkWaitSemaphores(vk->device, &wait, 3000000), VK_TIMEOUT);
        VkSemaphoreSignalInfo signal = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, vkx_create_timeline(vk, 0),
                                        values[0]};
        VKX_CHECK(share_semaphore(signal.semaphore, export_semaphore(semaphores[count - 1]), 0));
        pthread_t thread;
        cr_assert_eq(pthread_create(&thread, NULL, signal_semaphore_late, &signal), 0);
        VKX_CHECK(vkWaitSemaphores(vk->device, &wait, UINT64_MAX));
        pthread_join(thread, NULL);
    }
}

DriverTest(opaque, what_is_no_such_payload_is_refused_and_left_open, .extensions = EXTENSIONS, .breaks_rules = true)
{
    VkSemaphore timeline = exportable_semaphore(VK_SEMAPHORE_TYPE_TIMELINE);
    const int fds[] = {-1, eventfd(0, 0), memfd_create("empty", 0),
                       export_semaphore(exportable_semaphore(VK_SEMAPHORE_TYPE_BINARY))};
    for (size_t i = 0; i < LC_COUNT(fds); i++) {
        cr_assert_eq(share_semaphore(timeline, fds[i], 0), VK_ERROR_INVALID_EXTERNAL_HANDLE);
        test_expect_log("is not a timeline semaphore that Lacuna has exported");
        cr_assert_eq(share_fence(vkx_create_fence(vk), fds[i], 0), VK_ERROR_INVALID_EXTERNAL_HANDLE);
        test_expect_log("is not a fence");
        cr_assert(fds[i] < 0 || close(fds[i]) == 0);
    }
}

DriverTest(opaque, running_out_of_descriptors_names_the_limit, .extensions = EXTENSIONS, .breaks_rules = true)
{
    struct rlimit before;
    VkFence fence;
    cr_assert(getrlimit(RLIMIT_NOFILE, &before) == 0 &&
              setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, before.rlim_max}) == 0);
    VkResult result = try_exportable_fence(&fence);
    cr_assert_eq(setrlimit(RLIMIT_NOFILE, &before), 0);
    cr_assert_eq(result, VK_ERROR_OUT_OF_HOST_MEMORY);
    test_expect_log("ulimit -n");
}
