#include "icd/core/exit.h"

#include "base/output/owed_frame.h"
#include "base/output/run.h"
#include "device/trace/recorder.h"
#include "icd/core/capture.h"

#include <stdio.h>
#include <unistd.h>

/* For each batch. A shader may never end, and a semaphore may never be signalled. */
#define PATIENCE_NS UINT64_C(30000000000)

static struct devices {
    pthread_mutex_t mutex;
    LIST_HEAD(, lc_vk_device) list;
} devices = {PTHREAD_MUTEX_INITIALIZER};

/* A forked child has none of its parent's queues. */
static void forget_in_child(void)
{
    for (struct lc_vk_device *device = LIST_FIRST(&devices.list); device; device = LIST_NEXT(device, in_exit_list))
        device->in_exit_list.le_prev = NULL;
    devices = (struct devices){PTHREAD_MUTEX_INITIALIZER};
}

__attribute__((constructor)) static void prepare_for_forks(void)
{
    pthread_atfork(NULL, NULL, forget_in_child);
}

void lc_vk_exit_add_device(struct lc_vk_device *device)
{
    if (!device->core.settings.check && !*device->core.settings.frames_dir)
        return;
    pthread_mutex_lock(&devices.mutex);
    LIST_INSERT_HEAD(&devices.list, device, in_exit_list);
    pthread_mutex_unlock(&devices.mutex);
}

void lc_vk_exit_remove_device(struct lc_vk_device *device)
{
    if (!device->in_exit_list.le_prev)
        return;
    pthread_mutex_lock(&devices.mutex);
    LIST_REMOVE(device, in_exit_list);
    pthread_mutex_unlock(&devices.mutex);
}

/* Another thread may go on submitting, which does not hold the process up. False: a batch takes too long. */
static bool finish_queue(struct lc_device *device, struct lc_queue *queue, bool wants_all)
{
    const struct lc_sync_point idle = lc_queue_idle_point(queue);
    struct lc_sync_point next = {idle.timeline};
    VkResult result = VK_SUCCESS;
    while (result == VK_SUCCESS && (wants_all || lc_frames_are_owed()) &&
           (next.value = idle.timeline->value + 1) <= idle.value)
        result = lc_sync_wait(&device->sync, &next, 1, LC_WAIT_ALL, PATIENCE_NS);
    return result != VK_TIMEOUT;
}

/* This is in no Vulkan call, and what a messenger uses may be gone. */
static void finish_device(struct lc_vk_device *device, bool has_exited)
{
    bool wants_all = has_exited && (device->core.settings.check || device->capture);
    if (device->core.checker)
        lc_checker_set_messenger(device->core.checker, NULL, NULL);
    for (uint32_t family = 0; family < LC_VK_MAX_QUEUE_FAMILIES; family++) {
        for (uint32_t i = 0; i < LC_VK_MAX_QUEUES_PER_FAMILY && device->queues[family][i].core; i++) {
            if (!finish_queue(&device->core, device->queues[family][i].core, wants_all)) {
                lc_skip_work(&device->core.sync, "the program has exited, and work that it submitted does not end");
                return;
            }
        }
    }
}

static void finish_devices(bool has_exited)
{
    /* An exit from a signal handler may find the mutex held by its own thread. */
    if (pthread_mutex_timedlock(&devices.mutex, &(struct timespec){time(NULL) + 2}) != 0)
        return;
    for (struct lc_vk_device *device = LIST_FIRST(&devices.list); device; device = LIST_NEXT(device, in_exit_list)) {
        finish_device(device, has_exited);
        lc_capture_stop(device->capture);
    }
    pthread_mutex_unlock(&devices.mutex);
}

__attribute__((destructor)) static void finish_at_exit(void)
{
    finish_devices(true);
}

/* Work that no frame needs is left, since it may wait for something that the program was about to do. The program's
 * exit handlers are not run: they would take apart what its other threads still use. */
void lc_vk_stop_process(void)
{
    finish_devices(false);
    lc_recorder_finish_process();
    fcloseall();
    _exit(lc_run_own_status());
}
