#include "tools/outputs.h"

#include "base/file.h"
#include "base/output/findings_file.h"
#include "base/output/frames_folder.h"
#include "base/output/journal.h"
#include "base/output/run.h"
#include "base/output/shared_file.h"
#include "tools/report/report.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#define FOREACH_OUTPUT(owned, outputs)                                                                        \
    for (struct lc_owned_output *owned = (outputs)->all; owned <= (outputs)->all + LC_OUTPUT_REPORT; owned++) \
        if (*owned->output.path)

static const char *name_of(const struct lc_owned_output *owned)
{
    return owned->output.kind == LC_OUTPUT_REPORT ? "the report" : lc_output_name(owned->output.kind);
}

static bool fail(const struct lc_owned_output *owned)
{
    lc_log_error("cannot write %s to %s: %s", name_of(owned), owned->output.path, lc_output_strerror(errno));
    return false;
}

static bool is_journal(const struct lc_owned_output *owned)
{
    return owned->output.kind == LC_OUTPUT_TRACE || owned->output.kind == LC_OUTPUT_STATS ||
           owned->output.kind == LC_OUTPUT_ACCESSES;
}

static int open_file(const struct lc_owned_output *owned)
{
    const struct lc_output *output = &owned->output;
    return output->kind == LC_OUTPUT_REPORT ? lc_file_open(output->path, O_RDWR | O_CREAT) : lc_output_open(output);
}

static void close_all(struct lc_outputs *outputs)
{
    FOREACH_OUTPUT (owned, outputs) {
        lc_output_close(owned->file);
        lc_output_close(owned->lent);
    }
}

/* ---- Checking ---- */

static bool is_of_its_kind(const struct lc_owned_output *owned)
{
    if (is_journal(owned))
        return lc_journal_accepts(owned->file, owned->output.kind);
    if (owned->output.kind == LC_OUTPUT_FINDINGS)
        return lc_findings_file_accepts(owned->file);
    return owned->output.kind == LC_OUTPUT_FRAMES || lc_report_accepts(owned->file);
}

static bool belongs_to_outer_run(const struct lc_owned_output *owned)
{
    if (owned->output.kind == LC_OUTPUT_REPORT)
        return false;
    for (uint32_t i = 0; i < lc_outer_run_count(); i++) {
        const struct lc_run_record *record = lc_outer_run(i)->record;
        const struct lc_run_output *named = record ? &record->outputs[owned->output.kind] : NULL;
        if (named && !record->has_ended && lc_output_is_file(owned->file, named->file_system, named->inode))
            return true;
    }
    return lc_outer_run_that_names(&owned->output);
}

static bool check(struct lc_outputs *outputs, struct lc_owned_output *owned)
{
    struct stat status;
    owned->is_new = lstat(owned->output.path, &status) != 0;
    owned->file = open_file(owned);
    if (owned->file < 0 || fstat(owned->file, &status) != 0)
        return fail(owned);
    for (const struct lc_owned_output *earlier = outputs->all; earlier < owned; earlier++) {
        if (lc_output_is_file(earlier->file, status.st_dev, status.st_ino)) {
            lc_log_error("cannot write both %s and %s to %s", name_of(earlier), name_of(owned), owned->output.path);
            return false;
        }
    }
    if (!is_of_its_kind(owned))
        return fail(owned);
    owned->is_outer = belongs_to_outer_run(owned);
    errno = LC_ERRNO_IN_USE;
    return lc_output_use(owned->file, LC_OUTPUT_WHOLE) || owned->is_outer || owned->output.kind == LC_OUTPUT_FINDINGS ||
           fail(owned);
}

/* ---- Writing ---- */

/* The program may have put another file in the place of the one that was begun, so each is opened anew. */
static bool mend_journal(const struct lc_outputs *outputs, const struct lc_owned_output *owned)
{
    int file = open_file(owned);
    if (file < 0)
        return false;
    lc_output_lock(file);
    bool mended = lc_journal_mend(file, owned->output.kind, outputs->record->id.chars);
    lc_output_unlock(file);
    lc_output_close(file);
    return mended;
}

