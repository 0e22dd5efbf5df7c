#include "icd/wsi/library.h"

#include "base/fork.h"
#include "base/log.h"

#include <dlfcn.h>

void *lc_wsi_open_library(const char *name, const char *window_kind)
{
    struct lc_fork_delay delay;
    lc_delay_forks(&delay);
    void *library = dlopen(name, RTLD_NOW | RTLD_LOCAL);
    lc_allow_forks(&delay);
    if (!library && window_kind)
        lc_log_error("cannot present to %s: %s", window_kind, dlerror());
    return library;
}
