/* XCB, opened on first use. */
#pragma once

#include <X11/Xlib-xcb.h>
#include <xcb/shm.h>

#define LC_XCB_FUNCTIONS(X)           \
    X(connect)                        \
    X(connection_has_error)           \
    X(create_gc_checked)              \
    X(depth_next)                     \
    X(depth_visuals)                  \
    X(discard_reply)                  \
    X(disconnect)                     \
    X(flush)                          \
    X(format_next)                    \
    X(free_gc_checked)                \
    X(generate_id)                    \
    X(get_extension_data)             \
    X(get_file_descriptor)            \
    X(get_geometry)                   \
    X(get_geometry_reply)             \
    X(get_maximum_request_length)     \
    X(get_setup)                      \
    X(get_window_attributes)          \
    X(get_window_attributes_reply)    \
    X(put_image_checked)              \
    X(request_check)                  \
    X(screen_allowed_depths_iterator) \
    X(screen_next)                    \
    X(setup_pixmap_formats_iterator)  \
    X(setup_roots_iterator)

#define LC_XCB_SHM_SYMBOLS(X) \
    X(shm_attach_fd_checked)  \
    X(shm_detach_checked)     \
    X(shm_id)                 \
    X(shm_put_image_checked)  \
    X(shm_query_version)      \
    X(shm_query_version_reply)

#define LC_XCB_MEMBER(name) __typeof__(xcb_##name) *(name);

struct lc_xcb {
    LC_XCB_FUNCTIONS(LC_XCB_MEMBER)
};

struct lc_xcb_shm {
    LC_XCB_SHM_SYMBOLS(LC_XCB_MEMBER)
};

/* NULL if its library is missing, which only makes presenting slower. */
const struct lc_xcb_shm *lc_xcb_shm(void);

/* These give NULL if a library is missing, and log that once. */
const struct lc_xcb *lc_xcb(void);
xcb_connection_t *lc_xcb_connection(Display *display);
