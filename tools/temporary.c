#include "tools/temporary.h"

#include "base/directory.h"
#include "base/output/run.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

/* In a session of its own, so that what kills the command's group misses it. It holds no pipe open. */
static void clean_up_after(pid_t command, const char *path, const sigset_t *blocked)
{
    setsid();
    closefrom(0);
    prctl(PR_SET_NAME, "janitor");
    prctl(PR_SET_PDEATHSIG, SIGHUP);
    while (getppid() == command)
        sigwaitinfo(blocked, NULL);
    lc_directory_remove(path);
    _exit(EXIT_SUCCESS);
}

static bool create_folder(struct lc_temporary *temporary, const char *purpose)
{
    /* A container's root may be read-only. */
    const char *const parents[] = {getenv("TMPDIR"), "/tmp", "/dev/shm"};
    for (size_t i = 0; i < LC_COUNT(parents); i++) {
        if (!parents[i] || *parents[i] != '/')
            continue;
        snprintf(temporary->path, sizeof temporary->path, "%s/lacuna-%s-XXXXXX", parents[i], purpose);
        if (mkdtemp(temporary->path))
            return true;
    }
    lc_log_error("cannot create a folder in $TMPDIR, /tmp or /dev/shm: %s", strerror(errno));
    return false;
}

bool lc_temporary_create(struct lc_temporary *temporary, const char *purpose)
{
    sigset_t all, before;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, &before);
    pid_t command = getpid();
    *temporary = (struct lc_temporary){0};
    bool created = create_folder(temporary, purpose);
    if (created && (temporary->janitor = fork()) == 0)
        clean_up_after(command, temporary->path, &all);
    sigprocmask(SIG_SETMASK, &before, NULL);
    return created;
}

static bool create_shared_folder(struct lc_temporary *temporary)
{
    char *shared = temporary->shared;
    snprintf(shared, sizeof temporary->shared, "%s/%s", temporary->path, lc_run_id_create().chars);
    return mkdir(shared, S_IRWXU) == 0 && chmod(shared, 0733) == 0 && chmod(temporary->path, 0711) == 0;
}

bool lc_temporary_share(struct lc_temporary *temporary, const char *name, char path[PATH_MAX])
{
    if (*temporary->shared || create_shared_folder(temporary)) {
        snprintf(path, PATH_MAX, "%s/%s", temporary->shared, name);
        if (mknod(path, S_IFREG, 0) == 0 && chmod(path, DEFFILEMODE) == 0)
            return true;
    }
    lc_log_error("cannot write in %s: %s", temporary->path, strerror(errno));
    return false;
}

void lc_temporary_keep(struct lc_temporary *temporary)
{
    if (temporary->janitor > 0 && kill(temporary->janitor, SIGKILL) == 0)
        waitpid(temporary->janitor, NULL, 0);
}

void lc_temporary_remove(struct lc_temporary *temporary)
{
    lc_directory_remove(temporary->path);
    lc_temporary_keep(temporary);
}
