/* `lacuna run`: becomes the program, so its signals and exit status need no forwarding. */
#include "base/directory.h"
#include "base/settings.h"
#include "tools/commands.h"
#include "tools/environment.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

int lc_command_run(char **program)
{
    if (!lc_environment_prepare())
        return LC_EXIT_CANNOT_PREPARE;

    const char *frames_dir = lc_settings()->frames_dir;
    if (*frames_dir && !lc_directory_prepare(frames_dir)) {
        lc_log_error("cannot save frames in %s: %s", frames_dir, strerror(errno));
        return LC_EXIT_CANNOT_PREPARE;
    }

    execvp(program[0], program);
    int error = errno;
    lc_log_error("cannot run \"%s\": %s", program[0], strerror(error));
    return error == ENOENT ? LC_EXIT_NOT_FOUND : LC_EXIT_CANNOT_EXECUTE;
}
