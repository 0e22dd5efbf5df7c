/* Each test has an X server of its own, which ends when its last client leaves. */
#define VK_USE_PLATFORM_XCB_KHR
#define VK_USE_PLATFORM_XLIB_KHR

#include "tests/icd/wsi/chain.h"

#include <X11/Xlib-xcb.h>
#include <X11/Xutil.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define X11Test(name, ...)                                                                                      \
    DriverTest(x11, name,                                                                                       \
               .instance_extensions = VKX_NAMES("VK_KHR_surface", "VK_KHR_xcb_surface", "VK_KHR_xlib_surface"), \
               .extensions = VKX_NAMES("VK_KHR_swapchain"), __VA_ARGS__)

static FILE *server;
static Display *display;
static xcb_connection_t *connection;
static xcb_window_t window;
static VkSurfaceKHR surface;

static void open_window_with(const char *server_options, int depth, VkExtent2D extent_px)
{
    const char *command = test_text("exec Xvfb -displayfd 1 -terminate -nolisten tcp -screen 0 %ux%ux%d %s 2>/dev/null",
                                    extent_px.width, extent_px.height, depth, server_options);
    char name[16] = ":";
    server = popen(command, "r"); /* NOLINT(cert-env33-c): the command is fixed */
    cr_assert(server && fgets(name + 1, sizeof name - 1, server), "Xvfb did not start");
    name[strcspn(name, "\n")] = '\0';
    cr_assert(XInitThreads());
    display = XOpenDisplay(name);
    cr_assert(display);
    connection = XGetXCBConnection(display);
    window = (xcb_window_t)XCreateSimpleWindow(display, DefaultRootWindow(display), 0, 0, extent_px.width,
                                               extent_px.height, 0, 0, 0);
    XMapWindow(display, window);
    XSync(display, False);
}

static void open_window(int depth, VkExtent2D extent_px)
{
    open_window_with("", depth, extent_px);
}

static void close_window(void)
{
    vkDestroySurfaceKHR(vk->instance, surface, NULL);
    XSync(display, False);
    cr_expect_eq(XPending(display), 0, "the driver left events in the program's queue");
    XCloseDisplay(display);
    pclose(server);
}

static void create_xcb_surface(void)
{
    const VkXcbSurfaceCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_XCB_SURFACE_CREATE_INFO_KHR, .connection = connection, .window = window};
    VKX_CHECK(vkCreateXcbSurfaceKHR(vk->instance, &info, NULL, &surface));
}

static void create_xlib_surface(void)
{
    const VkXlibSurfaceCreateInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_XLIB_SURFACE_CREATE_INFO_KHR, .dpy = display, .window = window};
    VKX_CHECK(vkCreateXlibSurfaceKHR(vk->instance, &info, NULL, &surface));
}

static xcb_visualid_t root_visual(void)
{
    return xcb_setup_roots_iterator(xcb_get_setup(connection)).data->root_visual;
}

static struct chain create_fitting_chain(VkFormat format, VkSwapchainKHR old)
{
    VkSurfaceCapabilitiesKHR capabilities;
    VKX_CHECK(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(vk->physical, surface, &capabilities));
    VkSwapchainCreateInfoKHR info = chain_info(surface, format, capabilities.currentExtent);
    info.oldSwapchain = old;
    return chain_create(&info);
}

static void check_window(VkExtent2D extent_px, uint32_t seed)
{
    xcb_get_image_cookie_t cookie = xcb_get_image(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, window, 0, 0,
                                                  (uint16_t)extent_px.width, (uint16_t)extent_px.height, UINT32_MAX);
    xcb_get_image_reply_t *image = xcb_get_image_reply(connection, cookie, NULL);
    cr_assert(image);
    const uint32_t *pixels = (const uint32_t *)xcb_get_image_data(image);
    for (uint32_t y = 0; y < extent_px.height; y++)
        for (uint32_t x = 0; x < extent_px.width; x++)
            TEST_CHECK((*pixels++ & 0xffffff) == pattern_rgb(seed, x, y), "frame %u differs at %u, %u", seed, x, y);
    free(image);
}

static void show_and_check(const struct chain *chain, VkExtent2D extent_px, uint32_t seed)
{
    cr_assert_eq(chain_show(chain, seed), VK_SUCCESS);
    VKX_CHECK(vkQueueWaitIdle(vk->queue->handle));
    check_window(extent_px, seed);
}

