#include "base/output/journal.h"

#include "base/output/run.h"
#include "base/output/shared_file.h"
#include "base/output/zstd_journal.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define FOOTER "]}\n"
enum { FOOTER_B = sizeof FOOTER - 1, VERSION = 1 };

/* Without the command, processes that have the same value in this variable share their journals. */
#define SHARED_RUN_VARIABLE "LACUNA_RUN"

static const char *const list_names[] = {[LC_OUTPUT_TRACE] = "traceEvents", [LC_OUTPUT_STATS] = "devices"};

static bool is_compressed(enum lc_output_kind kind)
{
    return kind == LC_OUTPUT_ACCESSES;
}

static bool holds_at(int file, const char *expected, off_t offset_B)
{
    char found[LC_OUTPUT_HEAD_B];
    size_t size_B = strlen(expected);
    return size_B <= sizeof found && pread(file, found, size_B, offset_B) == (ssize_t)size_B &&
           memcmp(found, expected, size_B) == 0;
}

/* ---- The end ---- */

static bool end_at(int file, off_t offset_B)
{
    return lc_output_write(file, FOOTER, FOOTER_B, offset_B) && ftruncate(file, offset_B + FOOTER_B) == 0;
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
    bool follows_record = holds_at(file, "}", offset_B - 2) && !holds_at(file, "\n" FOOTER, offset_B - FOOTER_B - 1);
    bool follows_header = holds_at(file, "[", offset_B - 2);
    errno = LC_ERRNO_FOREIGN;
    return (follows_record || follows_header) && end_at(file, offset_B) ? offset_B : -1;
}

/* One write replaces the footer with the records and a new footer. */
static bool replace_footer(int file, struct lc_text *records)
{
    lc_text_add_bytes(records, FOOTER, FOOTER_B);
    errno = ENOMEM;
    off_t footer_B = records->failed ? -1 : find_footer(file);
    if (footer_B < 0)
        return false;
    size_t comma_B = holds_at(file, "[\n", footer_B - 2);
    if (lc_output_write(file, records->chars + comma_B, records->length - comma_B, footer_B))
        return true;
    int error = errno;
    end_at(file, footer_B);
    errno = error;
    return false;
}

/* ---- The start ---- */

static struct lc_text spell_header(enum lc_output_kind kind, const char *run)
{
    struct lc_json header = {0};
    lc_json_begin_object(&header, NULL);
    lc_json_uint(&header, "version", VERSION);
    lc_json_string(&header, "run", run);
    lc_json_begin_array(&header, list_names[kind]);
    lc_text_add(&header.text, "\n");
    return header.text;
}

static bool begin(int file, enum lc_output_kind kind, const char *run)
{
    struct lc_text document = spell_header(kind, run);
    lc_text_add(&document, FOOTER);
    errno = ENOMEM;
    bool begun = !document.failed && lc_output_write(file, document.chars, document.length, 0);
    lc_text_finish(&document);
    return begun;
}

static bool was_begun_by(int file, enum lc_output_kind kind, const char *run)
{
    if (is_compressed(kind))
        return lc_zstd_journal_was_begun_by(file, run);
    struct lc_text header = spell_header(kind, run);
    /* If memory has run out, it is better kept than replaced. */
    bool was = header.failed || holds_at(file, header.chars, 0);
    lc_text_finish(&header);
    return was;
}

/* A tool may have laid the document out anew. */
bool lc_journal_accepts(int file, enum lc_output_kind kind)
{
    if (is_compressed(kind))
        return lc_zstd_journal_accepts(file);
    char head[LC_OUTPUT_HEAD_B], list[32];
    if (!lc_output_read_head(file, head))
        return false;
    int matched_B = 0;
    sscanf(head, " { \"version\" : %*[0-9] , \"run\" :%n", &matched_B);
    snprintf(list, sizeof list, "\"%s\"", list_names[kind]);
    errno = LC_ERRNO_FOREIGN;
    return !*head || (matched_B && strstr(head, list));
}

bool lc_journal_mend(int file, enum lc_output_kind kind, const char *run)
{
    if (!lc_journal_accepts(file, kind))
        return false;
    if (is_compressed(kind))
        return lc_zstd_journal_mend(file, run);
    return lseek(file, 0, SEEK_END) == 0 ? begin(file, kind, run) : find_footer(file) >= 0;
}

/* ---- Journals ---- */

/* With no run that names the output, a process is a run of its own. The caller holds a file's lock, and so the only
 * one of this process. */
static const char *name_run(const struct lc_output *output)
{
    static struct lc_run_id own_id;
    static pid_t process;
    const struct lc_outer_run *run = lc_outer_run_that_names(output);
    const char *shared = secure_getenv(SHARED_RUN_VARIABLE);
    if (run || (shared && *shared))
        return run ? run->id.chars : shared;
    if (process != getpid())
        own_id = lc_run_id_create();
    process = getpid();
    return own_id.chars;
}

static bool join_or_replace(int file, const struct lc_output *output)
{
    if (!lc_journal_accepts(file, output->kind))
        return false;
    const char *run = name_run(output);
    bool is_current = !lc_output_use(file, LC_OUTPUT_WHOLE) || was_begun_by(file, output->kind, run);
    for (uint32_t i = 0; i < lc_outer_run_count() && !is_current; i++)
        is_current = was_begun_by(file, output->kind, lc_outer_run(i)->id.chars);
    return (is_current || ftruncate(file, 0) == 0) && lc_journal_mend(file, output->kind, run);
}

static bool give_up(struct lc_journal *journal)
{
    lc_output_fail(&journal->output);
    lc_journal_close(journal);
    return false;
}

bool lc_journal_open(struct lc_journal *journal, const struct lc_settings *settings, enum lc_output_kind kind)
{
    const struct lc_output output = lc_settings_output(settings, kind);
    *journal = (struct lc_journal){0};
    if (!*output.path)
        return true;
    *journal = (struct lc_journal){output, lc_output_open(&output)};
    if (journal->file < 0)
        return give_up(journal);
    lc_output_lock(journal->file);
    bool is_ready = join_or_replace(journal->file, &output);
    lc_output_unlock(journal->file);
    return is_ready || give_up(journal);
}

void lc_journal_close(struct lc_journal *journal)
{
    if (lc_journal_is_open(journal))
        lc_output_close(journal->file);
    journal->output.path = NULL;
    lc_text_finish(&journal->records.text);
}

struct lc_json *lc_journal_begin_record(struct lc_journal *journal)
{
    /* Whether the first needs its comma is known only when the file is locked. */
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
    if (lc_journal_is_open(journal) && (records->length || records->failed)) {
        lc_output_lock(journal->file);
        bool written = is_compressed(journal->output.kind) ? lc_zstd_journal_append(journal->file, records)
                                                           : replace_footer(journal->file, records);
        lc_output_unlock(journal->file);
        if (!written)
            give_up(journal);
    }
    lc_text_truncate(records, 0);
}
