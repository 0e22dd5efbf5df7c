/* An image's round: acquired by the program, queued for presenting, shown on the queue's thread, and free again. */
#include "base/log.h"
#include "device/queue/schedule.h"
#include "icd/command/queue.h"
#include "icd/core/device.h"
#include "icd/core/exit.h"
#include "icd/resource/image.h"
#include "icd/sync/fence.h"
#include "icd/sync/semaphore.h"
#include "icd/wsi/swapchain.h"

static VkResult status_of(struct lc_vk_swapchain *swapchain)
{
    return lc_sync_tells_loss(&swapchain->device->core.sync) ? VK_ERROR_DEVICE_LOST : atomic_load(&swapchain->status);
}

static void set_state(struct lc_vk_swapchain_image *image, enum lc_vk_swapchain_image_state state)
{
    struct lc_vk_swapchain *swapchain = image->swapchain;
    pthread_mutex_lock(&swapchain->state_mutex);
    image->state = state;
    pthread_cond_broadcast(&swapchain->image_freed);
    pthread_mutex_unlock(&swapchain->state_mutex);
}

/* Takes the images in turn, as most drivers do. The caller holds the state's mutex. */
static bool take_free_image(struct lc_vk_swapchain *swapchain, uint32_t *index)
{
    for (uint32_t i = 0; i < swapchain->image_count; i++) {
        uint32_t candidate = (swapchain->next_image + i) % swapchain->image_count;
        if (swapchain->images[candidate].state == LC_VK_IMAGE_FREE) {
            swapchain->images[candidate].state = LC_VK_IMAGE_ACQUIRED;
            swapchain->next_image = candidate + 1;
            *index = candidate;
            return true;
        }
    }
    return false;
}

bool lc_vk_swapchain_step(struct lc_vk_swapchain *swapchain)
{
    struct lc_schedule *schedule = swapchain->device->core.schedule;
    if (!schedule)
        return false;
    pthread_mutex_unlock(&swapchain->state_mutex);
    bool stepped = lc_schedule_step(schedule, UINT64_MAX);
    pthread_mutex_lock(&swapchain->state_mutex);
    return stepped;
}

static bool wait_for_free_image(struct lc_vk_swapchain *swapchain, uint64_t timeout_ns, uint32_t *index)
{
    uint64_t now_ns = lc_now_ns();
    uint64_t deadline_ns = now_ns + LC_MIN(timeout_ns, UINT64_MAX - now_ns);
    const struct timespec deadline = {(time_t)(deadline_ns / LC_SECOND_NS), (long)(deadline_ns % LC_SECOND_NS)};

    pthread_mutex_lock(&swapchain->state_mutex);
    bool taken = take_free_image(swapchain, index);
    for (bool stepped = true; !taken && stepped; taken = take_free_image(swapchain, index))
        stepped = lc_vk_swapchain_step(swapchain);
    while (!taken &&
           pthread_cond_clockwait(&swapchain->image_freed, &swapchain->state_mutex, CLOCK_MONOTONIC, &deadline) == 0)
        taken = take_free_image(swapchain, index);
    pthread_mutex_unlock(&swapchain->state_mutex);
    return taken;
}

VkResult lc_vkAcquireNextImageKHR(VkDevice device, VkSwapchainKHR handle, uint64_t timeout_ns, VkSemaphore semaphore,
                                  VkFence fence, uint32_t *index)
{
    struct lc_vk_swapchain *swapchain = lc_vk_swapchain(handle);
    VkResult status = status_of(swapchain);
    if (status < 0)
        return status;
    if (!wait_for_free_image(swapchain, timeout_ns, index))
        return timeout_ns ? VK_TIMEOUT : VK_NOT_READY;

    struct lc_sync *sync = &lc_vk_device(device)->core.sync;
    if (sync->hooks)
        lc_sync_poll(sync,
                     (struct lc_sync_point){&swapchain->images[*index].shown, swapchain->images[*index].shown.value});
    if (semaphore)
        lc_sync_signal(sync, lc_vk_semaphore_signal_point(semaphore, 0));
    if (fence)
        lc_sync_signal(sync, lc_vk_fence_point(fence));
    return status;
}

VkResult lc_vkAcquireNextImage2KHR(VkDevice device, const VkAcquireNextImageInfoKHR *info, uint32_t *index)
{
    return lc_vkAcquireNextImageKHR(device, info->swapchain, info->timeout, info->semaphore, info->fence, index);
}