static void check_frames(VkFormat format, VkExtent2D extent_px, uint32_t count)
{
    struct chain chain = create_fitting_chain(format, VK_NULL_HANDLE);
    for (uint32_t frame = 1; frame <= count; frame++)
        show_and_check(&chain, extent_px, frame);
    chain_destroy(&chain);
}

X11Test(xcb_window_shows_each_frame)
{
    const VkExtent2D extent_px = {151, 67};
    open_window(24, extent_px);
    cr_expect(vkGetPhysicalDeviceXcbPresentationSupportKHR(vk->physical, vk->queue->family, connection, root_visual()));
    create_xcb_surface();
    check_frames(VK_FORMAT_B8G8R8A8_UNORM, extent_px, 5);
    close_window();
}

X11Test(xlib_window_shows_each_frame)
{
    const VkExtent2D extent_px = {66, 130};
    open_window(24, extent_px);
    cr_expect(vkGetPhysicalDeviceXlibPresentationSupportKHR(vk->physical, vk->queue->family, display, root_visual()));
    create_xlib_surface();
    check_frames(VK_FORMAT_R8G8B8A8_SRGB, extent_px, 5);
    close_window();
}

X11Test(without_shared_memory_a_frame_larger_than_one_request_arrives_whole)
{
    const VkExtent2D extent_px = {2100, 2100};
    open_window_with("-extension MIT-SHM", 24, extent_px);
    cr_assert_gt(extent_px.width * extent_px.height, xcb_get_maximum_request_length(connection));
    create_xcb_surface();
    check_frames(VK_FORMAT_B8G8R8A8_SRGB, extent_px, 1);
    close_window();
}

X11Test(resize_makes_the_swapchain_suboptimal_and_a_new_one_fits)
{
    open_window(24, (VkExtent2D){64, 64});
    create_xcb_surface();
    struct chain old = create_fitting_chain(VK_FORMAT_B8G8R8A8_UNORM, VK_NULL_HANDLE);
    XResizeWindow(display, window, 40, 30);
    XSync(display, False);
    cr_assert_geq(chain_show(&old, 1), VK_SUCCESS);
    VKX_CHECK(vkQueueWaitIdle(vk->queue->handle));
    cr_expect_eq(chain_show(&old, 2), VK_SUBOPTIMAL_KHR);

    struct chain new = create_fitting_chain(old.format, old.handle);
    chain_destroy(&old);
    show_and_check(&new, (VkExtent2D){40, 30}, 3);
    chain_destroy(&new);
    close_window();
}

X11Test(destroyed_window_loses_the_surface)
{
    open_window(24, (VkExtent2D){32, 32});
    create_xlib_surface();
    struct chain chain = create_fitting_chain(VK_FORMAT_B8G8R8A8_UNORM, VK_NULL_HANDLE);
    XDestroyWindow(display, window);
    XSync(display, False);
    chain_show(&chain, 1);
    VKX_CHECK(vkQueueWaitIdle(vk->queue->handle));
    cr_expect_eq(chain_show(&chain, 2), VK_ERROR_SURFACE_LOST_KHR);
    VkSurfaceCapabilitiesKHR capabilities;
    cr_expect_eq(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(vk->physical, surface, &capabilities),
                 VK_ERROR_SURFACE_LOST_KHR);
    chain_destroy(&chain);
    close_window();
}

static VkCompositeAlphaFlagsKHR supported_alpha(void)
{
    VkSurfaceCapabilitiesKHR capabilities;
    VKX_CHECK(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(vk->physical, surface, &capabilities));
    return capabilities.supportedCompositeAlpha;
}

X11Test(window_of_depth_32_gets_alpha_if_the_swapchain_has_it)
{
    const VkExtent2D extent_px = {9, 1};
    open_window(24, extent_px);
    create_xcb_surface();
    cr_expect_eq(supported_alpha(), VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR);
    vkDestroySurfaceKHR(vk->instance, surface, NULL);

    XVisualInfo deep;
    cr_assert(XMatchVisualInfo(display, 0, 32, TrueColor, &deep));
    XSetWindowAttributes attributes = {.colormap = XCreateColormap(display, window, deep.visual, AllocNone)};
    window = (xcb_window_t)XCreateWindow(display, window, 0, 0, extent_px.width, extent_px.height, 0, 32, InputOutput,
                                         deep.visual, CWColormap | CWBorderPixel, &attributes);
    XMapWindow(display, window);
    XSync(display, False);
    create_xcb_surface();
    cr_expect(supported_alpha() & VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR);
    for (uint32_t has_alpha = 0; has_alpha < 2; has_alpha++) {
        VkSwapchainCreateInfoKHR info = chain_info(surface, VK_FORMAT_R8G8B8A8_UNORM, extent_px);
        info.compositeAlpha = has_alpha ? VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR : VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR;
        struct chain chain = chain_create(&info);
        show_and_check(&chain, extent_px, has_alpha);
        XImage *row = XGetImage(display, window, 0, 0, extent_px.width, 1, AllPlanes, ZPixmap);
        for (uint32_t x = 0; x < extent_px.width; x++)
            cr_expect_eq(XGetPixel(row, (int)x, 0) >> 24, has_alpha ? pattern_alpha(x) : 0xff);
        XDestroyImage(row);
        chain_destroy(&chain);
    }
    close_window();
}

