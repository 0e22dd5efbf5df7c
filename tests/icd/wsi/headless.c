#include "tests/icd/wsi/chain.h"
#include "tests/support/shell.h"

#include <png.h>
#include <stdlib.h>

#define HeadlessTest(name, ...)                                                                                \
    DriverTest(headless, name,                                                                                 \
               .instance_extensions =                                                                          \
                   VKX_NAMES("VK_KHR_surface", "VK_KHR_get_surface_capabilities2", "VK_EXT_headless_surface"), \
               .extensions = VKX_NAMES("VK_KHR_swapchain", "VK_KHR_swapchain_mutable_format"), __VA_ARGS__)

static const VkExtent2D small_px = {13, 7};
static VkSurfaceKHR surface;

static void set_up(void)
{
    scratch_enter();
    setenv("LACUNA_FRAMES", "new/frames", 1);
}

TestSuite(headless, .init = set_up, .fini = scratch_leave);

static VkSurfaceKHR create_surface(void)
{
    const VkHeadlessSurfaceCreateInfoEXT info = {.sType = VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    VkSurfaceKHR created;
    VKX_CHECK(vkCreateHeadlessSurfaceEXT(vk->instance, &info, NULL, &created));
    return created;
}

static VkSwapchainCreateInfoKHR small_chain_info(void)
{
    surface = create_surface();
    return chain_info(surface, VK_FORMAT_R8G8B8A8_UNORM, small_px);
}

static struct chain open_small_chain(void)
{
    VkSwapchainCreateInfoKHR info = small_chain_info();
    return chain_create(&info);
}

static void close_chain(const struct chain *chain)
{
    chain_destroy(chain);
    vkDestroySurfaceKHR(vk->instance, surface, NULL);
}

static void check_frame(uint32_t number, VkExtent2D extent_px, uint32_t seed)
{
    const char *path = test_text("new/frames/frame-%06u.png", number);
    png_image image = {.version = PNG_IMAGE_VERSION};
    cr_assert(png_image_begin_read_from_file(&image, path), "%s: %s", path, image.message);
    cr_assert(image.width == extent_px.width && image.height == extent_px.height);
    image.format = PNG_FORMAT_BGRA;
    uint32_t *pixels = test_alloc(PNG_IMAGE_SIZE(image));
    cr_assert(png_image_finish_read(&image, NULL, pixels, 0, NULL), "%s: %s", path, image.message);
    for (uint32_t y = 0; y < extent_px.height; y++)
        for (uint32_t x = 0; x < extent_px.width; x++)
            TEST_CHECK(*pixels++ == (0xff000000 | pattern_rgb(seed, x, y)), "%s differs at %u, %u", path, x, y);
}

HeadlessTest(frames_are_saved_in_order)
{
    struct chain chain = open_small_chain();
    for (uint32_t frame = 1; frame <= 10; frame++)
        cr_assert_eq(chain_show(&chain, frame), VK_SUCCESS);
    close_chain(&chain);
    for (uint32_t frame = 1; frame <= 10; frame++)
        check_frame(frame, small_px, frame);
    cr_expect_str_eq(shell("ls -A new/frames | wc -l")->output, "10\n");
}

HeadlessTest(every_format_and_size_is_saved_exactly)
{
    static const VkExtent2D extents_px[] = {{1, 1}, {128, 128}, {301, 131}, {3, 258}};
    VkSurfaceFormatKHR formats[16];
    uint32_t format_count = LC_COUNT(formats), frame = 0;
    surface = create_surface();
    VKX_CHECK(vkGetPhysicalDeviceSurfaceFormatsKHR(vk->physical, surface, &format_count, formats));
    cr_assert_geq(format_count, 4);
    for (uint32_t i = 0; i < format_count; i++) {
        for (size_t j = 0; j < LC_COUNT(extents_px); j++) {
            VkSwapchainCreateInfoKHR info = chain_info(surface, formats[i].format, extents_px[j]);
            struct chain chain = chain_create(&info);
            cr_assert_eq(chain_show(&chain, ++frame), VK_SUCCESS);
            chain_destroy(&chain);
            check_frame(frame, extents_px[j], frame);
        }
    }
    vkDestroySurfaceKHR(vk->instance, surface, NULL);
}

HeadlessTest(numbering_goes_on_in_a_new_instance)
{
    for (uint32_t frame = 1; frame <= 2; frame++) {
        struct chain chain = open_small_chain();
        cr_assert_eq(chain_show(&chain, frame), VK_SUCCESS);
        close_chain(&chain);
        test_reopen(NULL);
    }
    check_frame(1, small_px, 1);
    check_frame(2, small_px, 2);
}

/* A present may not wait for what the host has yet to signal, but nothing else holds work back for certain. */
HeadlessTest(present_returns_at_once_and_waits_for_its_semaphore, .breaks_rules = true)
{
    struct chain chain = open_small_chain();
    uint32_t index = chain_acquire(&chain);
    VkSemaphore gate = vkx_create_timeline(vk, 0), drawn = vkx_create_semaphore(vk);
    const struct vkx_queue *other = vk->queue + 1;
    cr_assert_eq(other->family, vk->queue->family);
    vkx_submit(vk, chain_record(&chain, chain.images[index], 5),
               &(struct vkx_sync){.queue = other, .wait = {{gate, 1}}, .signal = {{drawn}}});
    cr_assert_eq(chain_present(&chain, index, drawn), VK_SUCCESS);

    for (uint32_t i = 1; i < chain.image_count; i++)
        cr_expect_neq(chain_acquire(&chain), index);
    uint32_t unused;
    VkFence fence = vkx_create_fence(vk);
    cr_expect_eq(vkAcquireNextImageKHR(vk->device, chain.handle, 0, VK_NULL_HANDLE, fence, &unused), VK_NOT_READY);
    cr_expect_eq(vkAcquireNextImageKHR(vk->device, chain.handle, 1000000, VK_NULL_HANDLE, fence, &unused), VK_TIMEOUT);
    cr_expect_eq(vkGetFenceStatus(vk->device, fence), VK_NOT_READY);

    VKX_CHECK(vkSignalSemaphore(vk->device,
                                &(VkSemaphoreSignalInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, gate, 1}));
    cr_expect_eq(chain_acquire(&chain), index);
    check_frame(1, small_px, 5);
    close_chain(&chain);
}

/* The first present is held back until the second, on another queue, has been saved. */
HeadlessTest(frames_are_numbered_in_the_order_of_the_calls, .breaks_rules = true)
{
    struct chain chain = open_small_chain();
    uint32_t first = chain_acquire(&chain), second = chain_acquire(&chain);
    VkSemaphore gate = vkx_create_timeline(vk, 0), drawn = vkx_create_semaphore(vk);
    vkx_finish(vk, chain_record(&chain, chain.images[second], 2));
    vkx_submit(vk, chain_record(&chain, chain.images[first], 1),
               &(struct vkx_sync){.wait = {{gate, 1}}, .signal = {{drawn}}});
    cr_assert_eq(chain_present(&chain, first, drawn), VK_SUCCESS);

    VkQueue other = vk->queue[1].handle;
    const VkPresentInfoKHR present = {VK_STRUCTURE_TYPE_PRESENT_INFO_KHR, .swapchainCount = 1,
                                      .pSwapchains = &chain.handle, .pImageIndices = &second};
    VKX_CHECK(vkQueuePresentKHR(other, &present));
    VKX_CHECK(vkQueueWaitIdle(other));
    VKX_CHECK(vkSignalSemaphore(vk->device,
                                &(VkSemaphoreSignalInfo){VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, gate, 1}));
    close_chain(&chain);
    check_frame(1, small_px, 1);
    check_frame(2, small_px, 2);
}

HeadlessTest(one_call_presents_to_several_swapchains)
{
    struct chain first = open_small_chain();
    VkSurfaceKHR second_surface = create_surface();
    VkSwapchainCreateInfoKHR info = chain_info(second_surface, VK_FORMAT_B8G8R8A8_SRGB, (VkExtent2D){5, 9});
    struct chain second = chain_create(&info);

    uint32_t indices[] = {chain_acquire(&first), chain_acquire(&second)};
    VkSemaphore drawn = vkx_create_semaphore(vk);
    vkx_submit(vk, chain_record(&first, first.images[indices[0]], 1), &(struct vkx_sync){0});
    vkx_submit(vk, chain_record(&second, second.images[indices[1]], 2), &(struct vkx_sync){.signal = {{drawn}}});
    VkResult results[] = {VK_ERROR_UNKNOWN, VK_ERROR_UNKNOWN};
    const VkPresentInfoKHR present = {
        .sType = VK_STRUCTURE_TYPE_PRESENT_INFO_KHR,
        .waitSemaphoreCount = 1,
        .pWaitSemaphores = &drawn,
        .swapchainCount = 2,
        .pSwapchains = (VkSwapchainKHR[]){first.handle, second.handle},
        .pImageIndices = indices,
        .pResults = results,
    };
    cr_assert_eq(vkQueuePresentKHR(vk->queue->handle, &present), VK_SUCCESS);
    cr_expect(results[0] == VK_SUCCESS && results[1] == VK_SUCCESS);
    close_chain(&first);
    chain_destroy(&second);
    vkDestroySurfaceKHR(vk->instance, second_surface, NULL);
    check_frame(1, first.extent_px, 1);
    check_frame(2, second.extent_px, 2);
}

HeadlessTest(retired_swapchain_still_presents_what_was_acquired)
{
    struct chain old = open_small_chain();
    uint32_t index = chain_acquire(&old);
    VkSwapchainCreateInfoKHR info = chain_info(surface, old.format, (VkExtent2D){20, 20});
    info.oldSwapchain = old.handle;
    struct chain new = chain_create(&info);

    VkSemaphore drawn = vkx_create_semaphore(vk);
    vkx_submit(vk, chain_record(&old, old.images[index], 1), &(struct vkx_sync){.signal = {{drawn}}});
    cr_expect_eq(chain_present(&old, index, drawn), VK_SUCCESS);
    cr_expect_eq(chain_show(&new, 2), VK_SUCCESS);
    chain_destroy(&old);
    close_chain(&new);
    check_frame(1, old.extent_px, 1);
    check_frame(2, new.extent_px, 2);
}

/* The layer does not carry the alias's layout over to the swapchain's image. */
HeadlessTest(image_bound_to_a_swapchain_aliases_its_image,
             .waived = VKX_NAMES("VUID-VkPresentInfoKHR-pImageIndices-01296"))
{
    VkSwapchainCreateInfoKHR info = small_chain_info();
    struct chain chain = chain_create(&info);
    chain_acquire(&chain);
    uint32_t index = chain_acquire(&chain);

    const VkImageCreateInfo image_info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .pNext =
            &(VkImageSwapchainCreateInfoKHR){VK_STRUCTURE_TYPE_IMAGE_SWAPCHAIN_CREATE_INFO_KHR, NULL, chain.handle},
        .imageType = VK_IMAGE_TYPE_2D,
        .format = chain.format,
        .extent = {small_px.width, small_px.height, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = info.imageUsage,
    };
    const VkBindImageMemorySwapchainInfoKHR place = {
        .sType = VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_SWAPCHAIN_INFO_KHR,
        .swapchain = chain.handle,
        .imageIndex = index,
    };
    VkBindImageMemoryInfo bind = {.sType = VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, .pNext = &place};
    VKX_CHECK(vkCreateImage(vk->device, &image_info, NULL, &bind.image));
    VKX_CHECK(vkBindImageMemory2(vk->device, 1, &bind));

    VkSemaphore drawn = vkx_create_semaphore(vk);
    vkx_submit(vk, chain_record(&chain, bind.image, 9), &(struct vkx_sync){.signal = {{drawn}}});
    cr_expect_eq(chain_present(&chain, index, drawn), VK_SUCCESS);
    VKX_CHECK(vkDeviceWaitIdle(vk->device));
    vkDestroyImage(vk->device, bind.image, NULL);
    close_chain(&chain);
    check_frame(1, small_px, 9);
}

HeadlessTest(mutable_swapchain_is_drawn_through_a_view_of_another_format)
{
    const VkImageFormatListCreateInfo formats = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO,
        .viewFormatCount = 2,
        .pViewFormats = (VkFormat[]){VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R32_UINT},
    };
    VkSwapchainCreateInfoKHR info = small_chain_info();
    info.pNext = &formats;
    info.flags = VK_SWAPCHAIN_CREATE_MUTABLE_FORMAT_BIT_KHR;
    info.imageExtent = (VkExtent2D){1, 1};
    struct chain chain = chain_create(&info);
    uint32_t index = chain_acquire(&chain);

    const struct vkx_image image = {.handle = chain.images[index],
                                    .type = VK_IMAGE_TYPE_2D,
                                    .aspects = VK_IMAGE_ASPECT_COLOR_BIT,
                                    .levels = 1,
                                    .layers = 1};
    VkImageView view = vkx_create_view(vk, &image, &(struct vkx_view_info){.format = VK_FORMAT_R32_UINT});
    VkClearValue texel = {.color.uint32 = {__builtin_bswap32(pattern_rgb(3, 0, 0) << 8)}};
    VkCommandBuffer commands = vkx_begin(vk);
    vkx_transition(commands, &image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
    vkx_begin_rendering(commands, &(struct vkx_rendering_info){.extent_px = chain.extent_px,
                                                               .colors = {{view, VK_ATTACHMENT_LOAD_OP_CLEAR, texel}}});
    vkCmdEndRendering(commands);
    vkx_transition(commands, &image, VK_IMAGE_LAYOUT_GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    vkx_finish(vk, commands);
    vkx_destroy(vk, view);

    cr_expect_eq(chain_present(&chain, index, VK_NULL_HANDLE), VK_SUCCESS);
    close_chain(&chain);
    check_frame(1, chain.extent_px, 3);
}

HeadlessTest(queries_agree_and_count_before_they_fill)
{
    surface = create_surface();
    const VkPhysicalDeviceSurfaceInfo2KHR info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SURFACE_INFO_2_KHR, NULL, surface};
    VkSurfaceCapabilitiesKHR capabilities;
    VkSurfaceCapabilities2KHR capabilities2 = {VK_STRUCTURE_TYPE_SURFACE_CAPABILITIES_2_KHR};
    VKX_CHECK(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(vk->physical, surface, &capabilities));
    VKX_CHECK(vkGetPhysicalDeviceSurfaceCapabilities2KHR(vk->physical, &info, &capabilities2));
    cr_expect_arr_eq(&capabilities, &capabilities2.surfaceCapabilities, sizeof capabilities);
    cr_expect_eq(capabilities.currentExtent.width, UINT32_MAX, "the swapchain decides a headless surface's size");

    uint32_t total, count = 1;
    VkSurfaceFormatKHR formats[2] = {0};
    VkSurfaceFormat2KHR format2 = {VK_STRUCTURE_TYPE_SURFACE_FORMAT_2_KHR};
    VKX_CHECK(vkGetPhysicalDeviceSurfaceFormatsKHR(vk->physical, surface, &total, NULL));
    cr_expect_eq(vkGetPhysicalDeviceSurfaceFormatsKHR(vk->physical, surface, &count, formats), VK_INCOMPLETE);
    cr_expect(total > 1 && count == 1 && formats[1].format == VK_FORMAT_UNDEFINED);
    cr_expect_eq(vkGetPhysicalDeviceSurfaceFormats2KHR(vk->physical, &info, &count, &format2), VK_INCOMPLETE);
    cr_expect_eq(format2.surfaceFormat.format, formats[0].format);

    VkDeviceGroupPresentCapabilitiesKHR group = {VK_STRUCTURE_TYPE_DEVICE_GROUP_PRESENT_CAPABILITIES_KHR};
    VkDeviceGroupPresentModeFlagsKHR modes;
    VKX_CHECK(vkGetDeviceGroupPresentCapabilitiesKHR(vk->device, &group));
    VKX_CHECK(vkGetDeviceGroupSurfacePresentModesKHR(vk->device, surface, &modes));
    cr_expect(group.presentMask[0] == 1 && group.modes == modes && modes == VK_DEVICE_GROUP_PRESENT_MODE_LOCAL_BIT_KHR);
    vkDestroySurfaceKHR(vk->instance, surface, NULL);
}

HeadlessTest(impossible_swapchain_is_refused_with_a_reason, .breaks_rules = true)
{
    VkSwapchainKHR swapchain;
    VkSwapchainCreateInfoKHR info = small_chain_info();
    info.imageFormat = VK_FORMAT_R8_UNORM;
    cr_expect_eq(vkCreateSwapchainKHR(vk->device, &info, NULL, &swapchain), VK_ERROR_INITIALIZATION_FAILED);
    test_expect_log("imageFormat");

    info = chain_info(surface, VK_FORMAT_R8G8B8A8_UNORM, (VkExtent2D){UINT32_MAX, UINT32_MAX});
    cr_expect_eq(vkCreateSwapchainKHR(vk->device, &info, NULL, &swapchain), VK_ERROR_INITIALIZATION_FAILED);
    test_expect_log("imageExtent");
    vkDestroySurfaceKHR(vk->instance, surface, NULL);
}

HeadlessTest(failure_to_save_is_reported_once_and_presenting_goes_on)
{
    write_file("new", "a file where the directory should be");
    struct chain chain = open_small_chain();
    cr_expect_eq(chain_show(&chain, 1), VK_SUCCESS);
    VKX_CHECK(vkDeviceWaitIdle(vk->device));
    test_expect_log("/new/frames: Not a directory");
    cr_expect_eq(chain_show(&chain, 2), VK_SUCCESS);
    close_chain(&chain);
}

#define MaintenanceTest(name)                                                                                 \
    DriverTest(headless, name,                                                                                \
               .instance_extensions =                                                                         \
                   VKX_NAMES("VK_KHR_surface", "VK_KHR_get_surface_capabilities2", "VK_EXT_headless_surface", \
                             "VK_EXT_surface_maintenance1", "VK_EXT_swapchain_colorspace"),                   \
               .extensions = VKX_NAMES("VK_KHR_swapchain", "VK_EXT_swapchain_maintenance1"), .is_recent = true)

MaintenanceTest(present_fence_waits_for_the_frame)
{
    VkSwapchainCreateInfoKHR info = small_chain_info();
    info.imageColorSpace = VK_COLOR_SPACE_PASS_THROUGH_EXT;
    struct chain chain = chain_create(&info);
    VkFence fence = vkx_create_fence(vk);
    chain.present_next =
        &(VkSwapchainPresentFenceInfoEXT){VK_STRUCTURE_TYPE_SWAPCHAIN_PRESENT_FENCE_INFO_EXT, NULL, 1, &fence};
    cr_assert_eq(chain_show(&chain, 7), VK_SUCCESS);
    VKX_CHECK(vkWaitForFences(vk->device, 1, &fence, VK_TRUE, UINT64_MAX));
    check_frame(1, small_px, 7);
    close_chain(&chain);
}

MaintenanceTest(released_image_can_be_acquired_again)
{
    struct chain chain = open_small_chain();
    uint32_t indices[CHAIN_MAX_IMAGES];
    for (uint32_t i = 0; i < chain.image_count; i++)
        indices[i] = chain_acquire(&chain);
    const VkReleaseSwapchainImagesInfoEXT info = {VK_STRUCTURE_TYPE_RELEASE_SWAPCHAIN_IMAGES_INFO_EXT, NULL,
                                                  chain.handle, 1, &indices[1]};
    VKX_CHECK(TEST_FUNCTION(vkReleaseSwapchainImagesEXT)(vk->device, &info));
    cr_expect_eq(chain_acquire(&chain), indices[1]);
    close_chain(&chain);
}

MaintenanceTest(short_list_of_compatible_modes_has_the_one_asked_about)
{
    surface = create_surface();
    VkSurfacePresentModeEXT asked = {VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_EXT, NULL, VK_PRESENT_MODE_MAILBOX_KHR};
    const VkPhysicalDeviceSurfaceInfo2KHR info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SURFACE_INFO_2_KHR, &asked,
                                                  surface};
    VkPresentModeKHR mode = VK_PRESENT_MODE_FIFO_KHR;
    VkSurfacePresentModeCompatibilityEXT list = {VK_STRUCTURE_TYPE_SURFACE_PRESENT_MODE_COMPATIBILITY_EXT, NULL, 1,
                                                 &mode};
    VkSurfaceCapabilities2KHR capabilities = {VK_STRUCTURE_TYPE_SURFACE_CAPABILITIES_2_KHR, &list};
    VKX_CHECK(vkGetPhysicalDeviceSurfaceCapabilities2KHR(vk->physical, &info, &capabilities));
    cr_expect(list.presentModeCount == 1 && mode == asked.presentMode);
    vkDestroySurfaceKHR(vk->instance, surface, NULL);
}
