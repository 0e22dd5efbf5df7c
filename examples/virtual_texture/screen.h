/* A swapchain on a headless surface. */
#pragma once

#include "examples/common/vkx.h"

#define SCREEN_INSTANCE_EXTENSIONS VK_KHR_SURFACE_EXTENSION_NAME, VK_EXT_HEADLESS_SURFACE_EXTENSION_NAME
#define SCREEN_DEVICE_EXTENSIONS VK_KHR_SWAPCHAIN_EXTENSION_NAME

enum { SCREEN_MAX_IMAGES = 16 };

struct screen {
    struct vkx *vk;
    VkSwapchainKHR swapchain;
    VkFence acquired;
    struct screen_image {
        VkCommandBuffer copy; /* from the picture */
        VkSemaphore copied;
    } images[SCREEN_MAX_IMAGES];
};

struct screen screen_create(struct vkx *vk, const struct vkx_image *picture);

/* Shows the picture as the main queue's commands so far leave it. */
void screen_present(struct screen *screen);
