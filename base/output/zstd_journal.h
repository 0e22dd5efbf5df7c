/* The file of accesses, as a journal: Zstandard frames that the processes of a run add to. The first is one that
 * decoders skip. It names the run, and says where the last whole frame ends. journal.h has the contracts. */
#pragma once

#include "base/text.h"

enum { LC_ACCESSES_VERSION = 1 };

bool lc_zstd_journal_accepts(int file);
bool lc_zstd_journal_was_begun_by(int file, const char *run);
bool lc_zstd_journal_mend(int file, const char *run);

/* After a failure the file has what it had. */
bool lc_zstd_journal_append(int file, const struct lc_text *frames);
