/* Each test has a headless Weston of its own, whose screen the window fills. */
#define VK_USE_PLATFORM_WAYLAND_KHR

#include "tests/icd/wsi/chain.h"
#include "tests/icd/wsi/xdg_shell.h"
#include "tests/support/shell.h"

#include <png.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define WaylandTest(name)                                                                                   \
    DriverTest(wayland, name, .instance_extensions = VKX_NAMES("VK_KHR_surface", "VK_KHR_wayland_surface"), \
               .extensions = VKX_NAMES("VK_KHR_swapchain", "VK_KHR_incremental_present"))

enum { BACKGROUND_BLUE = 0xff, RETRY_US = 10 * 1000, MAX_SCREENSHOTS = 100 };

static const VkExtent2D screen_px = {70, 42};

static pid_t weston;
static struct wl_display *display;
static struct wl_compositor *compositor;
static struct xdg_wm_base *shell_base;
static struct wl_surface *window;
static struct xdg_surface *role;
static struct xdg_toplevel *toplevel;
static VkSurfaceKHR surface;

static void set_up(void)
{
    scratch_enter();
    char *folder = getcwd(NULL, 0);
    setenv("XDG_RUNTIME_DIR", folder, true);
    setenv("XDG_CONFIG_HOME", folder, true);
    setenv("XDG_PICTURES_DIR", folder, true);
    setenv("WAYLAND_DISPLAY", "socket", true);
    unsetenv("WAYLAND_SOCKET");
    setenv("LACUNA_FRAMES", "frames", true);
    free(folder);
}

TestSuite(wayland, .init = set_up, .fini = scratch_leave);

static void start_weston(void)
{
    write_file("weston.ini",
               test_text("[shell]\nbackground-color=0xff%06x\npanel-position=none\nstartup-animation=none\n"
                         "[input-method]\npath=\n",
                         BACKGROUND_BLUE));
    const char *command = test_text("exec weston --backend=headless-backend.so --use-pixman --debug --socket=socket "
                                    "--width=%u --height=%u >weston.log 2>&1",
                                    screen_px.width, screen_px.height);
    cr_assert_geq(weston = fork(), 0);
    if (!weston) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        execl("/bin/sh", "sh", "-c", command, NULL);
        _exit(EXIT_FAILURE);
    }
    while (!(display = wl_display_connect(NULL))) {
        cr_assert_eq(waitpid(weston, NULL, WNOHANG), 0, "Weston did not start: %s", shell("cat weston.log")->output);
        usleep(RETRY_US);
    }
}

static void stop_weston(void)
{
    if (weston && kill(weston, SIGKILL) == 0)
        waitpid(weston, NULL, 0);
    weston = 0;
}

static void note_global(void *data, struct wl_registry *registry, uint32_t name, const char *interface,
                        uint32_t version)
{
    if (strcmp(interface, wl_compositor_interface.name) == 0)
        compositor = wl_registry_bind(registry, name, &wl_compositor_interface, WL_SURFACE_DAMAGE_BUFFER_SINCE_VERSION);
    if (strcmp(interface, xdg_wm_base_interface.name) == 0)
        shell_base = wl_registry_bind(registry, name, &xdg_wm_base_interface, 1);
}

static void acknowledge(void *data, struct xdg_surface *configured, uint32_t serial)
{
    xdg_surface_ack_configure(configured, serial);
}

static void open_window(void)
{
    static const struct wl_registry_listener registry_listener = {note_global};
    static const struct xdg_surface_listener role_listener = {acknowledge};
    start_weston();
    struct wl_registry *registry = wl_display_get_registry(display);
    wl_registry_add_listener(registry, &registry_listener, NULL);
    wl_display_roundtrip(display);
    wl_registry_destroy(registry);
    cr_assert(compositor && shell_base);
    window = wl_compositor_create_surface(compositor);
    role = xdg_wm_base_get_xdg_surface(shell_base, window);
    xdg_surface_add_listener(role, &role_listener, NULL);
    toplevel = xdg_surface_get_toplevel(role);
    xdg_toplevel_set_maximized(toplevel);
    wl_surface_commit(window);
    /* The configuration follows the first answer. */
    wl_display_roundtrip(display);
    wl_display_roundtrip(display);

    cr_assert(vkGetPhysicalDeviceWaylandPresentationSupportKHR(vk->physical, vk->queue->family, display));
    const VkWaylandSurfaceCreateInfoKHR info = {VK_STRUCTURE_TYPE_WAYLAND_SURFACE_CREATE_INFO_KHR, .display = display,
                                                .surface = window};
    VKX_CHECK(vkCreateWaylandSurfaceKHR(vk->instance, &info, NULL, &surface));
}

static void close_window(const struct chain *chain)
{
    chain_destroy(chain);
    vkDestroySurfaceKHR(vk->instance, surface, NULL);
    cr_expect(!weston || wl_display_roundtrip(display) >= 0, "the compositor has found a fault");
    xdg_toplevel_destroy(toplevel);
    xdg_surface_destroy(role);
    wl_surface_destroy(window);
    xdg_wm_base_destroy(shell_base);
    wl_compositor_destroy(compositor);
    wl_display_disconnect(display);
    stop_weston();
}

static struct chain create_chain(VkCompositeAlphaFlagBitsKHR alpha, VkSwapchainKHR old)
{
    VkSwapchainCreateInfoKHR info = chain_info(surface, VK_FORMAT_R8G8B8A8_UNORM, screen_px);
    info.compositeAlpha = alpha;
    info.oldSwapchain = old;
    return chain_create(&info);
}

