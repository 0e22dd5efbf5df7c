/* What one `lacuna run` shares with all of its descendants: a small file that each of them maps. No limit on file size
 * and no full disk can stop a store to it. */
#pragma once

#include "base/settings.h"

#include <stdatomic.h>

/* A run sets the variable with the first free number, from 1, to "ID DESCRIPTOR FOLDER". So a process has two ways to
 * the record: the descriptor works where a sandbox hides the folder, and the folder where descriptors were closed. */
#define LC_RUN_LINK_VARIABLE "LACUNA_RUN_%u"
#define LC_RUN_RECORD_NAME "record"

enum { LC_MAX_NESTED_RUNS = 16, LC_RUN_ID_LENGTH = 16 };

struct lc_run_id {
    char chars[LC_RUN_ID_LENGTH + 1];
};

/* An output that the command's settings name. */
struct lc_run_output {
    struct lc_path_origin origin;

    /* The file that the command has checked and begun. All are 0 if the path has placeholders. */
    uint64_t file_system, inode;
    int32_t lent; /* a descriptor of it that descendants inherit; 0 for a folder, which would lead out of a sandbox */

    atomic_int owed; /* frames, or devices' statistics or accesses, that are yet to be written */
};

/* A process holds a read lock on the file while it has a device. */
struct lc_run_record {
    struct lc_run_id id;
    atomic_bool has_ended, had_device, has_errors, has_loss;
    atomic_bool has_warnings, has_captures;
    atomic_bool has_progress; /* the command clears it, to learn whether devices still work */
    struct lc_run_output outputs[LC_OUTPUT_COUNT];
    char first_loss[256]; /* a message */
};
