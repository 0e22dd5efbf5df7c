#include "tools/listing.h"

#include "base/log.h"

#include <errno.h>
#include <fts.h>
#include <string.h>

static int compare_entries(const FTSENT **a, const FTSENT **b)
{
    return strcmp((*a)->fts_name, (*b)->fts_name);
}

/* "{env:NAME}.jsonl" gives a file that is all extension where NAME is unset, and nobody meant to hide that. */
static bool is_left_out(const struct lc_listing *listing, const FTSENT *entry)
{
    if (entry->fts_level == FTS_ROOTLEVEL || strcmp(entry->fts_name, listing->extension) == 0)
        return false;
    return *entry->fts_name == '.' ||
           (entry->fts_info == FTS_D && listing->skips_folder && listing->skips_folder(listing->data, entry->fts_path));
}

/* A link to nothing is visited, so that reading it fails aloud. */
static bool take_entry(const struct lc_listing *listing, const FTSENT *entry, size_t root_length)
{
    if (entry->fts_info == FTS_DNR || entry->fts_info == FTS_ERR || entry->fts_info == FTS_NS) {
        errno = entry->fts_errno;
        return errno == ENOENT;
    }
    const char *extension = strrchr(entry->fts_name, '.'), *below = entry->fts_path + root_length;
    bool is_file = entry->fts_level != FTS_ROOTLEVEL && (entry->fts_info == FTS_F || entry->fts_info == FTS_SLNONE);
    return !is_file || !extension || strcasecmp(extension, listing->extension) != 0 ||
           listing->visit(listing->data, entry->fts_path, below + strspn(below, "/"));
}

bool lc_list_files(const char *root, const struct lc_listing *listing)
{
    size_t root_length = strlen(root);
    while (root_length && root[root_length - 1] == '/')
        root_length--;
    FTS *walk = fts_open((char *[]){(char *)root, NULL}, FTS_LOGICAL, compare_entries);
    const char *failed = walk ? NULL : root;
    for (FTSENT *entry; !failed && (entry = fts_read(walk));) {
        if (is_left_out(listing, entry))
            fts_set(walk, entry, FTS_SKIP);
        else if (!take_entry(listing, entry, root_length))
            failed = entry->fts_path;
    }
    if (failed)
        lc_log_error("cannot read %s: %s", failed, strerror(errno));
    if (walk)
        fts_close(walk);
    return !failed;
}
