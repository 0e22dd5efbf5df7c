#include "icd/core/capture.h"

#include "base/map.h"
#include "base/output/owed_frame.h"
#include "base/output/png_file.h"
#include "base/output/run.h"
#include "device/surface/picture.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/queue.h>

struct subject {
    const struct lc_image *image;
    uint64_t number; /* from 1, among the device's images */
    struct lc_file_name name;
    bool matches;
    TAILQ_ENTRY(subject) in_matches;
};

struct lc_capture {
    const struct lc_settings *settings;
    pthread_mutex_t mutex; /* held while an image is saved, so that it cannot be destroyed */
    struct lc_map subjects;
    TAILQ_HEAD(subject_list, subject) matches; /* in order of creation */
    uint64_t image_count;
    bool has_stopped;
};

/* ---- Saving ---- */

struct rows {
    struct lc_picture picture;
    void *samples;
};

static const void *read_row(void *data, uint32_t y)
{
    struct rows *rows = data;
    lc_picture_read_row(&rows->picture, y, rows->samples);
    return rows->samples;
}

static bool encode(struct rows *rows, struct lc_text *png)
{
    static const enum lc_png_pixels layouts[2][2] = {{LC_PNG_RGB8, LC_PNG_RGBA8}, {LC_PNG_RGB16, LC_PNG_RGBA16}};
    const struct lc_picture *picture = &rows->picture;
    const struct lc_png_source source = {
        .width_px = picture->width_px,
        .height_px = picture->height_px,
        .pixels = layouts[picture->is_deep][picture->channel_count == 4],
        .software = LC_CAPTURE_SOFTWARE,
        .row = read_row,
        .data = rows,
    };
    rows->samples = calloc(picture->width_px, sizeof(uint16_t[4]));
    bool encoded = rows->samples && lc_png_encode(&source, png);
    free(rows->samples);
    return encoded;
}

static void save(const struct lc_capture *capture, const struct subject *subject, struct lc_runner *runner)
{
    struct lc_owed_frame owed = {0};
    struct lc_text png = {0};
    struct rows rows;
    lc_run_note_capture();
    lc_owed_frame_begin(&owed, capture->settings, subject->name.chars);
    if (lc_picture_init(&rows.picture, runner, subject->image))
        lc_owed_frame_save(&owed, encode(&rows, &png) ? &png : NULL);
    else
        lc_owed_frame_lose(&owed);
    lc_text_finish(&png);
}

static struct lc_page_watch *watch_of(const struct subject *subject)
{
    return subject->image->planes[0].table->watch;
}

/* A later batch may have the same address, so the batch's traces go even if nothing can be saved. */
static void save_what_was_written(void *data, const struct lc_node *batch, struct lc_runner *runner)
{
    struct lc_capture *capture = data;
    pthread_mutex_lock(&capture->mutex);
    for (struct subject *subject = TAILQ_FIRST(&capture->matches); subject; subject = TAILQ_NEXT(subject, in_matches)) {
        const struct lc_node *writer = batch;
        if (atomic_compare_exchange_strong(&watch_of(subject)->writer, &writer, NULL) && runner &&
            !capture->has_stopped)
            save(capture, subject, runner);
    }
    pthread_mutex_unlock(&capture->mutex);
}

/* ---- Which images match ---- */

static void unmatch(struct lc_capture *capture, struct subject *subject)
{
    if (subject->matches)
        TAILQ_REMOVE(&capture->matches, subject, in_matches);
    subject->matches = false;
}

static void give_name(struct lc_capture *capture, struct subject *subject, const char *name)
{
    char numbered[32];
    snprintf(numbered, sizeof numbered, "image-%" PRIu64, subject->number);
    name = name && *name ? name : numbered;
    subject->name = lc_file_name_from(name);
    if (!watch_of(subject) || !lc_patterns_match(capture->settings->captured, name)) {
        unmatch(capture, subject);
        return;
    }
    if (subject->matches)
        return;
    subject->matches = true;
    watch_of(subject)->writer = NULL;
    struct subject *older = TAILQ_LAST(&capture->matches, subject_list);
    while (older && older->number > subject->number)
        older = TAILQ_PREV(older, subject_list, in_matches);
    if (older)
        TAILQ_INSERT_AFTER(&capture->matches, older, subject, in_matches);
    else
        TAILQ_INSERT_HEAD(&capture->matches, subject, in_matches);
}

static struct lc_hash key_of(const void *handle)
{
    return lc_hash((const void *)&handle, sizeof handle);
}

bool lc_capture_add(struct lc_capture *capture, const void *handle, const struct lc_image *image)
{
    if (!capture)
        return true;
    struct subject *subject = malloc(sizeof *subject);
    pthread_mutex_lock(&capture->mutex);
    bool added = subject && lc_map_put(&capture->subjects, key_of(handle), subject);
    if (added) {
        *subject = (struct subject){image, ++capture->image_count};
        give_name(capture, subject, NULL);
    } else {
        free(subject);
    }
    pthread_mutex_unlock(&capture->mutex);
    return added;
}

void lc_capture_rename(struct lc_capture *capture, const void *handle, const char *name)
{
    if (!capture)
        return;
    pthread_mutex_lock(&capture->mutex);
    struct subject *subject = lc_map_get(&capture->subjects, key_of(handle));
    if (subject)
        give_name(capture, subject, name);
    pthread_mutex_unlock(&capture->mutex);
}

void lc_capture_remove(struct lc_capture *capture, const void *handle)
{
    if (!capture)
        return;
    pthread_mutex_lock(&capture->mutex);
    struct subject *subject = lc_map_get(&capture->subjects, key_of(handle));
    if (subject) {
        unmatch(capture, subject);
        lc_map_remove(&capture->subjects, key_of(handle));
        free(subject);
    }
    pthread_mutex_unlock(&capture->mutex);
}

/* ---- The whole ---- */

struct lc_capture *lc_capture_create(struct lc_runtime *runtime)
{
    struct lc_capture *capture = malloc(sizeof *capture);
    if (!capture)
        return NULL;
    *capture = (struct lc_capture){runtime->settings, PTHREAD_MUTEX_INITIALIZER};
    TAILQ_INIT(&capture->matches);
    runtime->epilogue = (struct lc_epilogue){save_what_was_written, capture};
    return capture;
}

void lc_capture_stop(struct lc_capture *capture)
{
    if (!capture)
        return;
    pthread_mutex_lock(&capture->mutex);
    capture->has_stopped = true;
    pthread_mutex_unlock(&capture->mutex);
}

void lc_capture_destroy(struct lc_capture *capture)
{
    if (!capture)
        return;
    for (size_t i = 0; i < capture->subjects.capacity; i++)
        free(capture->subjects.entries[i].value);
    lc_map_finish(&capture->subjects);
    free(capture);
}
