#include "tools/compare/page.h"

#include "base/directory.h"
#include "base/file.h"
#include "base/json.h"
#include "base/output/shared_file.h"
#include "base/utf8.h"
#include "tools/compare/replace.h"

#include "compare_page.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <string.h>
#include <unistd.h>

#define INDEX "index.html"
#define IMAGE_NAMES "+([0-9])-*.@(expected|actual|difference).png"

enum { DIFFERENCE = LC_SIDE_COUNT, VIEW_COUNT };
static const char *const view_names[VIEW_COUNT] = {"expected", "actual", "difference"};

struct path {
    char chars[PATH_MAX + NAME_MAX + 2];
};

static struct path path_in(const char *folder, const char *name)
{
    struct path path;
    snprintf(path.chars, sizeof path.chars, "%s/%s", folder, name);
    return path;
}

static struct path image_path(const char *folder, size_t index, const struct lc_pair *pair, int view)
{
    struct lc_file_name stem = lc_file_name_from(pair->name);
    *strchrnul(stem.chars, '.') = '\0';
    char name[NAME_MAX + 1];
    snprintf(name, sizeof name, "%04zu-%s.%s.png", index + 1, stem.chars, view_names[view]);
    return path_in(folder, name);
}

static bool fail(const char *path)
{
    lc_log_error("cannot write differences to %s: %s", path, lc_output_strerror(errno));
    return false;
}

/* ---- Before ---- */

bool lc_page_is_in(const char *folder)
{
    char head[LC_OUTPUT_HEAD_B];
    int file = lc_file_open(path_in(folder, INDEX).chars, O_RDONLY | O_NONBLOCK);
    bool is_read = file >= 0 && lc_output_read_head(file, head);
    close(file);
    return is_read && strstr(head, "<title>Lacuna differences</title>");
}

static bool remove_images(const char *folder)
{
    DIR *entries = lc_file_open_directory(folder);
    if (!entries)
        return fail(folder);
    bool are_removed = true;
    for (const struct dirent *entry; are_removed && (entry = readdir(entries));) {
        const struct path path = path_in(folder, entry->d_name);
        if (fnmatch(IMAGE_NAMES, entry->d_name, FNM_EXTMATCH) == 0)
            are_removed = unlink(path.chars) == 0 || fail(path.chars);
    }
    closedir(entries);
    return are_removed;
}

/* With a page there from the start, the images of a comparison that is cut short are known for what they are. */
bool lc_page_begin(const char *folder)
{
    if (!lc_directory_prepare(folder, ACCESSPERMS))
        return fail(folder);
    const struct path index = path_in(folder, INDEX);
    bool is_ours = lc_page_is_in(folder);
    if (!is_ours && lstat(index.chars, &(struct stat){0}) == 0) {
        errno = LC_ERRNO_FOREIGN;
        return fail(index.chars);
    }
    return (!is_ours || remove_images(folder)) &&
           lc_page_end(folder, &(struct lc_pairs){0}, "The comparison has not ended.");
}

/* ---- Images ---- */

static bool write_image(const char *path, const struct lc_text *bytes)
{
    int file = lc_file_open(path, O_WRONLY | O_CREAT | O_EXCL);
    bool is_written = (file >= 0 && lc_output_write(file, bytes->chars, bytes->length, 0)) || fail(path);
    if (!is_written && file >= 0)
        unlink(path);
    close(file);
    return is_written;
}

bool lc_page_add(const char *folder, size_t index, struct lc_pair *pair, struct lc_png_file files[LC_SIDE_COUNT],
                 uint32_t tolerance)
{
    for (int side = 0; side < LC_SIDE_COUNT; side++) {
        if (pair->exists[side] && !*files[side].fault &&
            !(pair->is_on_page[side] = write_image(image_path(folder, index, pair, side).chars, &files[side].bytes)))
            return false;
    }
    if (pair->verdict != LC_DIFFERENT || lc_sizes_differ(&pair->difference))
        return true;
    const struct path path = image_path(folder, index, pair, DIFFERENCE);
    struct lc_text png = {0};
    bool is_drawn = lc_draw_difference(files, tolerance, &png);
    errno = ENOMEM;
    pair->is_on_page[DIFFERENCE] = is_drawn ? write_image(path.chars, &png) : fail(path.chars);
    lc_text_finish(&png);
    return pair->is_on_page[DIFFERENCE];
}

/* ---- The index ---- */

static void describe_pair(struct lc_json *json, size_t index, const struct lc_pair *pair)
{
    const struct lc_difference *difference = &pair->difference;
    lc_json_begin_object(json, NULL);
    lc_json_string(json, "name", pair->name);
    lc_json_string(json, "verdict", lc_verdict_name(pair->verdict));
    lc_json_string(json, "remark", lc_text_chars(&pair->remark));
    for (int view = 0; view < VIEW_COUNT; view++) {
        if (pair->is_on_page[view])
            lc_json_string(json, view_names[view], basename(image_path("", index, pair, view).chars));
    }
    if (pair->is_on_page[DIFFERENCE]) {
        lc_json_begin_object(json, "box");
        lc_json_uint(json, "x", difference->low_px[0]);
        lc_json_uint(json, "y", difference->low_px[1]);
        lc_json_uint(json, "width", difference->high_px[0] + 1 - difference->low_px[0]);
        lc_json_uint(json, "height", difference->high_px[1] + 1 - difference->low_px[1]);
        lc_json_uint(json, "first_x", difference->first_px[0]);
        lc_json_end_object(json);
    }
    lc_json_end_object(json);
}

bool lc_page_end(const char *folder, const struct lc_pairs *pairs, const char *summary)
{
    struct lc_json json = {0};
    lc_json_begin_object(&json, NULL);
    lc_json_string(&json, "summary", summary);
    lc_json_begin_array(&json, "pairs");
    for (size_t i = 0; i < pairs->count; i++) {
        if (pairs->all[i].verdict != LC_SAME)
            describe_pair(&json, i, &pairs->all[i]);
    }
    lc_json_end_array(&json);
    lc_json_end_object(&json);

    struct lc_text page = {.failed = json.text.failed};
    lc_text_add(&page, "%s%s%s", page_before_results, lc_text_chars(&json.text), page_after_results);
    const struct path index = path_in(folder, INDEX);
    errno = ENOMEM;
    bool is_written = page.failed ? fail(index.chars) : lc_replace_file(index.chars, &page);
    lc_text_finish(&page);
    lc_text_finish(&json.text);
    return is_written;
}
