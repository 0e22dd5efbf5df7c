/* libwayland-client, opened on first use. The inline requests of its header would link it, so they cannot be used. */
#pragma once

#include <stdbool.h>
#include <wayland-client.h>

#define LC_WL_SYMBOLS(X)                   \
    X(buffer_interface)                    \
    X(display_create_queue)                \
    X(display_dispatch_queue)              \
    X(display_dispatch_queue_pending)      \
    X(display_flush)                       \
    X(display_get_error)                   \
    X(display_get_fd)                      \
    X(display_roundtrip_queue)             \
    X(event_queue_destroy)                 \
    X(proxy_add_listener)                  \
    X(proxy_create_wrapper)                \
    X(proxy_destroy)                       \
    X(proxy_get_version)                   \
    X(proxy_marshal)                       \
    X(proxy_marshal_constructor)           \
    X(proxy_marshal_constructor_versioned) \
    X(proxy_set_queue)                     \
    X(proxy_wrapper_destroy)               \
    X(registry_interface)                  \
    X(shm_interface)                       \
    X(shm_pool_interface)

#define LC_WL_MEMBER(name) __typeof__(wl_##name) *(name);

struct lc_wl {
    LC_WL_SYMBOLS(LC_WL_MEMBER)
};

/* NULL if the library is missing or too old, which is logged once. */
const struct lc_wl *lc_wl(void);
