/* The trace or the statistics: a JSON file that the processes of a run add records to, and that is a whole document
 * after each addition:
 *
 *     {"version":1,"run":"1234","devices":[
 *     {...}
 *     ,{...}
 *     ]}
 *
 * The file of accesses is a journal too, but its records are compressed frames (zstd_journal.h). */
#pragma once

#include "base/json.h"
#include "base/settings.h"

/* For one thread at a time. If anything fails, the loss is noted, the file keeps what it had, and the journal closes.
 */
struct lc_journal {
    struct lc_output output; /* no path: it is closed, or the settings name no such file */
    int file;
    struct lc_json records; /* not yet written */
};

/* Opens the file that the settings name, if any. It replaces one that an earlier run has left. */
bool lc_journal_open(struct lc_journal *journal, const struct lc_settings *settings, enum lc_output_kind kind);
void lc_journal_close(struct lc_journal *journal);

static inline bool lc_journal_is_open(const struct lc_journal *journal)
{
    return journal->output.path;
}

/* A record is an object. The writer that the first returns takes its members. */
struct lc_json *lc_journal_begin_record(struct lc_journal *journal);
void lc_journal_end_record(struct lc_journal *journal);

/* Writes the records that have ended. */
void lc_journal_flush(struct lc_journal *journal);

/* ---- For the command. On failure, errno says why. ---- */

/* Whether the file is empty, or a journal of this kind. */
bool lc_journal_accepts(int file, enum lc_output_kind kind);

/* Makes the file a whole document: begins it if it is empty, and drops a record that a killed process has left half
 * written. The caller holds its lock. */
bool lc_journal_mend(int file, enum lc_output_kind kind, const char *run);
