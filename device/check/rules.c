/* The rules about blocks and their memory. A conflict reads the same whichever of its two sides ran first. */
#include "device/check/finding.h"
#include "device/check/listen.h"

static struct lc_party party_of(const struct lc_use *use)
{
    return (struct lc_party){use->action, lc_touch_writes(use->kind) ? "written" : "read", use->site};
}

static struct lc_party binder(struct lc_action *bind, bool gives_memory)
{
    return (struct lc_party){bind, gives_memory ? "bound" : "unbound"};
}

static void report_use(const struct lc_use *use, uint64_t count_pg, enum lc_mistake mistake, struct lc_party other,
                       struct lc_memory *memory)
{
    lc_findings_add(use->resource->checker, &(struct lc_finding){
                                                .mistake = mistake,
                                                .resource = use->resource,
                                                .page = use->page,
                                                .count_pg = count_pg,
                                                .work = party_of(use),
                                                .other = other,
                                                .memory = memory,
                                            });
}

/* ---- Contents ---- */

static const struct lc_image_plane *plane_at(const struct lc_image *image, uint64_t page, bool *is_block)
{
    struct lc_block_place place = lc_locate_block(image, page);
    *is_block = place.kind == LC_PLACE_BLOCK;
    return &image->planes[place.plane];
}

static bool have_one_shape(const struct lc_image_plane *a, const struct lc_image_plane *b)
{
    const struct lc_format *first = a->format, *second = b->format;
    bool compatible = first->aspects != VK_IMAGE_ASPECT_COLOR_BIT || second->aspects != VK_IMAGE_ASPECT_COLOR_BIT
                          ? first == second
                          : first->element_B == second->element_B && first->compression == second->compression &&
                                first->element_width_px == second->element_width_px &&
                                first->element_height_px == second->element_height_px;
    for (int axis = 0; axis < 3; axis++)
        compatible &= a->layout.block_shift[axis] == b->layout.block_shift[axis];
    return compatible && a->layout.samples == b->layout.samples;
}

static bool are_alike(const struct lc_image *a, const struct lc_image *b)
{
    return a->format == b->format && a->type == b->type && a->extent_px.width == b->extent_px.width &&
           a->extent_px.height == b->extent_px.height && a->extent_px.depth == b->extent_px.depth &&
           a->levels == b->levels && a->layers == b->layers && a->samples == b->samples &&
           a->planes[0].layout.tiled == b->planes[0].layout.tiled;
}

static bool is_host_accessible(const struct lc_resource_info *resource)
{
    return !resource->image || resource->linear;
}

/* Why a page of an image cannot read what was written through another page; LC_MISTAKE_NONE if it can. */
static enum lc_mistake judge_alias(const struct lc_resource_info *reader, uint64_t reader_pg,
                                   const struct lc_resource_info *writer, uint64_t writer_pg)
{
    if (is_host_accessible(reader) && is_host_accessible(writer))
        return LC_MISTAKE_NONE;
    if (!writer->image)
        return LC_MISTAKE_ALIAS_OF_BUFFER;
    if (reader->ordinary_aliased && writer->ordinary_aliased && reader_pg == writer_pg &&
        are_alike(reader->image, writer->image))
        return LC_MISTAKE_NONE;
    if (!reader->sparse_aliased || !writer->sparse_aliased)
        return LC_MISTAKE_ALIAS_WITHOUT_FLAG;

    bool reads_block, wrote_block;
    const struct lc_image_plane *read = plane_at(reader->image, reader_pg, &reads_block);
    const struct lc_image_plane *written = plane_at(writer->image, writer_pg, &wrote_block);
    if (!have_one_shape(read, written))
        return LC_MISTAKE_ALIAS_OF_OTHER_SHAPE;
    /* Images without the residency flag have no tail that the program could know of. */
    if (!reader->partially_resident && !writer->partially_resident)
        return LC_MISTAKE_NONE;
    return reads_block && wrote_block ? LC_MISTAKE_NONE : LC_MISTAKE_ALIAS_IN_TAIL;
}