VkResult lc_vkReleaseSwapchainImagesEXT(VkDevice device, const VkReleaseSwapchainImagesInfoEXT *info)
{
    struct lc_vk_swapchain *swapchain = lc_vk_swapchain(info->swapchain);
    for (uint32_t i = 0; i < info->imageIndexCount; i++) {
        uint32_t index = info->pImageIndices[i];
        if (index < swapchain->image_count && swapchain->images[index].state == LC_VK_IMAGE_ACQUIRED)
            set_state(&swapchain->images[index], LC_VK_IMAGE_FREE);
        else
            lc_log_error("vkReleaseSwapchainImagesEXT: no image with index %u is acquired", index);
    }
    return VK_SUCCESS;
}

static void show(struct lc_vk_swapchain_image *image)
{
    struct lc_vk_swapchain *swapchain = image->swapchain;
    struct lc_presenter *presenter = swapchain->presenter;
    pthread_mutex_lock(&swapchain->output_mutex);
    if (presenter && presenter->prepare && swapchain->status >= 0)
        swapchain->status = presenter->prepare(presenter, &swapchain->frame);
    bool has_window = presenter && swapchain->status >= 0;
    if (has_window || lc_owed_frame_is_due(&image->owed))
        lc_frame_read(&swapchain->frame, &lc_vk_image(image->image)->core);
    if (has_window)
        swapchain->status = presenter->paint(presenter, &swapchain->frame, image->changed_px);
    lc_frame_save(&swapchain->frame, &image->owed);
    pthread_mutex_unlock(&swapchain->output_mutex);
}

/* Runs on the queue's thread. */
static void show_and_free(void *data)
{
    struct lc_vk_swapchain_image *image = data;
    struct lc_lap lap = lc_lap_start(image->swapchain->device->core.stopwatch, LC_ACTIVITY_PRESENT, NULL);
    if (image->swapchain->device->core.sync.lost)
        lc_owed_frame_lose(&image->owed);
    else
        show(image);
    lc_lap_stop(&lap);
    lc_sync_signal(&image->swapchain->device->core.sync, (struct lc_sync_point){&image->shown, image->shown.value + 1});
    set_state(image, LC_VK_IMAGE_FREE);
}

/* NULL: the swapchain has no image with the index that is given for it. */
static struct lc_vk_swapchain_image *presented_image(const VkPresentInfoKHR *info, uint32_t index)
{
    struct lc_vk_swapchain *swapchain = lc_vk_swapchain(info->pSwapchains[index]);
    return info->pImageIndices[index] < swapchain->image_count ? &swapchain->images[info->pImageIndices[index]] : NULL;
}

/* One rectangle around all that the program says it has changed. */
static VkRect2D changed_area(const VkPresentInfoKHR *info, uint32_t index)
{
    VkExtent2D whole_px = lc_vk_swapchain(info->pSwapchains[index])->frame.extent_px;
    const VkPresentRegionsKHR *regions = LC_VK_FIND(info, PRESENT_REGIONS_KHR);
    const VkPresentRegionKHR *region = regions && regions->pRegions ? &regions->pRegions[index] : NULL;
    if (!region || !region->rectangleCount || !region->pRectangles)
        return (VkRect2D){.extent = whole_px};
    int64_t left = whole_px.width, top = whole_px.height, right = 0, bottom = 0;
    for (const VkRectLayerKHR *rect = region->pRectangles; rect < region->pRectangles + region->rectangleCount;
         rect++) {
        left = LC_MIN(left, LC_MAX((int64_t)rect->offset.x, 0));
        top = LC_MIN(top, LC_MAX((int64_t)rect->offset.y, 0));
        right = LC_MAX(right, (int64_t)rect->offset.x + rect->extent.width);
        bottom = LC_MAX(bottom, (int64_t)rect->offset.y + rect->extent.height);
    }
    right = LC_MIN(right, (int64_t)whole_px.width);
    bottom = LC_MIN(bottom, (int64_t)whole_px.height);
    return (VkRect2D){{(int32_t)left, (int32_t)top}, {(uint32_t)(right - left), (uint32_t)(bottom - top)}};
}

/* Frames are numbered here, in the order of the calls, which the queues need not keep. */
static void queue_images(const VkPresentInfoKHR *info)
{
    for (uint32_t i = 0; i < info->swapchainCount; i++) {
        struct lc_vk_swapchain_image *image = presented_image(info, i);
        if (!image)
            continue;
        image->changed_px = changed_area(info, i);
        set_state(image, LC_VK_IMAGE_QUEUED);
        if (status_of(image->swapchain) >= 0)
            lc_owed_frame_begin(&image->owed, &image->swapchain->device->core.settings, NULL);
    }
}

