/* `lacuna run`. It becomes the program, so that signals and the exit status need no forwarding, unless it has to
 * learn afterwards whether the checker found errors. */
#include "base/directory.h"
#include "base/settings.h"
#include "tools/commands.h"
#include "tools/environment.h"
#include "tools/process.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static bool prepare_outputs(const struct lc_settings *settings)
{
    if (*settings->frames_dir && !lc_directory_prepare(settings->frames_dir)) {
        lc_log_error("cannot save frames in %s: %s", settings->frames_dir, strerror(errno));
        return false;
    }
    return lc_settings_prepare_findings();
}

/* Each driver that finds an error adds a byte to this file, which has no name to be left behind. */
static int create_error_marks(void)
{
    char path[64];
    int marks = memfd_create("lacuna-errors", MFD_CLOEXEC);
    snprintf(path, sizeof path, "/proc/%d/fd/%d", getpid(), marks);
    if (marks >= 0 && setenv(LC_ERROR_MARKS_VARIABLE, path, 1) == 0)
        return marks;
    lc_log_error("cannot prepare to count errors: %s", strerror(errno));
    return -1;
}

int lc_command_run(char **program)
{
    if (!lc_environment_prepare() || !prepare_outputs(lc_settings()))
        return LC_EXIT_CANNOT_PREPARE;
    if (!lc_settings()->check)
        return lc_process_become(program);

    int marks = create_error_marks();
    if (marks < 0)
        return LC_EXIT_CANNOT_PREPARE;
    int status = lc_process_pass_on(lc_process_run(program));
    return status == 0 && lseek(marks, 0, SEEK_END) > 0 ? LC_EXIT_ERRORS_FOUND : status;
}
