#include "icd/wsi/x11_server.h"

#include "icd/wsi/xcb.h"

#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#define SOCKET_PREFIX "/tmp/.X11-unix/X"

union address {
    struct sockaddr any;
    struct sockaddr_un local;
    struct sockaddr_storage room;
};

/* All zero if it is not known. */
static union address address_of(xcb_connection_t *connection)
{
    union address address;
    memset(&address, 0, sizeof address);
    getpeername(lc_xcb()->get_file_descriptor(connection), &address.any, &(socklen_t){sizeof address - 1});
    return address;
}

struct lc_hash lc_x11_server_key(xcb_connection_t *connection)
{
    union address address = address_of(connection);
    return lc_hash(&address, sizeof address);
}

bool lc_x11_server_is_local(xcb_connection_t *connection)
{
    return address_of(connection).any.sa_family == AF_UNIX;
}

static pid_t process_of(xcb_connection_t *connection)
{
    struct ucred server = {.pid = -1};
    getsockopt(lc_xcb()->get_file_descriptor(connection), SOL_SOCKET, SO_PEERCRED, &server,
               &(socklen_t){sizeof server});
    return server.pid;
}

xcb_connection_t *lc_x11_connect_again(xcb_connection_t *connection)
{
    union address address = address_of(connection);
    /* An abstract name starts with a zero. */
    const char *path = address.local.sun_path + !address.local.sun_path[0];
    if (address.any.sa_family != AF_UNIX || strncmp(path, SOCKET_PREFIX, strlen(SOCKET_PREFIX)) != 0)
        return NULL;
    char display[sizeof address.local.sun_path];
    snprintf(display, sizeof display, "unix/:%s", path + strlen(SOCKET_PREFIX));

    /* In a sandbox the name may lead elsewhere. A program that has closed a standard stream may still write to it. */
    xcb_connection_t *again = lc_xcb()->connect(display, NULL);
    if (!lc_xcb()->connection_has_error(again) && process_of(again) == process_of(connection) &&
        lc_xcb()->get_file_descriptor(again) > STDERR_FILENO)
        return again;
    lc_xcb()->disconnect(again);
    return NULL;
}
