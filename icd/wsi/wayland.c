#include "icd/wsi/wayland.h"

#include "base/log.h"
#include "base/util.h"
#include "icd/wsi/wayland_client.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A compositor may keep the buffer that it shows, and one that waits for a parent surface's commit. */
enum { BUFFER_COUNT = 3 };

/* A compositor keeps each registry and each wl_shm until the client leaves, so a swapchain passes these on to the
 * next. */
struct globals {
    atomic_uint references;
    struct wl_event_queue *queue;
    struct wl_proxy *shm;
};

struct buffer {
    struct wl_proxy *proxy;
    uint32_t *pixels;
    bool is_busy;
};

struct presenter {
    struct lc_presenter base;
    struct lc_wayland_window window;
    struct globals *globals;
    struct wl_event_queue *queue;
    size_t buffer_B;
    struct buffer buffers[BUFFER_COUNT], *next;
    bool has_painted;
};

bool lc_wayland_is_connected(struct wl_display *display)
{
    if (!lc_wl() || lc_wl()->display_get_error(display))
        return false;
    struct pollfd socket = {.fd = lc_wl()->display_get_fd(display)};
    return poll(&socket, 1, 0) <= 0;
}

/* What is made through the result is on `queue` from the start, so that none of its events can reach the program. */
static struct wl_proxy *wrap(void *proxy, struct wl_event_queue *queue)
{
    struct wl_proxy *wrapper = queue ? lc_wl()->proxy_create_wrapper(proxy) : NULL;
    if (wrapper)
        lc_wl()->proxy_set_queue(wrapper, queue);
    return wrapper;
}

static VkResult failure_on(struct wl_display *display)
{
    return lc_wayland_is_connected(display) ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_ERROR_SURFACE_LOST_KHR;
}

/* ---- Globals ---- */

static void note_global(void *data, struct wl_registry *registry, uint32_t name, const char *interface,
                        uint32_t version)
{
    struct globals *globals = data;
    const struct wl_interface *shm = lc_wl()->shm_interface;
    if (!globals->shm && strcmp(interface, shm->name) == 0) {
        globals->shm = lc_wl()->proxy_marshal_constructor_versioned((struct wl_proxy *)registry, WL_REGISTRY_BIND, shm,
                                                                    1, name, shm->name, 1, NULL);
    }
}

static void ignore_removal(void *data, struct wl_registry *registry, uint32_t name)
{
}

static VkResult find_globals(struct globals *globals, struct wl_display *display)
{
    static const struct wl_registry_listener listener = {note_global, ignore_removal};
    const struct lc_wl *wl = lc_wl();
    globals->queue = wl->display_create_queue(display);
    struct wl_proxy *wrapper = wrap(display, globals->queue);
    if (!wrapper)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    struct wl_proxy *registry =
        wl->proxy_marshal_constructor(wrapper, WL_DISPLAY_GET_REGISTRY, wl->registry_interface, NULL);
    wl->proxy_wrapper_destroy(wrapper);
    if (!registry)
        return failure_on(display);
    wl->proxy_add_listener(registry, (void (**)(void))&listener, globals);
    bool is_answered = wl->display_roundtrip_queue(display, globals->queue) >= 0;
    wl->proxy_destroy(registry);
    if (!is_answered)
        return failure_on(display);
    if (!globals->shm)
        lc_log_error("vkCreateSwapchainKHR: the Wayland compositor has no wl_shm");
    return globals->shm ? VK_SUCCESS : VK_ERROR_INITIALIZATION_FAILED;
}

static VkResult take_globals(struct presenter *presenter, const struct presenter *previous)
{
    bool inherits = previous && previous->window.display == presenter->window.display;
    presenter->globals = inherits ? previous->globals : calloc(1, sizeof *presenter->globals);
    if (!presenter->globals)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    presenter->globals->references++;
    return inherits ? VK_SUCCESS : find_globals(presenter->globals, presenter->window.display);
}

static void release_globals(struct globals *globals)
{
    if (!globals || --globals->references)
        return;
    if (globals->shm)
        lc_wl()->proxy_destroy(globals->shm);
    if (globals->queue)
        lc_wl()->event_queue_destroy(globals->queue);
    free(globals);
}

/* ---- Buffers ---- */

static void note_release(void *data, struct wl_buffer *proxy)
{
    ((struct buffer *)data)->is_busy = false;
}

static void destroy_proxy(struct wl_proxy *proxy, uint32_t destructor)
{
    if (!proxy)
        return;
    lc_wl()->proxy_marshal(proxy, destructor);
    lc_wl()->proxy_destroy(proxy);
}

/* Every compositor has both formats. A pool for each buffer keeps its size within the protocol's 31 bits. */
static bool create_buffer(struct buffer *buffer, struct wl_proxy *shm, const struct lc_frame *frame)
{
    static const struct wl_buffer_listener listener = {note_release};
    const struct lc_wl *wl = lc_wl();
    int fd;
    if (!(buffer->pixels = lc_frame_share_pixels(lc_frame_size_B(frame), &fd)))
        return false;
    struct wl_proxy *pool = wl->proxy_marshal_constructor(shm, WL_SHM_CREATE_POOL, wl->shm_pool_interface, NULL, fd,
                                                          (int32_t)lc_frame_size_B(frame));
    close(fd);
    if (!pool)
        return false;
    int32_t width = (int32_t)frame->extent_px.width, height = (int32_t)frame->extent_px.height;
    buffer->proxy = wl->proxy_marshal_constructor(pool, WL_SHM_POOL_CREATE_BUFFER, wl->buffer_interface, NULL, 0, width,
                                                  height, width * (int32_t)sizeof *frame->pixels,
                                                  frame->has_alpha ? WL_SHM_FORMAT_ARGB8888 : WL_SHM_FORMAT_XRGB8888);
    destroy_proxy(pool, WL_SHM_POOL_DESTROY);
    return buffer->proxy && wl->proxy_add_listener(buffer->proxy, (void (**)(void))&listener, buffer) == 0;
}

