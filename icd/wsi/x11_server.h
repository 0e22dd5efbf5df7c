/* The X server at the other end of a program's connection.
 *
 * That connection is lent for the length of a Vulkan call only. Whoever uses it may take events off its socket, and a
 * program that is polling the socket then sleeps through them. So frames are painted over a connection of Lacuna's. */
#pragma once

#include "base/hash.h"

#include <xcb/xcb.h>

/* The same for all connections that were made to one address. */
struct lc_hash lc_x11_server_key(xcb_connection_t *connection);

/* A descriptor that is sent to any other server breaks the connection. */
bool lc_x11_server_is_local(xcb_connection_t *connection);

/* Another connection to the same server. NULL: it is remote, out of reach or full. */
xcb_connection_t *lc_x11_connect_again(xcb_connection_t *connection);