static void take_images_back(const VkPresentInfoKHR *info)
{
    for (uint32_t i = info->swapchainCount; i-- > 0;) {
        struct lc_vk_swapchain_image *image = presented_image(info, i);
        if (!image)
            continue;
        lc_owed_frame_cancel(&image->owed);
        set_state(image, LC_VK_IMAGE_ACQUIRED);
    }
}

/* A batch for each swapchain, of which the first waits. */
static void describe_present(struct lc_vk_submission *submission, const void *data, uint32_t index)
{
    const VkPresentInfoKHR *info = data;
    for (uint32_t i = 0; index == 0 && i < info->waitSemaphoreCount; i++)
        lc_vk_add_wait(submission, info->pWaitSemaphores[i], 0);
    submission->batch->callback_data = presented_image(info, index);
    submission->batch->callback = submission->batch->callback_data ? show_and_free : NULL;
    const VkSwapchainPresentFenceInfoEXT *fences = LC_VK_FIND(info, SWAPCHAIN_PRESENT_FENCE_INFO_EXT);
    if (fences && fences->pFences[index])
        lc_vk_add_fence(submission, fences->pFences[index]);
}

static VkResult result_of_present(const VkPresentInfoKHR *info, uint32_t index)
{
    struct lc_vk_swapchain *swapchain = lc_vk_swapchain(info->pSwapchains[index]);
    if (presented_image(info, index))
        return status_of(swapchain);
    lc_log_error("vkQueuePresentKHR: the swapchain has %u images, so none with index %u", swapchain->image_count,
                 info->pImageIndices[index]);
    return VK_ERROR_OUT_OF_DATE_KHR;
}

/* Of several swapchains' results, the call returns the one that the specification lists first. */
static VkResult worse_result(VkResult a, VkResult b)
{
    static const VkResult worst_first[] = {VK_ERROR_DEVICE_LOST, VK_ERROR_SURFACE_LOST_KHR};
    for (size_t i = 0; i < LC_COUNT(worst_first); i++)
        if (a == worst_first[i] || b == worst_first[i])
            return worst_first[i];
    return a < 0 || b == VK_SUCCESS ? a : b;
}

static VkResult present(VkQueue queue, const VkPresentInfoKHR *info)
{
    queue_images(info);
    VkResult submitted = lc_vk_submit(queue, describe_present, info, info->swapchainCount, VK_NULL_HANDLE);
    if (submitted != VK_SUCCESS)
        take_images_back(info);
    VkResult overall = submitted;
    for (uint32_t i = 0; i < info->swapchainCount; i++) {
        struct lc_vk_swapchain *swapchain = lc_vk_swapchain(info->pSwapchains[i]);
        if (swapchain->presenter && swapchain->presenter->borrows_connection)
            lc_vk_swapchain_wait_for_presents(swapchain);
        VkResult result = submitted == VK_SUCCESS ? result_of_present(info, i) : submitted;
        if (info->pResults)
            info->pResults[i] = result;
        overall = worse_result(overall, result);
    }
    return overall;
}

/* ---- --stop-after ---- */

/* Of the process. Its presents take turns, so that none follows the last. */
static struct tally {
    pthread_mutex_t mutex;
    uint64_t frame_count;
} tally = {PTHREAD_MUTEX_INITIALIZER};

static void start_anew_in_child(void)
{
    tally = (struct tally){PTHREAD_MUTEX_INITIALIZER};
}

__attribute__((constructor)) static void prepare_for_forks(void)
{
    pthread_atfork(NULL, NULL, start_anew_in_child);
}

VkResult lc_vkQueuePresentKHR(VkQueue queue, const VkPresentInfoKHR *info)
{
    uint32_t last_frame = lc_vk_queue(queue)->device->core.settings.stop_after;
    if (!last_frame)
        return present(queue, info);
    pthread_mutex_lock(&tally.mutex);
    VkResult result = present(queue, info);
    if (result >= 0 && (tally.frame_count += info->swapchainCount) >= last_frame) {
        for (uint32_t i = 0; i < info->swapchainCount; i++)
            lc_vk_swapchain_wait_for_presents(lc_vk_swapchain(info->pSwapchains[i]));
        /* A program whose last frame has lost the device must hear of that, and not pass. */
        if (!lc_vk_queue(queue)->device->core.sync.lost)
            lc_vk_stop_process();
    }
    pthread_mutex_unlock(&tally.mutex);
    return result;
}