X11Test(screen_of_16_bits_is_not_supported)
{
    open_window(16, (VkExtent2D){32, 32});
    cr_expect_not(
        vkGetPhysicalDeviceXcbPresentationSupportKHR(vk->physical, vk->queue->family, connection, root_visual()));
    create_xcb_surface();
    VkBool32 supported;
    VKX_CHECK(vkGetPhysicalDeviceSurfaceSupportKHR(vk->physical, vk->queue->family, surface, &supported));
    cr_expect_not(supported);
    close_window();
}

/* If the driver read from the connection, the event would be in XCB's queue, and poll() would never see it. */
X11Test(presenting_leaves_events_on_the_programs_socket)
{
    open_window(24, (VkExtent2D){32, 32});
    create_xcb_surface();
    struct chain chain = create_fitting_chain(VK_FORMAT_B8G8R8A8_UNORM, VK_NULL_HANDLE);
    struct pollfd socket = {xcb_get_file_descriptor(connection), POLLIN};
    const xcb_client_message_event_t message = {XCB_CLIENT_MESSAGE, 32, .window = window};
    xcb_send_event(connection, false, window, 0, (const char *)&message);
    xcb_flush(connection);
    cr_assert_eq(poll(&socket, 1, -1), 1);

    cr_assert_eq(chain_show(&chain, 1), VK_SUCCESS);
    VKX_CHECK(vkQueueWaitIdle(vk->queue->handle));
    cr_expect_eq(poll(&socket, 1, 0), 1);
    free(xcb_wait_for_event(connection));
    chain_destroy(&chain);
    close_window();
}

X11Test(server_that_takes_no_more_clients_has_each_frame_when_the_call_returns)
{
    const VkExtent2D extent_px = {40, 24};
    open_window_with("-maxclients 64", 24, extent_px);
    xcb_connection_t *others[64];
    uint32_t count = 0;
    do
        others[count] = xcb_connect(DisplayString(display), NULL);
    while (!xcb_connection_has_error(others[count++]));
    create_xcb_surface();
    struct chain chain = create_fitting_chain(VK_FORMAT_B8G8R8A8_UNORM, VK_NULL_HANDLE);
    for (uint32_t frame = 1; frame <= 3; frame++) {
        cr_assert_eq(chain_show(&chain, frame), VK_SUCCESS);
        check_window(extent_px, frame);
    }
    chain_destroy(&chain);
    while (count)
        xcb_disconnect(others[--count]);
    close_window();
}

X11Test(window_takes_one_swapchain_at_a_time, .breaks_rules = true)
{
    const VkExtent2D extent_px = {32, 32};
    open_window(24, extent_px);
    create_xcb_surface();
    VkSurfaceKHR first_surface = surface;
    struct chain first = create_fitting_chain(VK_FORMAT_B8G8R8A8_UNORM, VK_NULL_HANDLE);
    create_xlib_surface();
    const VkSurfaceKHR both[] = {first_surface, surface};
    for (size_t i = 0; i < 2; i++) {
        VkSwapchainCreateInfoKHR info = chain_info(both[i], first.format, extent_px);
        VkSwapchainKHR refused;
        cr_expect_eq(vkCreateSwapchainKHR(vk->device, &info, NULL, &refused), VK_ERROR_NATIVE_WINDOW_IN_USE_KHR);
        test_expect_log("oldSwapchain");
    }
    show_and_check(&first, extent_px, 1);
    chain_destroy(&first);
    vkDestroySurfaceKHR(vk->instance, first_surface, NULL);
    check_frames(first.format, extent_px, 1);
    close_window();
}