static VkResult create_buffers(struct presenter *presenter, const struct lc_frame *frame)
{
    presenter->buffer_B = lc_frame_size_B(frame);
    presenter->queue = lc_wl()->display_create_queue(presenter->window.display);
    struct wl_proxy *shm = wrap(presenter->globals->shm, presenter->queue);
    bool created = shm;
    for (uint32_t i = 0; i < BUFFER_COUNT && created; i++)
        created = create_buffer(&presenter->buffers[i], shm, frame);
    if (shm)
        lc_wl()->proxy_wrapper_destroy(shm);
    return created ? VK_SUCCESS : failure_on(presenter->window.display);
}

/* ---- Painting ---- */

/* libwayland gives up the connection if its own buffer overflows, so a full socket is waited for. */
static VkResult flush(struct wl_display *display)
{
    struct pollfd socket = {lc_wl()->display_get_fd(display), POLLOUT};
    while (lc_wl()->display_flush(display) < 0) {
        if (errno != EAGAIN || lc_wl()->display_get_error(display))
            return VK_ERROR_SURFACE_LOST_KHR;
        poll(&socket, 1, -1);
    }
    return VK_SUCCESS;
}

static struct buffer *find_free_buffer(struct presenter *presenter)
{
    for (struct buffer *buffer = presenter->buffers; buffer < presenter->buffers + BUFFER_COUNT; buffer++) {
        if (!buffer->is_busy)
            return buffer;
    }
    return NULL;
}

/* The connection is read only if the program has not read a release by itself, and no buffer is left. */
static VkResult prepare(struct lc_presenter *base, struct lc_frame *frame)
{
    struct presenter *presenter = (struct presenter *)base;
    int status = lc_wl()->display_dispatch_queue_pending(presenter->window.display, presenter->queue);
    while (status >= 0 && !(presenter->next = find_free_buffer(presenter)))
        status = lc_wl()->display_dispatch_queue(presenter->window.display, presenter->queue);
    if (status < 0)
        return VK_ERROR_SURFACE_LOST_KHR;
    frame->pixels = presenter->next->pixels;
    return VK_SUCCESS;
}

static VkResult paint(struct lc_presenter *base, const struct lc_frame *frame, VkRect2D changed_px)
{
    struct presenter *presenter = (struct presenter *)base;
    const struct lc_wl *wl = lc_wl();
    struct wl_proxy *surface = (struct wl_proxy *)presenter->window.surface;
    wl->proxy_marshal(surface, WL_SURFACE_ATTACH, presenter->next->proxy, 0, 0);
    if (presenter->has_painted && wl->proxy_get_version(surface) >= WL_SURFACE_DAMAGE_BUFFER_SINCE_VERSION)
        wl->proxy_marshal(surface, WL_SURFACE_DAMAGE_BUFFER, changed_px.offset.x, changed_px.offset.y,
                          (int32_t)changed_px.extent.width, (int32_t)changed_px.extent.height);
    else
        wl->proxy_marshal(surface, WL_SURFACE_DAMAGE, 0, 0, INT32_MAX, INT32_MAX);
    wl->proxy_marshal(surface, WL_SURFACE_COMMIT);
    presenter->next->is_busy = presenter->has_painted = true;
    return flush(presenter->window.display);
}

static void destroy(struct lc_presenter *base)
{
    struct presenter *presenter = (struct presenter *)base;
    for (struct buffer *buffer = presenter->buffers; buffer < presenter->buffers + BUFFER_COUNT; buffer++) {
        destroy_proxy(buffer->proxy, WL_BUFFER_DESTROY);
        lc_frame_unshare_pixels(buffer->pixels, presenter->buffer_B);
    }
    if (presenter->queue)
        lc_wl()->event_queue_destroy(presenter->queue);
    release_globals(presenter->globals);
    lc_wl()->display_flush(presenter->window.display);
    free(presenter);
}

VkResult lc_wayland_presenter_create(struct lc_wayland_window window, const struct lc_frame *frame,
                                     const struct lc_presenter *previous, struct lc_presenter **created)
{
    if (!lc_wayland_is_connected(window.display))
        return VK_ERROR_SURFACE_LOST_KHR;
    struct presenter *presenter = malloc(sizeof *presenter);
    if (!presenter)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *presenter = (struct presenter){{prepare, paint, destroy, .borrows_connection = true}, window};
    VkResult result =
        take_globals(presenter, previous && previous->paint == paint ? (const struct presenter *)previous : NULL);
    if (result == VK_SUCCESS)
        result = create_buffers(presenter, frame);
    if (result == VK_SUCCESS)
        result = flush(window.display);
    if (result != VK_SUCCESS) {
        destroy(&presenter->base);
        return result;
    }
    presenter->base.shared_pixels = presenter->buffers[0].pixels;
    *created = &presenter->base;
    return VK_SUCCESS;
}
