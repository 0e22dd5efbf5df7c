#include "icd/wsi/wayland_client.h"

#include "base/log.h"
#include "icd/wsi/library.h"

#include <dlfcn.h>
#include <pthread.h>

static pthread_once_t once = PTHREAD_ONCE_INIT;
static struct lc_wl wl;
static bool is_whole;

static void *find(void *library, const char *name)
{
    void *symbol = dlsym(library, name);
    if (!symbol && is_whole)
        lc_log_error("cannot present to a Wayland window: libwayland-client lacks %s", name);
    is_whole &= symbol != NULL;
    return symbol;
}

static void load(void)
{
    void *library = lc_wsi_open_library("libwayland-client.so.0", "a Wayland window");
    is_whole = library;
#define LOAD(name) wl.name = find(library, "wl_" #name);
    if (library) {
        LC_WL_SYMBOLS(LOAD)
    }
}

const struct lc_wl *lc_wl(void)
{
    pthread_once(&once, load);
    return is_whole ? &wl : NULL;
}
