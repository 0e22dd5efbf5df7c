#include "base/output/owed_frame.h"

#include "base/directory.h"
#include "base/map.h"
#include "base/output/run.h"
#include "base/output/shared_file.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* This process's files in one folder. It outlives instances, so that the numbers go on. */
struct series {
    struct series *older;
    struct lc_output output;
    uint32_t number;
    struct lc_map sequences; /* by the hash of their names */
    int file;                /* the folder, or -1 once the process has moved on to another */
    char folder[];
};

/* Those of them that have one name. */
struct lc_frame_sequence {
    const struct series *series;
    struct lc_frame_id last;
};

static struct process {
    pthread_mutex_t mutex;
    struct series *newest;
    atomic_uint owed_count;
} process = {PTHREAD_MUTEX_INITIALIZER};

static void start_anew_in_child(void)
{
    process = (struct process){PTHREAD_MUTEX_INITIALIZER};
}

__attribute__((constructor)) static void prepare_for_forks(void)
{
    pthread_atfork(NULL, NULL, start_anew_in_child);
}

static struct series *create_series(const struct lc_output *output)
{
    struct series *series = malloc(sizeof *series + strlen(output->path) + 1);
    if (!series)
        return NULL;
    *series = (struct series){process.newest, *output, .file = lc_output_open(output)};
    series->output.path = strcpy(series->folder, output->path);
    if (series->file < 0 || !(series->number = lc_frames_folder_claim_series(output, series->file))) {
        lc_output_close(series->file);
        free(series);
        return NULL;
    }
    if (series->older) {
        lc_output_close(series->older->file);
        series->older->file = -1;
    }
    return process.newest = series;
}

static struct series *find_series(const struct lc_output *output)
{
    struct series *series = process.newest;
    while (series && strcmp(series->folder, output->path) != 0)
        series = series->older;
    return series ? series : create_series(output);
}

static struct lc_frame_sequence *find_sequence(struct series *series, const char *image_name)
{
    struct lc_frame_id id = {.series = series->number};
    if (image_name)
        id.capture = lc_capture_name(image_name);
    const struct lc_hash key = lc_hash(id.capture.chars, strlen(id.capture.chars));
    struct lc_frame_sequence *sequence = lc_map_get(&series->sequences, key);
    if (sequence || !(sequence = malloc(sizeof *sequence)))
        return sequence;
    *sequence = (struct lc_frame_sequence){series, id};
    if (lc_map_put(&series->sequences, key, sequence))
        return sequence;
    free(sequence);
    return NULL;
}

void lc_owed_frame_begin(struct lc_owed_frame *owed, const struct lc_settings *settings, const char *image_name)
{
    const struct lc_output output = lc_settings_output(settings, LC_OUTPUT_FRAMES);
    if (!*output.path || lc_owed_frame_is_due(owed))
        return;
    pthread_mutex_lock(&process.mutex);
    struct series *series = find_series(&output);
    struct lc_frame_sequence *sequence = series ? find_sequence(series, image_name) : NULL;
    if (sequence) {
        *owed = (struct lc_owed_frame){sequence, ++sequence->last.number};
        process.owed_count++;
        lc_run_note_owed(LC_OUTPUT_FRAMES, 1);
    } else {
        lc_output_fail(&output);
    }
    pthread_mutex_unlock(&process.mutex);
}

static void settle(struct lc_owed_frame *owed, bool frees_number)
{
    pthread_mutex_lock(&process.mutex);
    if (frees_number && owed->sequence->last.number == owed->number)
        owed->sequence->last.number--;
    owed->sequence = NULL;
    lc_run_note_owed(LC_OUTPUT_FRAMES, -1);
    process.owed_count--;
    pthread_mutex_unlock(&process.mutex);
}

void lc_owed_frame_save(struct lc_owed_frame *owed, const struct lc_text *png)
{
    if (!lc_owed_frame_is_due(owed))
        return;
    const struct series *series = owed->sequence->series;
    const struct lc_frame_id id = {series->number, owed->number, owed->sequence->last.capture};
    errno = ENOMEM;
    if (!png || !lc_directory_prepare(series->folder, ACCESSPERMS) ||
        !lc_frames_folder_save(series->folder, &id, png->chars, png->length)) {
        const struct lc_frame_path path = lc_frame_path(series->folder, &id);
        lc_output_fail(errno == LC_ERRNO_FOREIGN ? &(struct lc_output){LC_OUTPUT_FRAMES, path.chars} : &series->output);
    }
    settle(owed, false);
}

void lc_owed_frame_lose(struct lc_owed_frame *owed)
{
    if (!lc_owed_frame_is_due(owed))
        return;
    lc_run_note_loss("cannot write frames to %s: the device is lost", owed->sequence->series->folder);
    settle(owed, false);
}

void lc_owed_frame_cancel(struct lc_owed_frame *owed)
{
    if (lc_owed_frame_is_due(owed))
        settle(owed, true);
}

bool lc_frames_are_owed(void)
{
    return process.owed_count;
}
