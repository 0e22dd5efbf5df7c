#include "tools/report/report.h"

#include "base/settings.h"
#include "tools/options.h"

#include "report_page.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>

static bool is_same_file(const char *first_path, const char *second_path)
{
    struct stat first, second;
    return stat(first_path, &first) == 0 && stat(second_path, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

/* In JSON a "<" can only be inside a string, where it has a spelling that cannot end a script element. */
static bool write_page(FILE *report, FILE *trace)
{
    fputs(page_before_trace, report);
    for (int letter; (letter = getc_unlocked(trace)) != EOF;) {
        if (letter == '<')
            fputs("\\u003c", report);
        else
            putc_unlocked(letter, report);
    }
    fputs(page_after_trace, report);
    return !ferror(trace) && !ferror(report);
}

bool lc_report_write(const char *path)
{
    const struct lc_settings *settings = lc_command_settings();
    if (is_same_file(path, settings->trace_file) || is_same_file(path, settings->stats_file) ||
        is_same_file(path, settings->findings_file)) {
        lc_log_error("cannot write the report to %s: another output goes there", path);
        return false;
    }
    FILE *trace = fopen(settings->trace_file, "re");
    if (!trace) {
        lc_log_error("cannot read the trace %s: %s", settings->trace_file, strerror(errno));
        return false;
    }
    /* A child of the program may still be writing. */
    flock(fileno(trace), LOCK_SH);
    FILE *report = fopen(path, "we");
    bool written = report && write_page(report, trace);
    if (report && fclose(report) != 0)
        written = false;
    if (!written)
        lc_log_error("cannot write %s: %s", path, strerror(errno));
    fclose(trace);
    return written;
}
