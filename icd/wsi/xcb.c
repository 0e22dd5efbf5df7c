#include "icd/wsi/xcb.h"

#include "icd/wsi/library.h"

#include <dlfcn.h>
#include <pthread.h>
#include <stdbool.h>

static pthread_once_t xcb_once = PTHREAD_ONCE_INIT, xlib_once = PTHREAD_ONCE_INIT;
static struct lc_xcb xcb;
static struct lc_xcb_shm shm;
static bool has_xcb;
static __typeof__(XGetXCBConnection) *get_connection;

static void load_xcb(void)
{
    void *library = lc_wsi_open_library("libxcb.so.1", "an X window");
    has_xcb = library;
#define LOAD(name) xcb.name = dlsym(library, "xcb_" #name);
    if (library) {
        LC_XCB_FUNCTIONS(LOAD)
    }
    library = lc_wsi_open_library("libxcb-shm.so.0", NULL);
#define LOAD_SHM(name) shm.name = dlsym(library, "xcb_" #name);
    if (library) {
        LC_XCB_SHM_SYMBOLS(LOAD_SHM)
    }
}

static void load_xlib(void)
{
    void *library = lc_wsi_open_library("libX11-xcb.so.1", "an X window");
    get_connection = library ? dlsym(library, "XGetXCBConnection") : NULL;
}

const struct lc_xcb *lc_xcb(void)
{
    pthread_once(&xcb_once, load_xcb);
    return has_xcb ? &xcb : NULL;
}

const struct lc_xcb_shm *lc_xcb_shm(void)
{
    return lc_xcb() && shm.shm_attach_fd_checked ? &shm : NULL;
}

xcb_connection_t *lc_xcb_connection(Display *display)
{
    pthread_once(&xlib_once, load_xlib);
    return get_connection ? get_connection(display) : NULL;
}
