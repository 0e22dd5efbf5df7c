#include "tools/compare/replace.h"

#include "base/directory.h"
#include "base/file.h"
#include "base/output/run.h"
#include "base/output/shared_file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static bool fill(int file, const char *replaced, const struct lc_text *bytes)
{
    struct stat status;
    /* Some file systems have no permissions to keep. */
    if (stat(replaced, &status) == 0)
        fchmod(file, status.st_mode & ACCESSPERMS);
    return lc_output_write(file, bytes->chars, bytes->length, 0) && fsync(file) == 0;
}

bool lc_replace_file(const char *path, const struct lc_text *bytes)
{
    char partial[PATH_MAX + 32];
    snprintf(partial, sizeof partial, "%.*s.lacuna-%s.part", (int)(basename(path) - path), path,
             lc_run_id_create().chars);
    int file = lc_directory_prepare_parent(path) ? lc_file_open(partial, O_WRONLY | O_CREAT | O_EXCL) : -1;
    bool is_replaced = file >= 0 && fill(file, path, bytes) && rename(partial, path) == 0;
    if (!is_replaced)
        lc_log_error("cannot write %s: %s", path, strerror(errno));
    if (!is_replaced && file >= 0)
        unlink(partial);
    close(file);
    return is_replaced;
}
