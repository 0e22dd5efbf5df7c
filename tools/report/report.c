#include "tools/report/report.h"

#include "base/output/shared_file.h"
#include "base/text.h"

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

/* In JSON a "<" can only be inside a string, where it has a spelling that cannot end a script element. */
static void add_escaped(struct lc_text *text, const char *bytes, size_t size_B)
{
    const char *end = bytes + size_B;
    for (const char *tag; (tag = memchr(bytes, '<', (size_t)(end - bytes))); bytes = tag + 1) {
        lc_text_add_bytes(text, bytes, (size_t)(tag - bytes));
        lc_text_add(text, "\\u003c");
    }
    lc_text_add_bytes(text, bytes, (size_t)(end - bytes));
}

static bool copy_trace(int report, int trace)
{
    char bytes[1 << 16];
    struct lc_text escaped = {0};
    ssize_t size_B;
    for (off_t offset_B = 0; (size_B = pread(trace, bytes, sizeof bytes, offset_B)) > 0; offset_B += size_B) {
        lc_text_truncate(&escaped, 0);
        add_escaped(&escaped, bytes, (size_t)size_B);
        if (escaped.failed || !lc_output_write(report, escaped.chars, escaped.length, -1))
            break;
    }
    lc_text_finish(&escaped);
    return size_B == 0;
}

bool lc_report_write(int report, int trace)
{
    /* A descendant of the program may still be writing. */
    lc_output_lock(trace);
    bool written = ftruncate(report, 0) == 0 &&
                   lc_output_write(report, page_before_trace, strlen(page_before_trace), -1) &&
                   copy_trace(report, trace) && lc_output_write(report, page_after_trace, strlen(page_after_trace), -1);
    lc_output_unlock(trace);
    int error = errno;
    if (!written && ftruncate(report, 0) == 0)
        errno = error;
    return written;
}
