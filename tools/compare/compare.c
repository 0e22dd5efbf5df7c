/* `lacuna compare`: judges each pair of images, on all CPUs, and then prints the verdicts in order. */
#include "base/utf8.h"
#include "tools/commands.h"
#include "tools/compare/folders.h"
#include "tools/compare/page.h"
#include "tools/compare/replace.h"
#include "tools/options.h"

#include <errno.h>
#include <malloc.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { EXIT_DIFFERENT = 1, EXIT_TROUBLE = 2 };

struct comparison {
    char *const *operands;
    bool has_folders;
    struct lc_pairs pairs;
    atomic_size_t next_pair;
};

/* ---- One pair ---- */

struct sides {
    char paths[LC_SIDE_COUNT][2 * PATH_MAX];
    struct lc_png_file files[LC_SIDE_COUNT];
};

static enum lc_verdict judge(struct lc_pair *pair, struct sides *sides)
{
    struct lc_difference *difference = &pair->difference;
    bool is_loaded[LC_SIDE_COUNT];
    for (enum lc_side side = 0; side < LC_SIDE_COUNT; side++)
        is_loaded[side] = pair->exists[side] && lc_png_file_load(&sides->files[side], sides->paths[side]);
    if (is_loaded[LC_EXPECTED] && is_loaded[LC_ACTUAL]) {
        if (!lc_measure_difference(sides->files, lc_options()->tolerance, difference))
            return LC_UNREADABLE;
        return lc_sizes_differ(difference) || difference->pixel_count > lc_options()->max_pixels ? LC_DIFFERENT
                                                                                                 : LC_SAME;
    }
    enum lc_side side = is_loaded[LC_EXPECTED] ? LC_EXPECTED : LC_ACTUAL;
    if (!is_loaded[side] || !lc_check_image(&sides->files[side], difference->size_px[side]) || pair->exists[!side])
        return LC_UNREADABLE;
    return side == LC_EXPECTED ? LC_MISSING : LC_EXTRA;
}

static void describe_difference(struct lc_text *remark, const struct lc_difference *difference)
{
    const uint32_t *expected_px = difference->size_px[LC_EXPECTED], *actual_px = difference->size_px[LC_ACTUAL];
    bool is_one = difference->pixel_count == 1;
    if (lc_sizes_differ(difference))
        lc_text_add(remark, "the expected size is %ux%u, and the actual one %ux%u", expected_px[0], expected_px[1],
                    actual_px[0], actual_px[1]);
    else
        lc_text_add(remark, "%u %s by %s%u of 255, %sat (%u, %u)", difference->pixel_count,
                    is_one ? "pixel differs" : "pixels differ", is_one ? "" : "up to ", difference->largest,
                    is_one ? "" : "the first ", difference->first_px[0], difference->first_px[1]);
}

static void write_remark(struct lc_pair *pair, const struct sides *sides)
{
    if (pair->verdict == LC_DIFFERENT)
        describe_difference(&pair->remark, &pair->difference);
    else if (pair->verdict != LC_UNREADABLE)
        lc_text_add(&pair->remark, "there is no %s", sides->paths[pair->exists[LC_EXPECTED] ? LC_ACTUAL : LC_EXPECTED]);
    for (enum lc_side side = 0; side < LC_SIDE_COUNT; side++) {
        if (*sides->files[side].fault)
            lc_text_add(&pair->remark, "%scannot read %s: %s", pair->remark.length ? "; " : "", sides->paths[side],
                        sides->files[side].fault);
    }
}

/* A damaged image is replaced, but never a file of another kind, and never by one that cannot be read. */
static void accept_pair(struct lc_pair *pair, const struct sides *sides)
{
    const char *expected = sides->paths[LC_EXPECTED];
    if (pair->verdict == LC_MISSING) {
        if ((pair->has_failed = unlink(expected) != 0))
            lc_log_error("cannot remove %s: %s", expected, strerror(errno));
    } else if (pair->exists[LC_ACTUAL] && !*sides->files[LC_ACTUAL].fault && !sides->files[LC_EXPECTED].is_foreign) {
        pair->has_failed = !lc_replace_file(expected, &sides->files[LC_ACTUAL].bytes);
    } else {
        return;
    }
    pair->is_accepted = !pair->has_failed;
}

