#include "base/output/findings_file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { RECORD_VERSION = 1 };

struct lc_json lc_findings_file_begin_record(void)
{
    struct lc_json record = {.is_spaced = true};
    lc_json_begin_object(&record, NULL);
    lc_json_uint(&record, "version", RECORD_VERSION);
    return record;
}

void lc_findings_file_append(const struct lc_settings *settings, struct lc_json *record)
{
    const char *path = settings->findings_file;
    lc_json_end_object(record);
    lc_text_add(&record->text, "\n");
    if (*path && !record->text.failed) {
        int file = open(path, O_WRONLY | O_APPEND | O_CLOEXEC | O_CREAT, 0666);
        if (file < 0 || write(file, record->text.chars, record->text.length) != (ssize_t)record->text.length)
            lc_log_error("cannot write findings to %s: %s", path, strerror(errno));
        if (file >= 0)
            close(file);
    }
    lc_text_finish(&record->text);
}
