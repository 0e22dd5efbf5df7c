#include "tools/run.h"

#include "base/output/outputs.h"
#include "base/output/run.h"
#include "tools/commands.h"
#include "tools/environment.h"
#include "tools/options.h"
#include "tools/outputs.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

/* How long descendants may keep their devices after the program has ended, since a daemon may keep one for ever. After
 * a failure there is only time for those that were killed with it to die. */
enum { GRACE_MS = 10000, FAILURE_GRACE_MS = 500, POLL_MS = 5 };

static const struct lc_outcome unprepared = {W_EXITCODE(LC_EXIT_CANNOT_PREPARE, 0)};

static bool await_descendants(const struct lc_record *record, bool has_failed)
{
    for (int waited_ms = 0; lc_record_is_busy(record); waited_ms += POLL_MS) {
        if (waited_ms >= (has_failed || lc_process_interruption() ? FAILURE_GRACE_MS : GRACE_MS)) {
            lc_log_error("the program has ended without waiting for a process that still has a device");
            return false;
        }
        usleep(POLL_MS * 1000);
    }
    return true;
}

/* A report is made from a trace, so without one it gets a trace of its own. */
static bool prepare_report(struct lc_record *record)
{
    char path[PATH_MAX];
    const char *trace = lc_command_settings()->trace_file;
    if (lc_path_has_placeholders(trace)) {
        lc_log_error("--report needs one trace, but each process has its own: %s", trace);
        return false;
    }
    return *trace ||
           (lc_temporary_share(&record->temporary, "trace.json", path) && lc_environment_set_option("--trace", path));
}

static struct lc_outcome run_with_record(const struct lc_run *run, struct lc_record *record)
{
    const char *report = run->report_file ? run->report_file : "";
    struct lc_outputs outputs;
    if ((*report && !prepare_report(record)) || !lc_outputs_begin(&outputs, record, lc_command_settings(), report))
        return unprepared;
    struct lc_ending ending = lc_process_run(run->program, run->streams,
                                             (struct lc_patience){run->patience_ns, &record->shared->has_progress});

    bool is_whole = await_descendants(record, ending.status != 0);
    record->shared->has_ended = true;
    is_whole = !lc_record_explain_losses(record) && is_whole;
    is_whole = lc_outputs_end(&outputs) && is_whole;

    struct lc_outcome outcome = {
        .status = ending.status,
        .has_started = ending.has_started,
        .has_timed_out = ending.has_timed_out,
        .had_device = record->shared->had_device,
        .had_warning = record->shared->has_warnings,
        .had_capture = record->shared->has_captures,
    };
    if (outcome.status == 0 && record->shared->has_errors && lc_settings_judge(lc_command_settings()))
        outcome.status = W_EXITCODE(LC_EXIT_ERRORS_FOUND, 0);
    else if (outcome.status == 0 && !is_whole)
        outcome.status = W_EXITCODE(LC_EXIT_BAD_OUTPUT, 0);
    return outcome;
}

struct lc_outcome lc_run_program(const struct lc_run *run)
{
    struct lc_record record;
    if (!lc_record_create(&record))
        return unprepared;
    struct lc_outcome outcome = run_with_record(run, &record);
    lc_record_destroy(&record);
    return outcome;
}

void lc_run_remark_on_no_device(void)
{
    fputs("lacuna: note: no Lacuna device was created, so nothing was checked\n", stderr);
}

void lc_run_remark_on_no_capture(void)
{
    if (*lc_command_settings()->captured)
        fputs("lacuna: note: no image that matches --capture was written; '*' matches all\n", stderr);
}

static bool has_outputs(const struct lc_settings *settings)
{
    for (enum lc_output_kind kind = 0; kind < LC_OUTPUT_COUNT; kind++) {
        if (*lc_settings_output(settings, kind).path)
            return true;
    }
    return false;
}

/* With nothing to do afterwards, the command becomes the program. */
int lc_command_run(char **program)
{
    char report[PATH_MAX];
    if (!lc_outputs_have_folder(lc_command_settings()))
        return LC_EXIT_USAGE;
    if (!lc_environment_prepare(program[0]) || !lc_options_expand(lc_options()->report_file, program[0], report))
        return LC_EXIT_CANNOT_PREPARE;
    if (lc_command_settings()->tlb.count && !*lc_command_settings()->stats_file &&
        !*lc_command_settings()->trace_file && !*report)
        fputs("lacuna: note: the results of --tlb go to --stats, --trace or --report, and none is given\n", stderr);
    if (!lc_settings_judge(lc_command_settings()) && !has_outputs(lc_command_settings()) && !*report)
        return lc_process_become(program);

    struct lc_outcome outcome = lc_run_program(&(struct lc_run){program, .report_file = report});
    if (lc_command_settings()->check && outcome.has_started && !outcome.had_device)
        lc_run_remark_on_no_device();
    if (outcome.had_device && !outcome.had_capture)
        lc_run_remark_on_no_capture();
    return lc_process_pass_on(outcome.status);
}
