/* A JSON file that several processes add records to, and that is a whole document after each addition:
 *
 *     {"version":1,"run":"1234","devices":[
 *     {...}
 *     ,{...}
 *     ]}
 */
#pragma once

#include "base/json.h"
#include "base/settings.h"

enum lc_journal_kind { LC_JOURNAL_TRACE, LC_JOURNAL_STATS, LC_JOURNAL_KIND_COUNT };

/* Processes that have the same value in this variable share their journals. Without it, a process is a run. */
#define LC_RUN_VARIABLE "LACUNA_RUN"

/* For one thread at a time. */
struct lc_journal {
    const char *path; /* NULL: it is closed, or the settings name no such file */
    int file;
    struct lc_json records; /* not yet written */
};

/* Opens the file that the settings name, if any, and empties it unless this run has begun it. False: it cannot be
 * written, which has been logged. */
bool lc_journal_open(struct lc_journal *journal, const struct lc_settings *settings, enum lc_journal_kind kind);
void lc_journal_close(struct lc_journal *journal);

/* A record is an object. The writer that the first returns takes its members. */
struct lc_json *lc_journal_begin_record(struct lc_journal *journal);
void lc_journal_end_record(struct lc_journal *journal);

/* Writes the records that have ended. If that fails, it is logged, the file keeps what it had, and the journal closes.
 */
void lc_journal_flush(struct lc_journal *journal);

/* Opens and closes each journal, which also drops a record that a killed process has left half written. */
bool lc_journals_prepare(const struct lc_settings *settings);
