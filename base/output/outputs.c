#include "base/output/outputs.h"

#include "base/directory.h"
#include "base/output/findings_file.h"
#include "base/output/journal.h"
#include "base/output/run.h"
#include "base/output/shared_file.h"

#include <errno.h>

/* Nobody could have made the folders of a path with placeholders beforehand. */
static bool resolve(struct lc_settings *settings, enum lc_output_kind kind)
{
    char *path = lc_settings_output_path(settings, kind);
    if (!*path)
        return true;
    settings->origins[kind] = lc_path_origin(path);
    if (!lc_path_has_placeholders(path))
        return true;
    const struct lc_output output = lc_settings_output(settings, kind);
    if (!lc_path_expand(path, program_invocation_short_name))
        return lc_output_fail(&output);
    return kind == LC_OUTPUT_FRAMES || lc_directory_prepare_parent(path) || lc_output_fail(&output);
}

static bool prepare_journal(const struct lc_settings *settings, enum lc_output_kind kind)
{
    struct lc_journal journal;
    bool opened = lc_journal_open(&journal, settings, kind);
    lc_journal_close(&journal);
    return opened;
}

bool lc_outputs_have_folder(const struct lc_settings *settings)
{
    if (!*settings->captured || *settings->frames_dir)
        return true;
    lc_log_error("--capture (LACUNA_CAPTURE) needs a folder for the images: give --frames (LACUNA_FRAMES) too");
    return false;
}

bool lc_outputs_prepare(struct lc_settings *settings)
{
    if (!lc_outputs_have_folder(settings))
        return false;
    /* The runs are looked for now, before the program can change its variables or give up its rights. */
    lc_outer_run_count();
    for (enum lc_output_kind kind = 0; kind < LC_OUTPUT_COUNT; kind++) {
        if (!resolve(settings, kind))
            return false;
    }
    /* In this order, two outputs in one file show as a file that holds something else. */
    return prepare_journal(settings, LC_OUTPUT_TRACE) && prepare_journal(settings, LC_OUTPUT_STATS) &&
           prepare_journal(settings, LC_OUTPUT_ACCESSES) && lc_findings_file_prepare(settings);
}
