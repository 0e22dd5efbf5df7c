/* A small program that uses most kinds of object, and copes with any error. Each frame binds new memory to a block of a
 * sparse image and to a page of a sparse buffer, computes, copies, draws, blits and presents.
 *
 * It does no floating-point arithmetic and allocates nothing, so all of that in its process is the driver's. */
#pragma once

#define VK_NO_PROTOTYPES
#include "base/util.h"

#include <vulkan/vulkan.h>

enum {
    PROGRAM_WIDTH = 72, /* two tiles */
    PROGRAM_HEIGHT = 8,
    PROGRAM_PIXELS = PROGRAM_WIDTH * PROGRAM_HEIGHT,
    PROGRAM_BLOCKS = 64, /* in one row */
    PROGRAM_BLOCK_PX = 128,
    PROGRAM_BLOCK_B = 65536,
};

/* Set the first three members, or leave them zero. */
struct program {
    bool skips_loader; /* and opens the driver itself */
    const VkAllocationCallbacks *allocator;
    bool (*retries)(const char *call, VkResult error); /* whether to make a call that has failed once more */

    void *library;
    PFN_vkGetInstanceProcAddr find;
    VkInstance instance;
    VkPhysicalDevice physical;

    VkDevice device;
    VkQueue queue, bind_queue;
    VkPrivateDataSlot slot;
    VkSurfaceKHR surface;
    VkSwapchainKHR swapchain;
    VkImage texture, target;
    VkImageView texture_view, target_view;
    VkSampler sampler;
    VkBuffer colors, pixels;
    VkDeviceMemory target_memory, pixels_memory, streamed, older_streamed;
    const uint32_t (*pixel_words)[4];
    VkRenderPass pass;
    VkFramebuffer framebuffer;
    VkDescriptorSetLayout set_layout;
    VkPipelineLayout layout;
    VkDescriptorPool descriptor_pool;
    VkDescriptorSet set;
    VkCommandPool command_pool;
    VkCommandBuffer commands;
    VkQueryPool queries;
    VkSemaphore unbound, bound, acquired, drawn;
    VkFence done;

    uint32_t salt;
    VkPipelineCache cache;
    VkShaderModule modules[3];
    VkPipeline compute, graphics;

    uint32_t frame;
    uint64_t digest; /* of the last frame */
};

/* These stop at the first error. Closing destroys what there is, and does nothing the second time. */
VkResult program_open_instance(struct program *p);
VkResult program_open_device(struct program *p);
void program_close_device(struct program *p); /* and its pipelines */
void program_close_instance(struct program *p);

/* Replaces the pipelines. Each `salt` makes a compute shader of its own. */
VkResult program_create_pipelines(struct program *p, uint32_t salt);

/* The second waits, and ends the process if the frame is wrong. */
VkResult program_submit_frame(struct program *p);
VkResult program_finish_frame(struct program *p);

/* A device's life, with two frames; and the same in an instance of its own. */
VkResult program_run_device(struct program *p);
VkResult program_run(struct program *p);

/* Unless the condition holds, prints the message on standard output and ends the process with status 1. */
void require(bool condition, const char *format, ...) LC_PRINTF(2, 3);
#define REQUIRE_SUCCESS(call) require((call) == VK_SUCCESS, "%s failed", #call)

/* For the program's own files, in functions that have `p`. */
#define VK(name) ((PFN_vk##name)p->find(p->instance, "vk" #name))
#define INFO(TYPE, Type, ...) (&(Vk##Type){.sType = VK_STRUCTURE_TYPE_##TYPE, __VA_ARGS__})
#define TRY(call)                                                \
    do {                                                         \
        VkResult tried = (call);                                 \
        if (tried < 0 && p->retries && p->retries(#call, tried)) \
            tried = (call);                                      \
        if (tried < 0)                                           \
            return tried;                                        \
    } while (0)
