#include "device/check/suppress.h"

#include <errno.h>
#include <string.h>

struct search {
    struct lc_suppressions *suppressions;
    const char *kind;
    bool has_matched;
};

static void try_name(struct search *search, const char *name)
{
    if (name)
        search->has_matched |= lc_suppressions_match(search->suppressions, search->kind, name);
}

/* All of them together, and each alone. */
static void try_labels(struct search *search, const char *labels)
{
    static const char separator[] = " > ";
    try_name(search, labels);
    struct lc_text label = {0};
    for (const char *end; labels; labels = end ? end + strlen(separator) : NULL) {
        end = strstr(labels, separator);
        lc_text_truncate(&label, 0);
        lc_text_add_bytes(&label, labels, end ? (size_t)(end - labels) : strlen(labels));
        try_name(search, lc_text_chars(&label));
    }
    lc_text_finish(&label);
}

/* With and without the folders, which differ from machine to machine. */
static void try_place(struct search *search, const struct lc_site *site)
{
    struct lc_text place = {0};
    lc_text_add(&place, "%s:%u", site->file, site->line);
    try_name(search, lc_text_chars(&place));
    try_name(search, basename(lc_text_chars(&place)));
    lc_text_finish(&place);
}

static void try_party(struct search *search, const struct lc_party *party)
{
    if (party->action)
        try_labels(search, party->action->info.label);
    if (party->site.file)
        try_place(search, &party->site);
    if (party->resource)
        try_name(search, party->resource->object.name);
}

bool lc_is_suppressed(struct lc_suppressions *suppressions, const struct lc_finding *finding)
{
    if (!suppressions->count)
        return false;
    struct search search = {suppressions, lc_mistake_facts(finding->mistake)->kind};
    try_name(&search, program_invocation_short_name);
    if (lc_finding_subject(finding))
        try_name(&search, lc_finding_subject(finding)->name);
    try_party(&search, &finding->work);
    try_party(&search, &finding->other);
    return search.has_matched;
}

void lc_log_unused_suppressions(const struct lc_suppressions *suppressions, const char *path)
{
    for (uint32_t i = 0; i < suppressions->count; i++) {
        const struct lc_suppression *entry = &suppressions->entries[i];
        if (!entry->has_matched)
            lc_log_info("%s:%u: \"%s%s%s\" has matched no finding", path, entry->line, entry->kind,
                        *entry->pattern ? " " : "", entry->pattern);
    }
}