static void compare_pair(const struct comparison *comparison, size_t index)
{
    const struct lc_options *options = lc_options();
    struct lc_pair *pair = &comparison->pairs.all[index];
    struct sides sides = {0};
    for (enum lc_side side = 0; side < LC_SIDE_COUNT; side++) {
        const char *operand = comparison->operands[side];
        bool needs_slash = comparison->has_folders && operand[strlen(operand) - 1] != '/';
        snprintf(sides.paths[side], sizeof *sides.paths, "%s%s%s", operand, needs_slash ? "/" : "",
                 comparison->has_folders ? pair->name : "");
    }
    if ((pair->verdict = judge(pair, &sides)) != LC_SAME) {
        write_remark(pair, &sides);
        if (*options->diff_dir)
            pair->has_failed = !lc_page_add(options->diff_dir, index, pair, sides.files, options->tolerance);
        if (options->accepts && !pair->has_failed)
            accept_pair(pair, &sides);
    }
    for (enum lc_side side = 0; side < LC_SIDE_COUNT; side++)
        lc_text_finish(&sides.files[side].bytes);
}

/* ---- All pairs ---- */

static void *take_pairs(void *data)
{
    struct comparison *comparison = data;
    for (size_t index; (index = comparison->next_pair++) < comparison->pairs.count;)
        compare_pair(comparison, index);
    return NULL;
}

static void compare_all(struct comparison *comparison)
{
    /* Else the memory of each image goes back to the kernel, which must clear it for the next. */
    enum { KEPT_B = 32 << 20 };
    mallopt(M_MMAP_THRESHOLD, KEPT_B);
    mallopt(M_TOP_PAD, KEPT_B);

    pthread_t helpers[LC_MAX_THREADS];
    size_t cpu_count = lc_cpu_count(), helper_count = 0;
    while (helper_count + 1 < LC_MIN(LC_MIN(cpu_count, LC_COUNT(helpers)), comparison->pairs.count) &&
           pthread_create(&helpers[helper_count], NULL, take_pairs, comparison) == 0)
        helper_count++;
    take_pairs(comparison);
    while (helper_count)
        pthread_join(helpers[--helper_count], NULL);
}

/* Returns the exit status that the pair alone would give. */
static int print_pair(const struct lc_pair *pair)
{
    if (pair->verdict == LC_SAME)
        return EXIT_SUCCESS;
    bool is_error = pair->verdict == LC_UNREADABLE && !pair->is_accepted;
    struct lc_text line = {0};
    if (!is_error) {
        const char *change = pair->verdict == LC_MISSING ? "removed" : pair->verdict == LC_EXTRA ? "added" : "replaced";
        lc_text_add(&line, "%s: ", pair->is_accepted ? change : lc_verdict_name(pair->verdict));
        lc_text_add_printable(&line, pair->name, strlen(pair->name));
    }
    if (pair->verdict == LC_DIFFERENT || pair->verdict == LC_UNREADABLE) {
        lc_text_add(&line, "%s", is_error ? "" : ": ");
        lc_text_add_printable(&line, lc_text_chars(&pair->remark), pair->remark.length);
    }
    if (is_error && fflush(stdout) == 0)
        lc_log_error("%s", lc_text_chars(&line));
    else if (!is_error)
        puts(lc_text_chars(&line));
    lc_text_finish(&line);
    return is_error || pair->has_failed ? EXIT_TROUBLE : pair->is_accepted ? EXIT_SUCCESS : EXIT_DIFFERENT;
}

static void summarize(struct lc_text *summary, const struct lc_pairs *pairs)
{
    size_t counts[LC_VERDICT_COUNT] = {0}, accepted_count = 0;
    for (size_t i = 0; i < pairs->count; i++) {
        counts[pairs->all[i].verdict]++;
        accepted_count += pairs->all[i].is_accepted;
    }
    lc_text_add(summary, "%zu image%s", pairs->count, pairs->count == 1 ? "" : "s");
    const char *separator = ": ";
    for (enum lc_verdict verdict = 0; verdict < LC_VERDICT_COUNT; verdict++) {
        if (counts[verdict]) {
            lc_text_add(summary, "%s%zu %s", separator, counts[verdict], lc_verdict_name(verdict));
            separator = ", ";
        }
    }
    if (accepted_count)
        lc_text_add(summary, "; %zu accepted", accepted_count);
}

