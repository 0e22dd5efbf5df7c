#include "tools/record.h"

#include "base/file.h"
#include "base/output/run.h"
#include "base/output/shared_file.h"
#include "tools/environment.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int lc_record_lend(int file)
{
    /* Those below are for the redirections of shell scripts. */
    enum { FIRST_LENT = 10 };
    return fcntl(file, F_DUPFD, FIRST_LENT);
}

/* It is written out first, since a store to a hole in a full disk would fault. */
static bool map_record(struct lc_record *record)
{
    char path[PATH_MAX];
    if (!lc_temporary_share(&record->temporary, LC_RUN_RECORD_NAME, path))
        return false;
    int file = lc_file_open(path, O_RDWR);
    struct lc_run_record initial;
    memset(&initial, 0, sizeof initial);
    initial.id = record->id;
    void *shared = MAP_FAILED;
    if (file >= 0 && lc_output_write(file, &initial, sizeof initial, 0) && (record->file = lc_record_lend(file)) >= 0)
        shared = mmap(NULL, sizeof initial, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (shared == MAP_FAILED)
        lc_log_error("cannot write %s: %s", path, strerror(errno));
    else
        record->shared = shared;
    close(file);
    return record->shared;
}

static bool set_link(const struct lc_record *record)
{
    char link[PATH_MAX + 64];
    snprintf(link, sizeof link, "%s %d %s", record->id.chars, record->file, record->temporary.shared);
    return lc_environment_set(record->variable, link);
}

bool lc_record_create(struct lc_record *record)
{
    *record = (struct lc_record){.id = lc_run_id_create(), .file = -1};
    if (lc_outer_run_count() == LC_MAX_NESTED_RUNS) {
        lc_log_error("no more than %d runs can be inside each other", LC_MAX_NESTED_RUNS);
        return false;
    }
    snprintf(record->variable, sizeof record->variable, LC_RUN_LINK_VARIABLE, lc_outer_run_count() + 1);
    if (!lc_temporary_create(&record->temporary, "run"))
        return false;
    if (map_record(record) && set_link(record))
        return true;
    lc_record_destroy(record);
    return false;
}

void lc_record_destroy(struct lc_record *record)
{
    unsetenv(record->variable);
    if (record->shared)
        munmap(record->shared, sizeof *record->shared);
    close(record->file);
    lc_temporary_remove(&record->temporary);
}

bool lc_record_is_busy(const struct lc_record *record)
{
    struct flock lock = {.l_type = F_WRLCK};
    return fcntl(record->file, F_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

bool lc_record_explain_losses(const struct lc_record *record)
{
    const struct lc_run_record *shared = record->shared;
    enum lc_output_kind of_devices = shared->outputs[LC_OUTPUT_STATS].owed ? LC_OUTPUT_STATS : LC_OUTPUT_ACCESSES;
    int frames = shared->outputs[LC_OUTPUT_FRAMES].owed, devices = shared->outputs[of_devices].owed;
    if (shared->has_loss)
        lc_log_error("an output is not whole: %.*s", (int)sizeof shared->first_loss, shared->first_loss);
    else if (frames)
        lc_log_error("%d of the presented frames could not be saved before their process ended", frames);
    else if (devices)
        lc_log_error("%s lack %d of the devices: a process neither destroyed its device nor called exit()",
                     lc_output_name(of_devices), devices);
    return shared->has_loss || frames || devices;
}
