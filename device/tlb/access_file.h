/* One device's part of the file that --accesses names. docs/tlb.md has the format. For one thread at a time. */
#pragma once

#include "base/output/journal.h"
#include "memory/page_log.h"

/* Who looks pages up. The strings last as long as the file, and equal ones are the same. */
struct lc_access_source {
    const char *queue;
    const char *label; /* or NULL */
};

struct lc_access_file {
    struct lc_journal journal;
    bool is_owed;
    uint64_t device_id;
    struct lc_access_source source;
    struct lc_text uses;    /* that source's, which have no line yet */
    struct lc_text content; /* not yet compressed */
};

/* Without a file in the settings, the other functions do nothing. So they do after the second. */
void lc_access_file_init(struct lc_access_file *file, const struct lc_settings *settings, uint64_t device_id);
void lc_access_file_finish(struct lc_access_file *file);

void lc_access_file_add(struct lc_access_file *file, struct lc_access_source source, const struct lc_page_use *uses,
                        size_t count);

/* `description` holds the members of a JSON object. */
void lc_access_file_add_line(struct lc_access_file *file, const struct lc_json *description);