static int report(const struct lc_pairs *pairs)
{
    int status = EXIT_SUCCESS;
    for (size_t i = 0; i < pairs->count; i++) {
        int own = print_pair(&pairs->all[i]);
        status = LC_MAX(status, own);
    }
    struct lc_text summary = {0};
    summarize(&summary, pairs);
    puts(lc_text_chars(&summary));
    const char *folder = lc_options()->diff_dir;
    if (*folder && !lc_page_end(folder, pairs, lc_text_chars(&summary)))
        status = EXIT_TROUBLE;
    else if (*folder && status != EXIT_SUCCESS)
        printf("The differences are in %s/index.html\n", folder);
    lc_text_finish(&summary);
    return status;
}

/* ---- The operands ---- */

/* A mode of 0 says that it does not exist. */
static bool look_at(const char *operand, struct stat *status)
{
    *status = (struct stat){0};
    if (stat(operand, status) == 0 || (errno == ENOENT && *operand))
        return true;
    lc_log_error("cannot read \"%s\": %s", operand, strerror(errno));
    return false;
}

static bool is_diff_dir(const struct stat *operand)
{
    struct stat status;
    return stat(lc_options()->diff_dir, &status) == 0 && status.st_dev == operand->st_dev &&
           status.st_ino == operand->st_ino;
}

static bool find_pairs(struct comparison *comparison)
{
    char *const *operands = comparison->operands;
    struct stat expected, actual;
    if (!look_at(operands[LC_EXPECTED], &expected) || !look_at(operands[LC_ACTUAL], &actual))
        return false;
    comparison->has_folders = S_ISDIR(expected.st_mode) || S_ISDIR(actual.st_mode);
    if (!expected.st_mode && !actual.st_mode)
        lc_log_error("neither %s nor %s exists", operands[LC_EXPECTED], operands[LC_ACTUAL]);
    else if (expected.st_mode && actual.st_mode && S_ISDIR(expected.st_mode) != S_ISDIR(actual.st_mode))
        lc_log_error("cannot compare %s with %s: give two files, or two folders", operands[0], operands[1]);
    else if (is_diff_dir(&expected) || is_diff_dir(&actual))
        lc_log_error("--diff needs a folder of its own, not one that is compared");
    else if (comparison->has_folders)
        return lc_pairs_find(&comparison->pairs, operands);
    else if (lc_pairs_add(&comparison->pairs, operands[LC_ACTUAL])) {
        comparison->pairs.all->exists[LC_EXPECTED] = expected.st_mode;
        comparison->pairs.all->exists[LC_ACTUAL] = actual.st_mode;
        return true;
    }
    return false;
}

/* A mistyped name, or a program that drew nothing, must not cost all the expected images. */
static bool may_accept(const struct comparison *comparison)
{
    for (size_t i = 0; i < comparison->pairs.count; i++) {
        if (comparison->pairs.all[i].exists[LC_ACTUAL])
            return true;
    }
    if (comparison->pairs.count)
        lc_log_error("--accept has changed nothing, since there is no image at %s", comparison->operands[LC_ACTUAL]);
    return !comparison->pairs.count;
}

int lc_command_compare(char **operands)
{
    if (!operands[0] || !operands[1] || operands[2]) {
        lc_log_error("\"compare\" needs two PNG files, or two folders: EXPECTED and ACTUAL" LC_SEE_HELP);
        return LC_EXIT_USAGE;
    }
    const struct lc_options *options = lc_options();
    struct comparison comparison = {operands};
    int status = EXIT_TROUBLE;
    if (find_pairs(&comparison) && (!options->accepts || may_accept(&comparison)) &&
        (!*options->diff_dir || lc_page_begin(options->diff_dir))) {
        compare_all(&comparison);
        status = report(&comparison.pairs);
    }
    lc_pairs_free(&comparison.pairs);
    return status;
}