static bool write_report(const struct lc_outputs *outputs)
{
    int trace = open_file(&outputs->all[LC_OUTPUT_TRACE]);
    int report = trace < 0 ? -1 : open_file(&outputs->all[LC_OUTPUT_REPORT]);
    bool written = report >= 0 && lc_report_accepts(report) && lc_report_write(report, trace);
    lc_output_close(report);
    lc_output_close(trace);
    return written;
}

/* An empty report shows that its file can be written, and takes the place of an earlier run's. */
static bool begin(const struct lc_outputs *outputs, const struct lc_owned_output *owned)
{
    if (is_journal(owned))
        return (owned->is_outer || ftruncate(owned->file, 0) == 0) && mend_journal(outputs, owned);
    if (owned->output.kind == LC_OUTPUT_FRAMES)
        return owned->is_outer || lc_frames_folder_clear(owned->output.path);
    return owned->output.kind == LC_OUTPUT_FINDINGS || write_report(outputs);
}

/* A descriptor of its own is lent, so that a descendant which lives on does not keep the output in use. */
static void lend(struct lc_owned_output *owned, struct lc_run_output *named)
{
    struct stat status;
    if (fstat(owned->file, &status) != 0)
        return;
    named->file_system = status.st_dev;
    named->inode = status.st_ino;
    int file = S_ISDIR(status.st_mode) ? -1 : open_file(owned);
    owned->lent = lc_record_lend(file);
    named->lent = LC_MAX(owned->lent, 0);
    close(file);
}

static bool check_all(struct lc_outputs *outputs)
{
    FOREACH_OUTPUT (owned, outputs) {
        if (!check(outputs, owned))
            return false;
    }
    return true;
}

static bool begin_all(struct lc_outputs *outputs)
{
    FOREACH_OUTPUT (owned, outputs) {
        if (!begin(outputs, owned))
            return fail(owned);
    }
    return true;
}

bool lc_outputs_begin(struct lc_outputs *outputs, struct lc_record *record, const struct lc_settings *settings,
                      const char *report)
{
    outputs->record = record;
    outputs->all[LC_OUTPUT_REPORT] = (struct lc_owned_output){{LC_OUTPUT_REPORT, report}, -1, -1};
    for (enum lc_output_kind kind = 0; kind < LC_OUTPUT_COUNT; kind++) {
        const char *path = lc_settings_output(settings, kind).path;
        const struct lc_output output = {kind, lc_path_has_placeholders(path) ? "" : path, lc_path_origin(path)};
        outputs->all[kind] = (struct lc_owned_output){output, -1, -1};
    }
    if (!check_all(outputs) || !begin_all(outputs)) {
        FOREACH_OUTPUT (owned, outputs) {
            if (owned->is_new && owned->file >= 0)
                remove(owned->output.path);
        }
        close_all(outputs);
        return false;
    }
    for (enum lc_output_kind kind = 0; kind < LC_OUTPUT_COUNT; kind++) {
        const char *path = lc_settings_output(settings, kind).path;
        if (*path)
            record->shared->outputs[kind].origin = lc_path_origin(path);
        lend(&outputs->all[kind], &record->shared->outputs[kind]);
    }
    return true;
}

bool lc_outputs_end(struct lc_outputs *outputs)
{
    bool are_whole = true;
    FOREACH_OUTPUT (owned, outputs) {
        if (is_journal(owned))
            are_whole &= mend_journal(outputs, owned) || fail(owned);
        else if (owned->output.kind == LC_OUTPUT_REPORT)
            are_whole &= write_report(outputs) || fail(owned);
        else if (owned->output.kind == LC_OUTPUT_FRAMES && !owned->is_outer && !lc_record_is_busy(outputs->record))
            lc_frames_folder_tidy(owned->output.path);
    }
    close_all(outputs);
    return are_whole;
}
