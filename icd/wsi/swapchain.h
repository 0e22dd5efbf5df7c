/* VkSwapchainKHR: ordinary images, which a queue's thread copies out when they are presented. */
#pragma once

#include "base/hash.h"
#include "device/runtime/sync.h"
#include "icd/core/object.h"
#include "icd/wsi/presenter.h"

#include <pthread.h>

enum lc_vk_swapchain_image_state { LC_VK_IMAGE_FREE, LC_VK_IMAGE_ACQUIRED, LC_VK_IMAGE_QUEUED };

struct lc_vk_swapchain_image {
    struct lc_vk_swapchain *swapchain;
    VkImage image;
    VkDeviceMemory memory;
    enum lc_vk_swapchain_image_state state;
    struct lc_timeline shown; /* counts presents; it tells the checker what an acquire comes after */
    struct lc_owed_frame owed;
    VkRect2D changed_px; /* while it is queued */
};

struct lc_vk_swapchain {
    struct lc_vk_object object;
    struct lc_vk_device *device;
    struct lc_hash window_key;

    /* Held while a frame is shown, which several queues may do. */
    pthread_mutex_t output_mutex;
    struct lc_frame frame;
    uint32_t *own_pixels;           /* the frame's, unless the presenter has them */
    struct lc_presenter *presenter; /* NULL: it is headless */

    /* What showing the last frame gave, which later calls report. */
    _Atomic VkResult status;

    /* Guards the images' states. The device's own waits end when it is lost, while a queue may still use an image. */
    pthread_mutex_t state_mutex;
    pthread_cond_t image_freed;
    uint32_t image_count, next_image;
    struct lc_vk_swapchain_image images[];
};

LC_VK_DEFINE_HANDLE(swapchain, VkSwapchainKHR)

void lc_vk_swapchain_wait_for_presents(struct lc_vk_swapchain *swapchain);

/* With the state's mutex held. Runs one batch of a seeded schedule, which may free an image. False: none could run. */
bool lc_vk_swapchain_step(struct lc_vk_swapchain *swapchain);
