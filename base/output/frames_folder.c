#include "base/output/frames_folder.h"

#include "base/file.h"
#include "base/hash.h"
#include "base/output/run.h"
#include "base/output/shared_file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

/* ---- Names ---- */

struct name {
    char chars[48];
};

static struct name name_of(struct lc_frame_id id, bool is_whole)
{
    char series[16] = "";
    if (id.series > 1)
        snprintf(series, sizeof series, "p%04u-", id.series);
    struct name name;
    snprintf(name.chars, sizeof name.chars, is_whole ? "frame-%s%06u.png" : ".frame-%s%06u.part", series, id.number);
    return name;
}

/* The numbers in it must spell the very same name. */
static bool is_ours(const char *name, bool is_whole)
{
    const char *dash = strchr(name, '-');
    if (!dash)
        return false;
    const struct lc_frame_id id = {
        .series = dash[1] == 'p' ? (uint32_t)strtoul(dash + 2, NULL, 10) : 1,
        .number = (uint32_t)strtoul(strrchr(name, '-') + 1, NULL, 10),
    };
    return id.number && strcmp(name, name_of(id, is_whole).chars) == 0;
}

static struct lc_frame_path path_of(const char *folder, struct lc_frame_id id, bool is_whole)
{
    struct lc_frame_path path;
    snprintf(path.chars, sizeof path.chars, "%s/%s", folder, name_of(id, is_whole).chars);
    return path;
}

struct lc_frame_path lc_frame_path(const char *folder, struct lc_frame_id id)
{
    return path_of(folder, id, true);
}

/* ---- Removing ---- */

static bool remove_frames(const char *folder, bool also_whole)
{
    int file = lc_file_open(folder, O_RDONLY | O_DIRECTORY);
    DIR *entries = file < 0 ? NULL : fdopendir(file);
    if (!entries) {
        lc_output_close(file);
        return false;
    }
    int error = 0;
    for (const struct dirent *entry; (entry = readdir(entries));) {
        bool is_unwanted = is_ours(entry->d_name, false) || (also_whole && is_ours(entry->d_name, true));
        if (is_unwanted && unlinkat(file, entry->d_name, 0) != 0 && errno != ENOENT)
            error = errno;
    }
    closedir(entries);
    errno = error;
    return !error;
}

bool lc_frames_folder_clear(const char *folder)
{
    return remove_frames(folder, true);
}

bool lc_frames_folder_tidy(const char *folder)
{
    return remove_frames(folder, false);
}

/* ---- Adding ---- */

/* A command cannot clear a folder whose path has placeholders, so its descendants leave a mark in the run's own folder
 * for each that they clear. One that cannot tell which run is meant, or leave a mark, had better keep what is there. */
static bool is_first_of_run(const struct lc_output *output)
{
    const struct lc_outer_run *run = lc_outer_run_that_names(output);
    if (!run) {
        for (uint32_t i = 0; i < lc_outer_run_count(); i++)
            if (!lc_outer_run(i)->record || lc_outer_run(i)->record->has_ended)
                return false;
        return true;
    }
    char mark[PATH_MAX + 32];
    snprintf(mark, sizeof mark, "%s/frames-%" PRIx64, run->folder, lc_hash(output->path, strlen(output->path)).low);
    return mknod(mark, S_IFREG | S_IRUSR, 0) == 0;
}

/* A series is taken if its first frame is there, or if a living process has reserved it. */
static uint32_t reserve_series(const char *folder, int file)
{
    for (uint32_t series = 1;; series++) {
        if (lc_output_use(file, series) && access(lc_frame_path(folder, (struct lc_frame_id){series, 1}).chars, F_OK))
            return series;
        lc_output_stop_using(file, series);
    }
}

uint32_t lc_frames_folder_claim_series(const struct lc_output *output, int file)
{
    while (flock(file, LOCK_EX) != 0 && errno == EINTR)
        ;
    bool is_first = is_first_of_run(output), is_alone = lc_output_use(file, LC_OUTPUT_WHOLE);
    bool is_ready = !is_first || !is_alone || lc_frames_folder_clear(output->path);
    uint32_t series = is_ready ? reserve_series(output->path, file) : 0;
    flock(file, LOCK_UN);
    return series;
}

bool lc_frames_folder_save(const char *folder, struct lc_frame_id id, const void *png, size_t size_B)
{
    const struct lc_frame_path partial = path_of(folder, id, false);
    int file = lc_file_open(partial.chars, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW);
    if (file < 0)
        return false;
    bool written = lc_output_write(file, png, size_B, 0);
    if (close(file) == 0 && written && rename(partial.chars, lc_frame_path(folder, id).chars) == 0)
        return true;
    int error = errno;
    unlink(partial.chars);
    errno = error;
    return false;
}
