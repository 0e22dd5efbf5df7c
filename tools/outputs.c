#include "tools/outputs.h"

#include "base/journal.h"
#include "base/settings.h"
#include "tools/options.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

int lc_outputs_create_nameless(const char *variable)
{
    char path[64];
    int file = memfd_create(variable, MFD_CLOEXEC);
    snprintf(path, sizeof path, "/proc/%d/fd/%d", getpid(), file);
    if (file >= 0 && setenv(variable, path, 1) == 0)
        return file;
    lc_log_error("cannot create a file for %s: %s", variable, strerror(errno));
    return -1;
}

bool lc_outputs_begin_run(void)
{
    if (!lc_command_load_settings())
        return false;
    if (!*lc_command_settings()->trace_file && !*lc_command_settings()->stats_file)
        return true;
    char run[48];
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    snprintf(run, sizeof run, "%lld.%09ld", (long long)now.tv_sec, now.tv_nsec);
    if (setenv(LC_RUN_VARIABLE, run, 1) == 0)
        return lc_journals_prepare(lc_command_settings());
    lc_log_error("cannot set " LC_RUN_VARIABLE ": %s", strerror(errno));
    return false;
}
