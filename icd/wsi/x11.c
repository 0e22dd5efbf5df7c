#include "icd/wsi/x11.h"

#include "base/util.h"
#include "icd/wsi/x11_server.h"
#include "icd/wsi/xcb.h"

#include <stdlib.h>

/* The length of a big request takes four more bytes. */
enum { PUT_IMAGE_HEADER_B = sizeof(xcb_put_image_request_t) + 4 };

struct presenter {
    struct lc_presenter base; /* without shared pixels, frames go through the socket */
    struct lc_x11_window window;
    xcb_gcontext_t context;
    uint8_t depth;
    size_t shared_B;
    uint32_t segment;
};

/* An Xlib display has no connection if the library that gives it is missing. */
static bool is_usable(const xcb_connection_t *connection)
{
    return connection && lc_xcb();
}

static bool depth_has_32_bit_pixels(const xcb_setup_t *setup, uint8_t depth)
{
    for (xcb_format_iterator_t format = lc_xcb()->setup_pixmap_formats_iterator(setup); format.rem;
         lc_xcb()->format_next(&format))
        if (format.data->depth == depth)
            return format.data->bits_per_pixel == 32 && format.data->scanline_pad <= 32;
    return false;
}

static bool depth_has_rgb_visual(const xcb_depth_t *depth, xcb_visualid_t id)
{
    const xcb_visualtype_t *visuals = lc_xcb()->depth_visuals(depth);
    for (const xcb_visualtype_t *visual = visuals; visual < visuals + depth->visuals_len; visual++)
        if (visual->visual_id == id)
            return visual->red_mask == 0xff0000 && visual->green_mask == 0xff00 && visual->blue_mask == 0xff;
    return false;
}

bool lc_x11_visual_fits_frames(xcb_connection_t *connection, xcb_visualid_t visual)
{
    const xcb_setup_t *setup = is_usable(connection) ? lc_xcb()->get_setup(connection) : NULL;
    if (!setup || setup->image_byte_order != XCB_IMAGE_ORDER_LSB_FIRST)
        return false;
    for (xcb_screen_iterator_t screen = lc_xcb()->setup_roots_iterator(setup); screen.rem;
         lc_xcb()->screen_next(&screen)) {
        xcb_depth_iterator_t depth = lc_xcb()->screen_allowed_depths_iterator(screen.data);
        for (; depth.rem; lc_xcb()->depth_next(&depth))
            if (depth_has_rgb_visual(depth.data, visual))
                return depth_has_32_bit_pixels(setup, depth.data->depth);
    }
    return false;
}

VkResult lc_x11_window_fits_frames(struct lc_x11_window window, VkBool32 *fits)
{
    if (!is_usable(window.connection))
        return VK_ERROR_SURFACE_LOST_KHR;
    xcb_get_window_attributes_cookie_t cookie = lc_xcb()->get_window_attributes(window.connection, window.id);
    xcb_generic_error_t *error = NULL;
    xcb_get_window_attributes_reply_t *reply = lc_xcb()->get_window_attributes_reply(window.connection, cookie, &error);
    free(error);
    if (!reply)
        return VK_ERROR_SURFACE_LOST_KHR;
    *fits = lc_x11_visual_fits_frames(window.connection, reply->visual);
    free(reply);
    return VK_SUCCESS;
}

struct lc_hash lc_x11_window_key(struct lc_x11_window window)
{
    struct lc_hash server = is_usable(window.connection) ? lc_x11_server_key(window.connection) : (struct lc_hash){0};
    return lc_hash_more(server, &window.id, sizeof window.id);
}

static VkResult get_geometry(struct lc_x11_window window, xcb_get_geometry_reply_t *geometry)
{
    if (!is_usable(window.connection))
        return VK_ERROR_SURFACE_LOST_KHR;
    xcb_get_geometry_cookie_t cookie = lc_xcb()->get_geometry(window.connection, window.id);
    xcb_generic_error_t *error = NULL;
    xcb_get_geometry_reply_t *reply = lc_xcb()->get_geometry_reply(window.connection, cookie, &error);
    free(error);
    if (!reply)
        return VK_ERROR_SURFACE_LOST_KHR;
    *geometry = *reply;
    free(reply);
    return VK_SUCCESS;
}

VkResult lc_x11_describe_window(struct lc_x11_window window, VkExtent2D *extent_px, bool *has_alpha)
{
    xcb_get_geometry_reply_t geometry;
    VkResult result = get_geometry(window, &geometry);
    if (result != VK_SUCCESS)
        return result;
    *extent_px = (VkExtent2D){geometry.width, geometry.height};
    *has_alpha = geometry.depth == 32;
    return VK_SUCCESS;
}

/* For requests whose failure the next query of the window reveals. */
static void ignore_error(xcb_connection_t *connection, xcb_void_cookie_t cookie)
{
    lc_xcb()->discard_reply(connection, cookie.sequence);
}

static bool server_takes_descriptors(xcb_connection_t *connection)
{
    const xcb_query_extension_reply_t *extension = lc_xcb()->get_extension_data(connection, lc_xcb_shm()->shm_id);
    if (!extension || !extension->present || !lc_x11_server_is_local(connection))
        return false;
    xcb_shm_query_version_reply_t *version =
        lc_xcb_shm()->shm_query_version_reply(connection, lc_xcb_shm()->shm_query_version(connection), NULL);
    bool recent = version && (version->major_version > 1 || version->minor_version >= 2);
    free(version);
    return recent;
}

