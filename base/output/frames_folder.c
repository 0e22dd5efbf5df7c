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

#define FRAME_NAME "frame"
#define PARTIAL_CAPTURE_PREFIX ".capture-"

struct name {
    char chars[NAME_MAX + 1];
};

static struct name name_of(const struct lc_frame_id *id, bool is_whole)
{
    char series[16] = "";
    if (id->series > 1)
        snprintf(series, sizeof series, "-p%04u", id->series);
    const char *capture = id->capture.chars, *prefix = is_whole ? "" : *capture ? PARTIAL_CAPTURE_PREFIX : ".";
    struct name name;
    snprintf(name.chars, sizeof name.chars, "%s%s%s-%06u.%s", prefix, *capture ? capture : FRAME_NAME, series,
             id->number, is_whole ? "png" : "part");
    return name;
}

/* The "-p0002" that ends a name, or NULL. */
static char *find_series(char *name)
{
    char *dash = strrchr(name, '-');
    size_t digit_count = dash && dash[1] == 'p' ? strspn(dash + 2, "0123456789") : 0;
    return digit_count >= strlen("0002") && !dash[2 + digit_count] ? dash : NULL;
}

struct lc_file_name lc_capture_name(const char *image_name)
{
    struct lc_file_name name = lc_file_name_from(strcmp(image_name, FRAME_NAME) == 0 ? FRAME_NAME "_" : image_name);
    char *series = find_series(name.chars);
    if (series)
        *series = '_';
    return name;
}

/* What is read from it must spell the very same name. */
static bool parse_name(const char *name, bool is_whole, struct lc_frame_id *id)
{
    bool is_partial_capture = strncmp(name, PARTIAL_CAPTURE_PREFIX, strlen(PARTIAL_CAPTURE_PREFIX)) == 0;
    struct name stem;
    snprintf(stem.chars, sizeof stem.chars, "%s",
             name + (is_partial_capture ? strlen(PARTIAL_CAPTURE_PREFIX) : *name == '.'));
    char *number = strrchr(stem.chars, '-');
    if (!number)
        return false;
    *number = '\0';
    char *series = find_series(stem.chars);
    *id = (struct lc_frame_id){series ? (uint32_t)strtoul(series + 2, NULL, 10) : 1,
                               (uint32_t)strtoul(number + 1, NULL, 10)};
    if (series)
        *series = '\0';
    if (strcmp(stem.chars, FRAME_NAME) != 0)
        memcpy(id->capture.chars, stem.chars, strnlen(stem.chars, sizeof id->capture.chars - 1));
    return id->number && strcmp(name, name_of(id, is_whole).chars) == 0;
}

static struct lc_frame_path path_of(const char *folder, const struct lc_frame_id *id, bool is_whole)
{
    struct lc_frame_path path;
    snprintf(path.chars, sizeof path.chars, "%s/%s", folder, name_of(id, is_whole).chars);
    return path;
}

struct lc_frame_path lc_frame_path(const char *folder, const struct lc_frame_id *id)
{
    return path_of(folder, id, true);
}

/* ---- What is there ---- */

static bool is_capture(const char *path)
{
    /* The signature, the header chunk, and the length of the next. */
    enum { CHUNK_TYPE_B = 8 + 25 + 4 };
    static const char chunk[] = "tEXtSoftware\0" LC_CAPTURE_SOFTWARE;
    char found[sizeof chunk - 1];
    int file = lc_file_open(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK);
    bool is_read = file >= 0 && pread(file, found, sizeof found, CHUNK_TYPE_B) == sizeof found;
    close(file);
    return is_read && memcmp(found, chunk, sizeof found) == 0;
}

typedef bool visitor(void *data, const struct lc_frame_id *id);

static bool visit_files(const char *folder, bool are_whole, visitor *visit, void *data)
{
    DIR *entries = lc_file_open_directory(folder);
    if (!entries)
        return false;
    bool goes_on = true;
    for (const struct dirent *entry; goes_on && (entry = readdir(entries));) {
        struct lc_frame_id id;
        if (parse_name(entry->d_name, are_whole, &id) &&
            (!are_whole || !*id.capture.chars || is_capture(lc_frame_path(folder, &id).chars)))
            goes_on = visit(data, &id);
    }
    int error = errno;
    closedir(entries);
    errno = error;
    return goes_on;
}

bool lc_frames_folder_visit(const char *folder, visitor *visit, void *data)
{
    return visit_files(folder, true, visit, data);
}

/* ---- Removing ---- */

static bool remove_whole(void *folder, const struct lc_frame_id *id)
{
    return unlink(path_of(folder, id, true).chars) == 0 || errno == ENOENT;
}

static bool remove_partial(void *folder, const struct lc_frame_id *id)
{
    return unlink(path_of(folder, id, false).chars) == 0 || errno == ENOENT;
}

bool lc_frames_folder_clear(const char *folder)
{
    return visit_files(folder, true, remove_whole, (void *)folder) && lc_frames_folder_tidy(folder);
}

bool lc_frames_folder_tidy(const char *folder)
{
    return visit_files(folder, false, remove_partial, (void *)folder);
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

static bool raise_series(void *highest, const struct lc_frame_id *id)
{
    *(uint32_t *)highest = LC_MAX(*(uint32_t *)highest, id->series);
    return true;
}

/* A series is taken if a living process has reserved it, or if it has a file. The folder is read second, since the
 * owner may save its first file and end at any time. */
static uint32_t reserve_series(const char *folder, int file)
{
    for (uint32_t series = 1, highest = 0;; series = LC_MAX(series, highest) + 1) {
        bool is_unreserved = lc_output_use(file, series);
        if (is_unreserved && !lc_frames_folder_visit(folder, raise_series, &highest))
            return 0;
        if (is_unreserved && series > highest)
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

bool lc_frames_folder_save(const char *folder, const struct lc_frame_id *id, const void *png, size_t size_B)
{
    const struct lc_frame_path partial = path_of(folder, id, false), whole = path_of(folder, id, true);
    if (*id->capture.chars && lstat(whole.chars, &(struct stat){0}) == 0 && !is_capture(whole.chars)) {
        errno = LC_ERRNO_FOREIGN;
        return false;
    }
    int file = lc_file_open(partial.chars, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW);
    if (file < 0)
        return false;
    bool written = lc_output_write(file, png, size_B, 0);
    if (close(file) == 0 && written && rename(partial.chars, whole.chars) == 0)
        return true;
    int error = errno;
    unlink(partial.chars);
    errno = error;
    return false;
}