static void check_read(const struct lc_use *use, struct lc_memory *memory, const struct lc_memory_page *page)
{
    struct lc_resource *reader = use->resource;
    if (!page->may_be_written && !memory->is_exposed)
        report_use(use, 1, LC_MISTAKE_UNINITIALIZED_READ, (struct lc_party){0}, memory);
    if (!reader->info.image || !page->writer || (page->writer == reader && page->writer_pg == use->page))
        return;
    enum lc_mistake mistake = judge_alias(&reader->info, use->page, &page->writer->info, page->writer_pg);
    if (mistake != LC_MISTAKE_NONE)
        report_use(use, 1, mistake,
                   (struct lc_party){page->action, "last written", .resource = page->writer, .page = page->writer_pg},
                   memory);
}

static void note_write(struct lc_memory_page *page, const struct lc_use *use, uint64_t writer_pg)
{
    struct lc_memory_page before = *page;
    *page = (struct lc_memory_page){lc_resource_ref(use->resource), writer_pg, lc_action_ref(use->action), true};
    lc_resource_unref(before.writer);
    lc_action_unref(before.action);
}

void lc_check_ordinary_write(const struct lc_use *use, uint64_t offset_B, uint64_t size_B)
{
    struct lc_memory *memory = use->resource->memory;
    if (!memory || !memory->pages)
        return;
    uint64_t start_B = use->resource->memory_offset_B;
    uint64_t end_pg = LC_MIN(lc_div_round_up(start_B + offset_B + size_B, LC_PAGE_B), memory->size_pg);
    for (uint64_t page = (start_B + offset_B) / LC_PAGE_B; page < end_pg; page++)
        note_write(&memory->pages[page], use, page - start_B / LC_PAGE_B);
}

/* ---- Uses ---- */

static enum lc_mistake miss(const struct lc_use *use)
{
    return lc_touch_writes(use->kind) ? LC_MISTAKE_UNBOUND_WRITE : LC_MISTAKE_UNBOUND_READ;
}

void lc_report_trap(const struct lc_use *use)
{
    lc_findings_force(use->resource->checker,
                      &(struct lc_finding){miss(use), use->resource, use->page, 1, party_of(use)});
}

static enum lc_mistake incompleteness(const struct lc_resource *resource)
{
    return resource->info.partially_resident ? LC_MISTAKE_UNBOUND_METADATA : LC_MISTAKE_INCOMPLETE_RESOURCE;
}

static void check_complete(const struct lc_node *node, const struct lc_use *use)
{
    struct lc_resource *resource = use->resource;
    const struct lc_clock *fillers = &resource->completed_by;
    bool ordered = true;
    for (uint32_t track = 0; track < fillers->count; track++)
        ordered &= !fillers->ticks[track] || lc_node_follows(node, (struct lc_epoch){track, fillers->ticks[track]});
    if (resource->missing_pg || !ordered) {
        bool blames_bind = !resource->missing_pg && !lc_node_follows(node, resource->last_filler->epoch);
        report_use(use, 1, incompleteness(resource), binder(blames_bind ? resource->last_filler : NULL, true), NULL);
    }
    lc_uses_add(&resource->uses, use, false);
}

static void use_blocks(const struct lc_node *node, const struct lc_use *use, struct lc_block *block, uint64_t count_pg)
{
    struct lc_memory *memory = block->memory;
    if (block->bind && !lc_node_follows(node, block->bind->epoch))
        report_use(use, count_pg, LC_MISTAKE_BIND_AGAINST_WORK, binder(block->bind, memory), NULL);
    lc_uses_add(&block->uses, use, false);

    if (!memory) {
        if (use->resource->info.partially_resident && lc_touch_is_plain(use->kind))
            report_use(use, count_pg, miss(use), (struct lc_party){0}, NULL);
    } else if (!memory->pages) {
        report_use(use, 1, LC_MISTAKE_FREED_MEMORY, binder(block->bind, true), memory);
    } else {
        lc_uses_add(&memory->uses, use, true);
        if (lc_touch_writes(use->kind))
            note_write(&memory->pages[block->memory_pg], use, use->page);
        else
            check_read(use, memory, &memory->pages[block->memory_pg]);
    }
}

