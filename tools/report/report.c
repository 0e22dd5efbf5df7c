#include "tools/report/report.h"

#include "base/output/shared_file.h"
#include "tools/report/pack.h"

#include "report_page.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

bool lc_report_accepts(int report)
{
    char head[LC_OUTPUT_HEAD_B];
    if (!lc_output_read_head(report, head))
        return false;
    errno = LC_ERRNO_FOREIGN;
    return !*head || (strstr(head, "<!DOCTYPE html>") == head && strstr(head, "<title>Lacuna report</title>"));
}

static bool write_page(int report, const struct lc_text *data)
{
    return lc_output_write(report, page_before_trace, strlen(page_before_trace), -1) &&
           lc_output_write(report, data->chars, data->length, -1) &&
           lc_output_write(report, page_after_trace, strlen(page_after_trace), -1);
}

bool lc_report_write(int report, int trace)
{
    struct lc_text data = {0};
    /* A descendant of the program may still be writing. */
    lc_output_lock(trace);
    bool written = lc_pack_trace(&data, trace) && ftruncate(report, 0) == 0 && write_page(report, &data);
    int error = errno;
    lc_output_unlock(trace);
    lc_text_finish(&data);
    if (!written && ftruncate(report, 0) == 0)
        errno = error;
    return written;
}
