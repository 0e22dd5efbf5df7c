/* `lacuna run`. It becomes the program, so that signals and the exit status need no forwarding, unless it has work
 * to do afterwards: to learn whether the checker found errors, to mend the trace, or to write the report. */
#include "base/directory.h"
#include "base/journal.h"
#include "base/settings.h"
#include "tools/commands.h"
#include "tools/environment.h"
#include "tools/options.h"
#include "tools/outputs.h"
#include "tools/process.h"
#include "tools/report/report.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool prepare_outputs(const struct lc_settings *settings)
{
    if (*settings->frames_dir && !lc_directory_prepare(settings->frames_dir, ACCESSPERMS)) {
        lc_log_error("cannot save frames in %s: %s", settings->frames_dir, strerror(errno));
        return false;
    }
    return lc_settings_prepare_findings(lc_command_settings());
}

/* An empty report shows that its file can be written, and takes the place of an earlier run's. */
static bool prepare_trace(const char *report)
{
    if (report && !*lc_command_settings()->trace_file && lc_outputs_create_nameless("LACUNA_TRACE") < 0)
        return false;
    return lc_outputs_begin_run() && (!report || lc_report_write(report));
}

int lc_command_run(char **program)
{
    const char *report = lc_options()->report_file;
    if (!lc_environment_prepare() || !prepare_outputs(lc_command_settings()) || !prepare_trace(report))
        return LC_EXIT_CANNOT_PREPARE;
    if (!lc_command_settings()->check && !*lc_command_settings()->trace_file)
        return lc_process_become(program);

    /* Each driver that finds an error adds a byte to this file. */
    int marks = lc_outputs_create_nameless(LC_ERROR_MARKS_VARIABLE);
    if (marks < 0)
        return LC_EXIT_CANNOT_PREPARE;
    int ending = lc_process_run(program);
    bool written = lc_journals_prepare(lc_command_settings()) && (!report || lc_report_write(report));
    int status = lc_process_pass_on(ending);
    if (status != 0)
        return status;
    if (lseek(marks, 0, SEEK_END) > 0)
        return LC_EXIT_ERRORS_FOUND;
    return written ? EXIT_SUCCESS : LC_EXIT_CANNOT_PREPARE;
}