void lc_check_use(struct lc_node *node, const struct lc_use *use, uint64_t count_pg)
{
    struct lc_resource *resource = use->resource;
    if (resource->required_pg)
        check_complete(node, use);
    struct lc_touched_pages run = {use->page, 0, use->kind};
    struct lc_use part = *use;
    for (uint64_t end_pg = use->page + count_pg, part_pg; (part_pg = end_pg - part.page); part.page += part_pg) {
        struct lc_block *block = lc_resource_blocks(resource, part.page, &part_pg);
        if (!block)
            return;
        use_blocks(node, &part, block, part_pg);
        if (run.count_pg && run.missed != !block->memory) {
            LC_TELL(node->checker, touched, &use->action->info, &resource->info, &run);
            run = (struct lc_touched_pages){part.page, 0, use->kind};
        }
        run.count_pg += part_pg;
        run.missed = !block->memory;
    }
    LC_TELL(node->checker, touched, &use->action->info, &resource->info, &run);
}

/* Work that the host has not seen end might as well have run after this. */
void lc_check_free(struct lc_checker *checker, struct lc_memory *memory)
{
    for (const struct lc_use *use = memory->uses; use; use = use->next) {
        if (!lc_clock_knows(&checker->host, use->action->epoch))
            report_use(use, 1, LC_MISTAKE_FREED_MEMORY, (struct lc_party){0}, memory);
    }
    lc_findings_flush(checker);
    lc_memory_clear(memory);
}

/* ---- Binds ---- */

/* Reads of memory that an ordinary resource covers are not judged: all of it counts as written. */
void lc_check_bind_whole(const struct lc_page_table *table, const struct lc_allocation *allocation, uint64_t offset_B)
{
    struct lc_resource *resource = lc_resource_of(table->watch);
    pthread_mutex_lock(&resource->checker->mutex);
    lc_memory_unref(resource->memory);
    struct lc_memory *memory = resource->memory = lc_memory_ref(lc_find_memory(resource->checker, allocation));
    resource->memory_offset_B = offset_B;
    resource->watch.skew_B = offset_B % LC_PAGE_B;
    uint64_t end_pg = lc_div_round_up(offset_B + table->size_B, LC_PAGE_B);
    for (uint64_t page = offset_B / LC_PAGE_B; memory && memory->pages && page < LC_MIN(end_pg, memory->size_pg);
         page++)
        memory->pages[page].may_be_written = true;
    pthread_mutex_unlock(&resource->checker->mutex);
}

/* Pages that share a state, and what a batch binds to them. */
struct rebinding {
    struct lc_node *node;
    struct lc_resource *resource;
    uint64_t first_pg, count_pg;
    struct lc_memory *memory;
};

static void check_races(const struct rebinding *change, const struct lc_block *block)
{
    struct lc_node *node = change->node;
    struct lc_party bind = binder(node->action, change->memory);
    for (const struct lc_use *use = block->uses; use; use = use->next) {
        struct lc_use here = *use;
        here.page = change->first_pg;
        if (!lc_node_follows(node, use->action->epoch))
            report_use(&here, change->count_pg, LC_MISTAKE_BIND_AGAINST_WORK, bind, NULL);
    }
    bool twice = block->bind == node->action;
    if (twice || (block->bind && !lc_node_follows(node, block->bind->epoch)))
        lc_findings_add(node->checker, &(struct lc_finding){
                                           .mistake = twice ? LC_MISTAKE_BOUND_TWICE : LC_MISTAKE_BIND_AGAINST_BIND,
                                           .resource = change->resource,
                                           .page = change->first_pg,
                                           .count_pg = change->count_pg,
                                           .work = bind,
                                           .other = binder(twice ? NULL : block->bind, block->memory),
                                       });
}

