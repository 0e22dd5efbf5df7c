#include "tools/series.h"

#include "base/file.h"
#include "base/output/frames_folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool hash_file(const char *path, struct lc_hash *hash)
{
    FILE *file = lc_file_open_stream(path, O_RDONLY);
    if (!file)
        return false;
    char bytes[1 << 16];
    *hash = (struct lc_hash){0};
    for (size_t size_B; (size_B = fread(bytes, 1, sizeof bytes, file));)
        *hash = lc_hash_more(*hash, bytes, size_B);
    bool is_whole = !ferror(file);
    return fclose(file) == 0 && is_whole;
}

/* Each series is found by its first file. */
static bool add_series(void *data, const struct lc_frame_id *id)
{
    struct lc_series_list *list = data;
    if (id->number != 1)
        return true;
    struct lc_series *all = reallocarray(list->all, list->count + 1, sizeof *all);
    if (all) {
        list->all = all;
        all[list->count++] = (struct lc_series){id->series, id->capture};
    }
    return all;
}

static struct lc_frame_path path_of(const char *folder, const struct lc_series *series, uint32_t index)
{
    return lc_frame_path(folder, &(struct lc_frame_id){series->process, index + 1, series->capture});
}

static bool read_series(struct lc_series *series, const char *folder)
{
    while (access(path_of(folder, series, series->count).chars, F_OK) == 0)
        series->count++;
    bool is_read = (series->frames = calloc(series->count + 1, sizeof *series->frames));
    for (uint32_t i = 0; is_read && i < series->count; i++)
        is_read = hash_file(path_of(folder, series, i).chars, &series->frames[i]);
    return is_read;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const struct lc_series *)a)->capture.chars, ((const struct lc_series *)b)->capture.chars);
}

bool lc_series_list_read(struct lc_series_list *list, const char *folder)
{
    *list = (struct lc_series_list){0};
    bool is_read = lc_frames_folder_visit(folder, add_series, list);
    if (list->count)
        qsort(list->all, list->count, sizeof *list->all, compare_names);
    for (uint32_t i = 0; is_read && i < list->count; i++) {
        is_read = read_series(&list->all[i], folder);
        *(*list->all[i].capture.chars ? &list->capture_count : &list->frame_count) += list->all[i].count;
    }
    if (!is_read)
        lc_log_error("cannot read the frames in %s: %s", folder, strerror(errno));
    return is_read;
}

void lc_series_list_free(struct lc_series_list *list)
{
    for (uint32_t i = 0; i < list->count; i++)
        free(list->all[i].frames);
    free(list->all);
}

/* 0: they are the same. */
static uint32_t first_difference(const struct lc_series *a, const struct lc_series *b)
{
    if (compare_names(a, b) != 0)
        return 1;
    uint32_t same = 0;
    while (same < LC_MIN(a->count, b->count) && lc_hash_equal(a->frames[same], b->frames[same]))
        same++;
    return same == a->count && same == b->count ? 0 : same + 1;
}

struct lc_series_difference lc_series_list_find_difference(struct lc_series_list *actual,
                                                           const struct lc_series_list *expected)
{
    for (uint32_t i = 0; i < expected->count; i++) {
        uint32_t twin = i, latest = 1;
        for (uint32_t from; twin < actual->count && (from = first_difference(&actual->all[twin], &expected->all[i]));
             twin++)
            latest = LC_MAX(latest, from);
        if (twin >= actual->count)
            return (struct lc_series_difference){latest, expected->all[i].capture.chars};
        const struct lc_series found = actual->all[twin];
        actual->all[twin] = actual->all[i];
        actual->all[i] = found;
    }
    bool has_more = actual->count > expected->count;
    return (struct lc_series_difference){has_more, has_more ? actual->all[expected->count].capture.chars : ""};
}
