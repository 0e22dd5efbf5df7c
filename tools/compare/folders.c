#include "tools/compare/folders.h"

#include "tools/compare/page.h"
#include "tools/listing.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

bool lc_pairs_add(struct lc_pairs *pairs, const char *name)
{
    if (!pairs->count || lc_is_pow2(pairs->count)) {
        struct lc_pair *more = reallocarray(pairs->all, 2 * pairs->count + 1, sizeof *more);
        if (!more)
            return false;
        pairs->all = more;
    }
    pairs->all[pairs->count] = (struct lc_pair){strdup(name)};
    return pairs->all[pairs->count++].name;
}

void lc_pairs_free(struct lc_pairs *pairs)
{
    for (size_t i = 0; i < pairs->count; i++) {
        free(pairs->all[i].name);
        lc_text_finish(&pairs->all[i].remark);
    }
    free(pairs->all);
}

struct search {
    struct lc_pairs *pairs;
    enum lc_side side;
    struct stat other_folder; /* which may lie inside this one */
};

static bool skips_folder(void *data, const char *path)
{
    const struct stat *other = &((const struct search *)data)->other_folder;
    struct stat status;
    return lc_page_is_in(path) ||
           (stat(path, &status) == 0 && status.st_dev == other->st_dev && status.st_ino == other->st_ino);
}

static bool add_image(void *data, const char *path, const char *name)
{
    const struct search *search = data;
    if (!lc_pairs_add(search->pairs, name))
        return false;
    search->pairs->all[search->pairs->count - 1].exists[search->side] = true;
    return true;
}

static bool add_folder(struct lc_pairs *pairs, char *const folders[LC_SIDE_COUNT], enum lc_side side)
{
    struct search search = {pairs, side};
    stat(folders[!side], &search.other_folder);
    return lc_list_files(folders[side], &(struct lc_listing){".png", skips_folder, add_image, &search});
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const struct lc_pair *)a)->name, ((const struct lc_pair *)b)->name);
}

bool lc_pairs_find(struct lc_pairs *pairs, char *const folders[LC_SIDE_COUNT])
{
    if (!add_folder(pairs, folders, LC_EXPECTED) || !add_folder(pairs, folders, LC_ACTUAL))
        return false;
    if (!pairs->count)
        return true;
    qsort(pairs->all, pairs->count, sizeof *pairs->all, compare_names);
    struct lc_pair *last = pairs->all;
    for (const struct lc_pair *next = last + 1; next < pairs->all + pairs->count; next++) {
        if (compare_names(last, next) != 0) {
            *++last = *next;
        } else {
            last->exists[LC_EXPECTED] = last->exists[LC_ACTUAL] = true;
            free(next->name);
        }
    }
    pairs->count = (size_t)(last + 1 - pairs->all);
    return true;
}