static void try_to_share_pixels(struct presenter *presenter, size_t size_B)
{
    xcb_connection_t *connection = presenter->window.connection;
    int fd;
    uint32_t *pixels = lc_xcb_shm() && server_takes_descriptors(connection) ? lc_frame_share_pixels(size_B, &fd) : NULL;
    if (!pixels)
        return;
    presenter->segment = lc_xcb()->generate_id(connection);
    xcb_void_cookie_t attached =
        lc_xcb_shm()->shm_attach_fd_checked(connection, presenter->segment, fd, true); /* closes `fd` */
    xcb_generic_error_t *error = lc_xcb()->request_check(connection, attached);
    if (error) {
        free(error);
        lc_frame_unshare_pixels(pixels, size_B);
        return;
    }
    presenter->base.shared_pixels = pixels;
    presenter->shared_B = size_B;
}

static void destroy(struct lc_presenter *base)
{
    struct presenter *presenter = (struct presenter *)base;
    xcb_connection_t *connection = presenter->window.connection;
    ignore_error(connection, lc_xcb()->free_gc_checked(connection, presenter->context));
    if (presenter->base.shared_pixels) {
        ignore_error(connection, lc_xcb_shm()->shm_detach_checked(connection, presenter->segment));
        lc_frame_unshare_pixels(presenter->base.shared_pixels, presenter->shared_B);
    }
    lc_xcb()->flush(connection);
    if (!presenter->base.borrows_connection)
        lc_xcb()->disconnect(connection);
    free(presenter);
}

static void put_shared_pixels(const struct presenter *presenter, VkExtent2D extent_px)
{
    xcb_connection_t *connection = presenter->window.connection;
    uint16_t width = (uint16_t)extent_px.width, height = (uint16_t)extent_px.height;
    ignore_error(connection,
                 lc_xcb_shm()->shm_put_image_checked(connection, presenter->window.id, presenter->context, width,
                                                     height, 0, 0, width, height, 0, 0, presenter->depth,
                                                     XCB_IMAGE_FORMAT_Z_PIXMAP, false, presenter->segment, 0));
}

/* False: the connection is broken. */
static bool send_pixels(const struct presenter *presenter, const struct lc_frame *frame)
{
    xcb_connection_t *connection = presenter->window.connection;
    VkExtent2D extent_px = frame->extent_px;
    uint64_t row_B = extent_px.width * sizeof *frame->pixels;
    uint64_t request_B = (uint64_t)lc_xcb()->get_maximum_request_length(connection) * 4;
    if (request_B < PUT_IMAGE_HEADER_B + row_B)
        return false;

    uint32_t rows_per_request = (uint32_t)((request_B - PUT_IMAGE_HEADER_B) / row_B);
    for (uint32_t top = 0; top < extent_px.height; top += rows_per_request) {
        uint32_t rows = LC_MIN(rows_per_request, extent_px.height - top);
        const uint8_t *data = (const uint8_t *)frame->pixels + top * row_B;
        ignore_error(connection,
                     lc_xcb()->put_image_checked(connection, XCB_IMAGE_FORMAT_Z_PIXMAP, presenter->window.id,
                                                 presenter->context, (uint16_t)extent_px.width, (uint16_t)rows, 0,
                                                 (int16_t)top, 0, presenter->depth, (uint32_t)(rows * row_B), data));
    }
    return true;
}

/* All is painted, since a server need not keep what was covered. It has the frame when it tells the window's size. */
static VkResult paint(struct lc_presenter *base, const struct lc_frame *frame, VkRect2D changed_px)
{
    const struct presenter *presenter = (struct presenter *)base;
    VkExtent2D extent_px = frame->extent_px;
    if (frame->pixels == presenter->base.shared_pixels)
        put_shared_pixels(presenter, extent_px);
    else if (!send_pixels(presenter, frame))
        return VK_ERROR_SURFACE_LOST_KHR;

    xcb_get_geometry_reply_t window_px;
    VkResult result = get_geometry(presenter->window, &window_px);
    if (result != VK_SUCCESS)
        return result;
    return window_px.width == extent_px.width && window_px.height == extent_px.height ? VK_SUCCESS : VK_SUBOPTIMAL_KHR;
}

VkResult lc_x11_presenter_create(struct lc_x11_window window, const struct lc_frame *frame,
                                 struct lc_presenter **created)
{
    xcb_get_geometry_reply_t geometry;
    VkResult result = get_geometry(window, &geometry);
    if (result != VK_SUCCESS)
        return result;
    struct presenter *presenter = malloc(sizeof *presenter);
    if (!presenter)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    xcb_connection_t *own = lc_x11_connect_again(window.connection);
    if (own)
        window.connection = own;
    *presenter = (struct presenter){
        .base = {.paint = paint, .destroy = destroy, .borrows_connection = !own},
        .window = window,
        .context = lc_xcb()->generate_id(window.connection),
        .depth = geometry.depth,
    };
    ignore_error(window.connection,
                 lc_xcb()->create_gc_checked(window.connection, presenter->context, window.id, 0, NULL));
    try_to_share_pixels(presenter, lc_frame_size_B(frame));
    *created = &presenter->base;
    return VK_SUCCESS;
}
