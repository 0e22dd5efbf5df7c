#include "device/order/undefined.h"

#include "device/check/contents.h"

/* What the host and other processes write is not seen. They cannot give an optimal image defined texels by a map. */
static bool may_be_written_unseen(const struct lc_resource *reader, const struct lc_memory *memory)
{
    return memory->is_external || (memory->is_exposed && lc_is_host_accessible(&reader->info));
}

static bool is_still_bound(const struct lc_stretch *write, const struct lc_stretch *read,
                           const struct lc_memory *memory)
{
    struct lc_location location;
    return lc_locate_sheet(read->deed->resource, lc_stretch_sheet(read), &location) &&
           lc_resource_is_bound_to(write->deed->resource, lc_stretch_page(write), memory,
                                   location.offset_B / LC_PAGE_B);
}

/* Vulkan defines what buffers read from each other, but without the flag that is seldom what a sparse one is for. */
static enum lc_mistake judge_buffer(const struct lc_stretch *write, const struct lc_stretch *read,
                                    const struct lc_memory *memory)
{
    const struct lc_resource *reader = read->deed->resource;
    bool expects_own = reader->info.sparse && !reader->info.sparse_aliased;
    if (expects_own && is_still_bound(write, read, memory))
        return LC_MISTAKE_SHARED_IN_BUFFER;
    if (may_be_written_unseen(reader, memory) || (!expects_own && lc_is_host_accessible(&write->deed->resource->info)))
        return LC_MISTAKE_NONE;
    return LC_MISTAKE_RECYCLED_IN_BUFFER;
}

static enum lc_mistake judge_image(const struct lc_stretch *write, const struct lc_stretch *read,
                                   const struct lc_memory *memory, bool runs_shaders)
{
    const struct lc_resource_info *reader = &read->deed->resource->info, *writer = &write->deed->resource->info;
    enum lc_mistake mistake = lc_judge_alias(reader, lc_stretch_page(read), writer, lc_stretch_page(write));
    /* An ordinary image with the flag may stand for one plane of another. */
    if (!mistake || (!reader->sparse && reader->ordinary_aliased && writer->ordinary_aliased) ||
        may_be_written_unseen(read->deed->resource, memory))
        return LC_MISTAKE_NONE;
    if (reader->sparse && is_still_bound(write, read, memory))
        return mistake;
    return runs_shaders ? LC_MISTAKE_RECYCLED_IN_SHADER : LC_MISTAKE_RECYCLED_IN_TRANSFER;
}

static enum lc_mistake judge_source(const struct lc_stretch *source, const struct lc_stretch *read,
                                    const struct lc_memory *memory, bool runs_shaders)
{
    const struct lc_resource *reader = read->deed->resource;
    if (source->deed->effect != LC_EFFECT_WRITE)
        return may_be_written_unseen(reader, memory) ? LC_MISTAKE_NONE : LC_MISTAKE_DISCARDED_READ;
    if (source->deed->resource == reader && source->start_B == read->start_B)
        return LC_MISTAKE_NONE;
    return reader->info.image ? judge_image(source, read, memory, runs_shaders) : judge_buffer(source, read, memory);
}

static void check_written(struct lc_suspicions *suspicions, const struct lc_stretch *read, const struct lc_sheet *sheet,
                          struct lc_memory *memory)
{
    struct lc_stretch rest = *read;
    bool succeeded = lc_byte_set_copy(&rest.bytes, &read->bytes);
    for (const struct lc_ledger_entry *entry = sheet->contents; entry && succeeded; entry = entry->next)
        succeeded = lc_byte_set_remove(&rest.bytes, &entry->stretch.bytes);
    if (lc_checker_require(read->deed->resource->checker, succeeded) && !lc_byte_set_is_empty(&rest.bytes))
        lc_suspect(suspicions, &(struct lc_evidence){LC_MISTAKE_UNWRITTEN_BYTES, .own = &rest, .memory = memory});
    lc_byte_set_finish(&rest.bytes);
}

void lc_check_defined(struct lc_suspicions *suspicions, const struct lc_stretch *read, const struct lc_sheet *sheet,
                      struct lc_memory *memory, bool runs_shaders)
{
    for (const struct lc_ledger_entry *entry = sheet->contents; entry; entry = entry->next) {
        const struct lc_stretch *source = &entry->stretch;
        enum lc_mistake mistake = judge_source(source, read, memory, runs_shaders);
        if (mistake && lc_byte_sets_meet(&source->bytes, &read->bytes))
            lc_suspect(suspicions, &(struct lc_evidence){mistake, .own = read, source, memory});
    }
    if (!may_be_written_unseen(read->deed->resource, memory))
        check_written(suspicions, read, sheet, memory);
}

/* A discard of bytes that nothing has written leaves them so. */
void lc_note_contents(const struct lc_stretch *stretch, struct lc_sheet *sheet)
{
    bool counts = stretch->deed->effect == LC_EFFECT_WRITE;
    for (struct lc_ledger_entry **link = &sheet->contents; *link;) {
        counts = counts || lc_byte_sets_meet(&(*link)->stretch.bytes, &stretch->bytes);
        if (lc_entry_yield(*link, stretch))
            link = &(*link)->next;
        else
            lc_entry_drop(link);
    }
    if (counts)
        lc_entry_add(&sheet->contents, stretch, sizeof(struct lc_ledger_entry));
}
