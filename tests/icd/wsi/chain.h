/* A swapchain whose frames show a pattern that differs with each pixel and each seed. */
#pragma once

#include "tests/support/harness.h"

enum { CHAIN_MAX_IMAGES = 8 };

struct chain {
    VkSwapchainKHR handle;
    VkFormat format;
    VkExtent2D extent_px;
    VkImage images[CHAIN_MAX_IMAGES];
    uint32_t image_count;
    const void *present_next; /* for each VkPresentInfoKHR */
};

/* What a window or a file must show, as 0xRRGGBB. */
uint32_t pattern_rgb(uint32_t seed, uint32_t x, uint32_t y);

/* It counts only with premultiplied alpha. */
static inline uint8_t pattern_alpha(uint32_t x)
{
    return (uint8_t)x;
}

/* Three images, in FIFO mode. */
VkSwapchainCreateInfoKHR chain_info(VkSurfaceKHR surface, VkFormat format, VkExtent2D extent_px);
struct chain chain_create(const VkSwapchainCreateInfoKHR *info);

/* Waits for the device first. */
void chain_destroy(const struct chain *chain);

/* Returns the index of an image that is ready for use. */
uint32_t chain_acquire(const struct chain *chain);

/* Records a copy of the pattern to an image of the chain's kind, and its change to the layout for presenting. */
VkCommandBuffer chain_record(const struct chain *chain, VkImage image, uint32_t seed);

/* `ready` may be null. */
VkResult chain_present(const struct chain *chain, uint32_t index, VkSemaphore ready);

/* Acquires, draws and presents as programs do, with semaphores. Returns the first result that is not VK_SUCCESS. */
VkResult chain_show(const struct chain *chain, uint32_t seed);