static struct chain open_chain(void)
{
    open_window();
    return create_chain(VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR, VK_NULL_HANDLE);
}

/* With alpha, the pattern is in front of the background. */
static bool shows_pattern(const char *path, uint32_t seed, bool has_alpha)
{
    png_image image = {.version = PNG_IMAGE_VERSION};
    cr_assert(png_image_begin_read_from_file(&image, path), "%s: %s", path, image.message);
    cr_assert(image.width == screen_px.width && image.height == screen_px.height);
    image.format = PNG_FORMAT_BGRA;
    uint32_t *pixels = test_alloc(PNG_IMAGE_SIZE(image));
    cr_assert(png_image_finish_read(&image, NULL, pixels, 0, NULL), "%s: %s", path, image.message);
    for (uint32_t y = 0; y < screen_px.height; y++) {
        for (uint32_t x = 0; x < screen_px.width; x++) {
            uint32_t rgb = pattern_rgb(seed, x, y), behind = has_alpha ? BACKGROUND_BLUE - pattern_alpha(x) : 0;
            rgb += LC_MIN(behind, 0xff - (rgb & 0xff));
            if ((*pixels++ & 0xffffff) != rgb)
                return false;
        }
    }
    return true;
}

/* The screen is black until Weston's own client has drawn the background. */
static void check_screen(uint32_t seed, bool has_alpha)
{
    wl_display_roundtrip(display);
    for (int tries = 0; tries < MAX_SCREENSHOTS; tries++, usleep(10 * RETRY_US)) {
        expect_status(shell("weston-screenshooter && mv wayland-screenshot*.png screen.png"), 0);
        if (shows_pattern("screen.png", seed, has_alpha))
            return;
    }
    cr_assert_fail("the screen does not show frame %u", seed);
}

WaylandTest(compositor_shows_the_last_frame_and_all_are_saved)
{
    enum { FRAMES = 9 };
    struct chain chain = open_chain();
    for (uint32_t frame = 1; frame <= FRAMES; frame++)
        cr_assert_eq(chain_show(&chain, frame), VK_SUCCESS);
    check_screen(FRAMES, false);
    close_window(&chain);
    for (uint32_t frame = 1; frame <= FRAMES; frame++)
        cr_expect(shows_pattern(test_text("frames/frame-%06u.png", frame), frame, false));
}

WaylandTest(new_swapchain_with_alpha_lets_the_background_through)
{
    struct chain old = open_chain();
    cr_assert_eq(chain_show(&old, 1), VK_SUCCESS);
    struct chain new = create_chain(VK_COMPOSITE_ALPHA_PRE_MULTIPLIED_BIT_KHR, old.handle);
    chain_destroy(&old);
    cr_assert_eq(chain_show(&new, 2), VK_SUCCESS);
    check_screen(2, true);
    close_window(&new);
    cr_expect(shows_pattern("frames/frame-000002.png", 2, false));
}

static void note_done(void *data, struct wl_callback *callback, uint32_t serial)
{
    *(bool *)data = true;
    wl_callback_destroy(callback);
}

WaylandTest(programs_events_wait_for_the_program)
{
    static const struct wl_callback_listener listener = {note_done};
    open_window();
    bool is_done = false;
    wl_callback_add_listener(wl_display_sync(display), &listener, &is_done);
    struct chain chain = create_chain(VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR, VK_NULL_HANDLE);
    for (uint32_t frame = 1; frame <= 8; frame++)
        cr_assert_eq(chain_show(&chain, frame), VK_SUCCESS);
    cr_expect_not(is_done);
    wl_display_dispatch_pending(display);
    cr_expect(is_done);
    close_window(&chain);
}

WaylandTest(damage_is_the_rectangle_around_the_changes)
{
    setenv("WAYLAND_DEBUG", "client", true);
    test_mute_log();
    struct chain chain = open_chain();
    const VkRectLayerKHR changes[] = {{{10, 5}, {4, 4}}, {{3, 20}, {2, 7}}};
    const VkPresentRegionKHR region = {LC_COUNT(changes), changes};
    chain.present_next = &(VkPresentRegionsKHR){VK_STRUCTURE_TYPE_PRESENT_REGIONS_KHR, NULL, 1, &region};
    cr_assert_eq(chain_show(&chain, 1), VK_SUCCESS);
    test_expect_log(".damage(0, 0, 2147483647, 2147483647)");
    cr_assert_eq(chain_show(&chain, 1), VK_SUCCESS);
    test_expect_log(".damage_buffer(3, 5, 11, 22)");
    close_window(&chain);
}

WaylandTest(compositor_that_goes_away_loses_the_surface)
{
    struct chain chain = open_chain();
    cr_assert_eq(chain_show(&chain, 1), VK_SUCCESS);
    stop_weston();
    cr_expect_eq(chain_show(&chain, 2), VK_ERROR_SURFACE_LOST_KHR);
    cr_expect_eq(chain_show(&chain, 3), VK_ERROR_SURFACE_LOST_KHR);
    VkSurfaceCapabilitiesKHR capabilities;
    cr_expect_eq(vkGetPhysicalDeviceSurfaceCapabilitiesKHR(vk->physical, surface, &capabilities),
                 VK_ERROR_SURFACE_LOST_KHR);
    close_window(&chain);
}
