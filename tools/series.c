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

static bool exists(const char *folder, uint32_t series, uint32_t number)
{
    return access(lc_frame_path(folder, (struct lc_frame_id){series, number}).chars, F_OK) == 0;
}

static bool read_series(struct lc_series *series, const char *folder, uint32_t index)
{
    while (exists(folder, index + 1, series->count + 1))
        series->count++;
    bool is_read = (series->frames = calloc(series->count + 1, sizeof *series->frames));
    for (uint32_t i = 0; is_read && i < series->count; i++)
        is_read = hash_file(lc_frame_path(folder, (struct lc_frame_id){index + 1, i + 1}).chars, &series->frames[i]);
    return is_read;
}

bool lc_series_list_read(struct lc_series_list *list, const char *folder)
{
    uint32_t count = 0;
    while (exists(folder, count + 1, 1))
        count++;
    *list = (struct lc_series_list){calloc(count + 1, sizeof *list->all)};
    bool is_read = list->all;
    for (; is_read && list->count < count; list->count++) {
        is_read = read_series(&list->all[list->count], folder, list->count);
        list->frame_count += list->all[list->count].count;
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
    uint32_t same = 0;
    while (same < LC_MIN(a->count, b->count) && lc_hash_equal(a->frames[same], b->frames[same]))
        same++;
    return same == a->count && same == b->count ? 0 : same + 1;
}

uint32_t lc_series_list_find_difference(struct lc_series_list *actual, const struct lc_series_list *expected)
{
    for (uint32_t i = 0; i < expected->count; i++) {
        uint32_t twin = i, latest = 1;
        for (uint32_t from; twin < actual->count && (from = first_difference(&actual->all[twin], &expected->all[i]));
             twin++)
            latest = LC_MAX(latest, from);
        if (twin >= actual->count)
            return latest;
        const struct lc_series found = actual->all[twin];
        actual->all[twin] = actual->all[i];
        actual->all[i] = found;
    }
    return actual->count > expected->count;
}