static void count_required(const struct rebinding *change, const struct lc_block *block)
{
    struct lc_resource *resource = change->resource;
    struct lc_node *node = change->node;
    if (!block->memory == !change->memory || !lc_resource_required_pg(resource, change->first_pg, 1))
        return;
    if (change->memory) {
        resource->missing_pg--;
        lc_checker_require(node->checker, lc_clock_learn(&resource->completed_by, node->epoch));
        lc_action_unref(resource->last_filler);
        resource->last_filler = lc_action_ref(node->action);
        return;
    }
    resource->missing_pg++;
    for (const struct lc_use *use = resource->uses; use; use = use->next) {
        if (!lc_node_follows(node, use->action->epoch))
            report_use(use, 1, incompleteness(resource), binder(node->action, false), NULL);
    }
}

static void bind_pages(struct lc_node *node, struct lc_resource *resource, const struct lc_page_bind *bind)
{
    struct rebinding change = {node, resource, .memory = lc_find_memory(node->checker, bind->allocation)};
    for (uint64_t done_pg = 0; done_pg < bind->count_pg; done_pg += change.count_pg) {
        change.first_pg = bind->first_pg + done_pg;
        change.count_pg = change.memory ? 1 : bind->count_pg - done_pg;
        struct lc_block *block = lc_resource_blocks(resource, change.first_pg, &change.count_pg);
        if (!block)
            return;
        check_races(&change, block);
        count_required(&change, block);
        lc_block_clear(block);
        *block = (struct lc_block){
            .bind = lc_action_ref(node->action),
            .memory = lc_memory_ref(change.memory),
            .memory_pg = bind->allocation_offset_B / LC_PAGE_B + done_pg,
        };
    }
    LC_TELL(node->checker, bound, &node->action->info, &resource->info, bind);
}

void lc_check_bind_pages(const struct lc_page_table *table, const struct lc_page_bind *bind)
{
    struct lc_resource *resource = lc_resource_of(table->watch);
    pthread_mutex_lock(&resource->checker->mutex);
    struct lc_node *node = lc_running_node(resource->checker);
    if (node && !resource->checker->failed)
        bind_pages(node, resource, bind);
    pthread_mutex_unlock(&resource->checker->mutex);
}

bool lc_check_refuse_bind(const struct lc_page_table *table, const char *which, const char *rule)
{
    struct lc_resource *resource = lc_resource_of(table->watch);
    struct lc_checker *checker = resource->checker;
    pthread_mutex_lock(&checker->mutex);
    struct lc_node *node = lc_running_node(checker);
    bool reported = node && lc_findings_report(checker, &(struct lc_finding){
                                                            .mistake = LC_MISTAKE_BROKEN_RULE,
                                                            .resource = resource,
                                                            .work = {node->action, "requested"},
                                                            .detail = which,
                                                            .rule = rule,
                                                        });
    pthread_mutex_unlock(&checker->mutex);
    return reported;
}

bool lc_check_refuse_queue(struct lc_checker *checker, const struct lc_queue *queue, const char *rule)
{
    pthread_mutex_lock(&checker->mutex);
    const struct lc_checked_queue *checked = lc_checker_queue(checker, queue);
    struct lc_text which = {0};
    lc_text_add(&which, "all binds of a call on queue %u.%u", checked->family, checked->index);
    bool reported =
        lc_findings_report(checker, &(struct lc_finding){LC_MISTAKE_WRONG_QUEUE, .detail = which.chars, .rule = rule});
    pthread_mutex_unlock(&checker->mutex);
    lc_text_finish(&which);
    return reported;
}
