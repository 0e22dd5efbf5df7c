#include "device/check/contents.h"

#include "device/check/history.h"
#include "device/check/reporter.h"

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

enum lc_mistake lc_judge_alias(const struct lc_resource_info *reader, uint64_t reader_pg,
                               const struct lc_resource_info *writer, uint64_t writer_pg)
{
    if (lc_is_host_accessible(reader) && lc_is_host_accessible(writer))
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

/* Memory that its last writer no longer has is recycled, not aliased. Vulkan lets a transfer move undefined texels. */
static void check_read(const struct lc_node *node, const struct lc_use *use, const struct lc_block *block)
{
    struct lc_resource *reader = use->resource;
    struct lc_memory *memory = block->memory;
    const struct lc_memory_page *page = &memory->pages[block->memory_pg];
    if (!page->may_be_written && !memory->is_exposed && !node->checker->order) /* the sanitizer names the bytes */
        lc_findings_add_use(use, 1, LC_MISTAKE_UNINITIALIZED_READ, (struct lc_party){0}, memory);
    if (!reader->info.image || !page->writer || (page->writer == reader && page->writer_pg == use->page))
        return;
    enum lc_mistake mistake = lc_judge_alias(&reader->info, use->page, &page->writer->info, page->writer_pg);
    if (mistake == LC_MISTAKE_NONE)
        return;
    bool runs_shaders = node->command->kind == LC_COMMAND_DRAW || node->command->kind == LC_COMMAND_DISPATCH;
    if (!lc_resource_is_bound_to(page->writer, page->writer_pg, memory, block->memory_pg))
        mistake = runs_shaders ? LC_MISTAKE_RECYCLED_IN_SHADER : LC_MISTAKE_RECYCLED_IN_TRANSFER;
    const struct lc_party writer = {page->action, "last written", .resource = page->writer, .page = page->writer_pg};
    lc_findings_add_use(use, 1, mistake, writer, memory);
}

static void note_write(struct lc_memory *memory, uint64_t memory_pg, const struct lc_use *use, uint64_t writer_pg)
{
    struct lc_memory_page *page = &memory->pages[memory_pg];
    struct lc_memory_page before = *page;
    *page = (struct lc_memory_page){lc_object_ref(use->resource), writer_pg, lc_action_ref(use->action), true,
                                    before.history};
    lc_object_unref(before.writer);
    lc_action_unref(before.action);
    if (memory->backs_blocks)
        lc_history_add(memory, memory_pg, &(struct lc_page_step){"written", use->action, use->resource, writer_pg});
}

void lc_check_contents(const struct lc_node *node, const struct lc_use *use, const struct lc_block *block)
{
    if (lc_touch_uses_contents(use->kind)) {
        struct lc_use read = *use;
        read.kind = LC_TOUCH_READ;
        check_read(node, &read, block);
    }
    if (lc_touch_changes_contents(use->kind))
        note_write(block->memory, block->memory_pg, use, use->page);
}

void lc_check_ordinary_write(const struct lc_use *use, uint64_t offset_B, uint64_t size_B)
{
    struct lc_memory *memory = use->resource->memory;
    if (!memory || !memory->pages)
        return;
    uint64_t start_B = use->resource->memory_offset_B;
    uint64_t end_pg = LC_MIN(lc_div_round_up(start_B + offset_B + size_B, LC_PAGE_B), memory->size_pg);
    uint64_t first_pg = (start_B + offset_B) / LC_PAGE_B;
    for (uint64_t page = first_pg; page < end_pg; page++)
        note_write(memory, page, use, page - start_B / LC_PAGE_B);
    if (memory->backs_blocks && first_pg < end_pg)
        LC_TELL(use->resource->checker, memory_written, &use->action->info, &use->resource->info, memory->object.id,
                (struct lc_page_run){first_pg, end_pg - first_pg});
}

/* Reads of memory that an ordinary resource covers are not judged: all of it counts as written. */
void lc_check_bind_whole(const struct lc_page_table *table, const struct lc_allocation *allocation, uint64_t offset_B)
{
    struct lc_resource *resource = lc_resource_of(table->watch);
    pthread_mutex_lock(&resource->checker->mutex);
    lc_object_unref(resource->memory);
    struct lc_memory *memory = resource->memory = lc_object_ref(lc_find_memory(resource->checker, allocation));
    resource->memory_offset_B = offset_B;
    resource->watch.skew_B = offset_B % LC_PAGE_B;
    uint64_t end_pg = lc_div_round_up(offset_B + table->size_B, LC_PAGE_B);
    for (uint64_t page = offset_B / LC_PAGE_B; memory && memory->pages && page < LC_MIN(end_pg, memory->size_pg);
         page++)
        memory->pages[page].may_be_written = true;
    pthread_mutex_unlock(&resource->checker->mutex);
}
