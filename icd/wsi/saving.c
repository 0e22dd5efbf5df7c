#include "icd/wsi/saving.h"

#include "base/directory.h"
#include "base/output/run.h"
#include "base/output/shared_file.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* This process's frames in one folder. It outlives instances, so that the numbers go on. */
struct lc_frame_series {
    struct lc_frame_series *older;
    struct lc_output output;
    struct lc_frame_id last;
    int file; /* the folder, or -1 once the process has moved on to another */
    char folder[];
};

static struct process {
    pthread_mutex_t mutex;
    struct lc_frame_series *newest;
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

static struct lc_frame_series *create_series(const struct lc_output *output)
{
    struct lc_frame_series *series = malloc(sizeof *series + strlen(output->path) + 1);
    if (!series)
        return NULL;
    *series = (struct lc_frame_series){process.newest, *output, .file = lc_output_open(output)};
    series->output.path = strcpy(series->folder, output->path);
    if (series->file < 0 || !(series->last.series = lc_frames_folder_claim_series(output, series->file))) {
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

static struct lc_frame_series *find_series(const struct lc_output *output)
{
    struct lc_frame_series *series = process.newest;
    while (series && strcmp(series->folder, output->path) != 0)
        series = series->older;
    return series ? series : create_series(output);
}

void lc_owed_frame_begin(struct lc_owed_frame *owed, const struct lc_settings *settings)
{
    const struct lc_output output = lc_settings_output(settings, LC_OUTPUT_FRAMES);
    if (!*output.path || lc_owed_frame_is_due(owed))
        return;
    pthread_mutex_lock(&process.mutex);
    struct lc_frame_series *series = find_series(&output);
    if (series) {
        *owed = (struct lc_owed_frame){series, ++series->last.number};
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
    if (frees_number && owed->series->last.number == owed->number)
        owed->series->last.number--;
    owed->series = NULL;
    lc_run_note_owed(LC_OUTPUT_FRAMES, -1);
    process.owed_count--;
    pthread_mutex_unlock(&process.mutex);
}

void lc_owed_frame_save(struct lc_owed_frame *owed, const struct lc_frame *frame)
{
    const struct lc_frame_series *series = owed->series;
    if (!series)
        return;
    const struct lc_frame_id id = {series->last.series, owed->number};
    struct lc_text png = {0};
    bool encoded = lc_frame_encode(frame, &png);
    errno = ENOMEM;
    if (!encoded || !lc_directory_prepare(series->folder, ACCESSPERMS) ||
        !lc_frames_folder_save(series->folder, id, png.chars, png.length))
        lc_output_fail(&series->output);
    lc_text_finish(&png);
    settle(owed, false);
}

void lc_owed_frame_lose(struct lc_owed_frame *owed)
{
    if (!lc_owed_frame_is_due(owed))
        return;
    lc_run_note_loss("cannot write frames to %s: the device is lost", owed->series->folder);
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
