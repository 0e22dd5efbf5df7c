#include "base/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define FOOTER "]}\n"
enum { FOOTER_B = sizeof FOOTER - 1, MAX_HEADER_B = 512 };

static const struct format {
    const char *list;
    uint32_t version;
    size_t path_offset_B; /* in struct lc_settings */
} formats[LC_JOURNAL_KIND_COUNT] = {
    [LC_JOURNAL_TRACE] = {"traceEvents", 1, offsetof(struct lc_settings, trace_file)},
    [LC_JOURNAL_STATS] = {"devices", 1, offsetof(struct lc_settings, stats_file)},
};

static bool write_at(int file, const char *bytes, size_t size_B, off_t offset_B)
{
    errno = ENOSPC;
    return pwrite(file, bytes, size_B, offset_B) == (ssize_t)size_B;
}

static bool holds_at(int file, const char *expected, off_t offset_B)
{
    char found[MAX_HEADER_B];
    size_t size_B = strlen(expected);
    return size_B <= sizeof found && pread(file, found, size_B, offset_B) == (ssize_t)size_B &&
           memcmp(found, expected, size_B) == 0;
}

static bool end_at(int file, off_t offset_B)
{
    return write_at(file, FOOTER, FOOTER_B, offset_B) && ftruncate(file, offset_B + FOOTER_B) == 0;
}

/* Where the footer is, once it has been restored if need be; negative on failure. A write that was cut short may have
 * left the old footer's newline, so that one does not count as the end of a record. */
static off_t find_footer(int file)
{
    off_t offset_B = lseek(file, 0, SEEK_END) - FOOTER_B;
    if (holds_at(file, "\n" FOOTER, offset_B - 1))
        return offset_B;
    while (offset_B > 0 && !holds_at(file, "\n", offset_B - 1))
        offset_B--;
    errno = ENODATA;
    return offset_B > 0 && end_at(file, offset_B) ? offset_B : -1;
}

static bool begin(int file, const struct format *format)
{
    char run[32];
    const char *shared = secure_getenv(LC_RUN_VARIABLE);
    if (shared)
        snprintf(run, sizeof run, "%s", shared);
    else
        snprintf(run, sizeof run, "%d", getpid());

    struct lc_json json = {0};
    lc_json_begin_object(&json, NULL);
    lc_json_uint(&json, "version", format->version);
    lc_json_string(&json, "run", run);
    lc_json_begin_array(&json, format->list);
    struct lc_text header = json.text;
    lc_text_add(&header, "\n");
    bool ready = false;
    if (!header.failed && holds_at(file, header.chars, 0))
        ready = find_footer(file) >= 0;
    else if (!header.failed)
        ready = write_at(file, header.chars, header.length, 0) && end_at(file, (off_t)header.length);
    lc_text_finish(&header);
    return ready;
}

static void lock(int file, int operation)
{
    while (flock(file, operation) != 0 && errno == EINTR)
        ;
}

static bool give_up(struct lc_journal *journal, const char *why)
{
    lc_log_error("cannot write %s: %s", journal->path, why);
    lc_journal_close(journal);
    return false;
}

bool lc_journal_open(struct lc_journal *journal, const struct lc_settings *settings, enum lc_journal_kind kind)
{
    const char *path = (const char *)settings + formats[kind].path_offset_B;
    *journal = (struct lc_journal){0};
    if (!*path)
        return true;
    *journal = (struct lc_journal){path, open(path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOCTTY, 0666)};
    struct stat status;
    if (journal->file < 0 || fstat(journal->file, &status) != 0)
        return give_up(journal, strerror(errno));
    if (!S_ISREG(status.st_mode))
        return give_up(journal, "it is not a regular file");
    lock(journal->file, LOCK_EX);
    if (!begin(journal->file, &formats[kind]))
        return give_up(journal, strerror(errno));
    lock(journal->file, LOCK_UN);
    return true;
}

void lc_journal_close(struct lc_journal *journal)
{
    if (journal->path && journal->file >= 0) {
        /* A forked child would keep the lock alive. */
        lock(journal->file, LOCK_UN);
        close(journal->file);
    }
    journal->path = NULL;
    lc_text_finish(&journal->records.text);
}

/* One write replaces the footer with the records and a new footer. */
static bool replace_footer(int file, struct lc_text *records)
{
    lc_text_add(records, FOOTER);
    errno = ENOMEM;
    off_t footer_B = records->failed ? -1 : find_footer(file);
    if (footer_B < 0)
        return false;
    size_t comma_B = holds_at(file, "[\n", footer_B - 2);
    if (write_at(file, records->chars + comma_B, records->length - comma_B, footer_B))
        return true;
    int error = errno;
    end_at(file, footer_B);
    errno = error;
    return false;
}

struct lc_json *lc_journal_begin_record(struct lc_journal *journal)
{
    if (!journal->records.text.length)
        lc_text_add(&journal->records.text, ",{");
    else
        lc_json_begin_object(&journal->records, NULL);
    return &journal->records;
}

void lc_journal_end_record(struct lc_journal *journal)
{
    lc_json_end_object(&journal->records);
    lc_text_add_bytes(&journal->records.text, "\n", 1);
}

void lc_journal_flush(struct lc_journal *journal)
{
    struct lc_text *records = &journal->records.text;
    if (journal->path && (records->length || records->failed)) {
        lock(journal->file, LOCK_EX);
        if (replace_footer(journal->file, records))
            lock(journal->file, LOCK_UN);
        else
            give_up(journal, strerror(errno));
    }
    lc_text_truncate(records, 0);
}

bool lc_journals_prepare(const struct lc_settings *settings)
{
    if (*settings->trace_file && strcmp(settings->trace_file, settings->stats_file) == 0) {
        lc_log_error("cannot write both the trace and the statistics to %s", settings->trace_file);
        return false;
    }
    for (enum lc_journal_kind kind = 0; kind < LC_JOURNAL_KIND_COUNT; kind++) {
        struct lc_journal journal;
        if (!lc_journal_open(&journal, settings, kind))
            return false;
        lc_journal_close(&journal);
    }
    return true;
}
