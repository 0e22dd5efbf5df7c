/* A finding as text for people, and as a record. docs/debugging.md describes the record, whose fields must keep their
 * meaning for as long as its version does. */
#include "device/check/finding.h"

#include "device/check/history.h"

#include <inttypes.h>
#include <string.h>

#define ORDER_FIX                                                                                                      \
    "let the one signal a semaphore that the other waits for, or wait for it on the host first; sharing a queue does " \
    "not order a bind"
#define RECYCLED_FIX "clear or write the block after binding it, before anything reads it"
#define BARRIER_FIX "order them with a barrier, or with a semaphore if they are on different queues"
#define WRITE_FIX "write the block through this image before reading it"

static const struct lc_mistake_facts facts[LC_MISTAKE_COUNT] = {
    [LC_MISTAKE_BIND_AGAINST_WORK] = {"bind-race", true, "a block is used, and a bind of it is not ordered with that",
                                      ORDER_FIX},
    [LC_MISTAKE_BIND_AGAINST_BIND] = {"bind-race", true, "two binds of a block are not ordered", ORDER_FIX},
    [LC_MISTAKE_BIND_AGAINST_STAGE] =
        {"bind-race", true, "a block is used in a stage that the semaphore between it and a bind leaves out",
         "add the stage that uses the block, or ALL_COMMANDS, to the stage mask of the submission's wait or signal"},
    [LC_MISTAKE_FREED_MEMORY] =
        {"freed-memory", true, "a block is used, and its memory is freed before that is known to have ended",
         "wait for the work before vkFreeMemory, and unbind or rebind the block before it is used again"},
    [LC_MISTAKE_FREED_IN_USE] = {"freed-memory", true,
                                 "it is freed before a batch that needs it is known to have ended",
                                 "wait for the batch before vkFreeMemory"},
    [LC_MISTAKE_FREED_BEFORE_USE] = {"freed-memory", true, "it is used after its memory has been freed",
                                     "keep the memory until the last work that uses the resource has ended"},
    [LC_MISTAKE_DESTROYED_IN_USE] =
        {"destroyed-in-use", true,
         "it is destroyed, freed or reset before a batch that needs it is known to have ended",
         "first wait for a fence or a semaphore that the batch signals, or for its queue to be idle"},
    [LC_MISTAKE_DESTROYED_BEFORE_USE] =
        {"destroyed-in-use", true,
         "it was destroyed, freed or reset after commands that need it were recorded, so their batch is skipped",
         "keep it until the batch has ended, or record the commands again without it"},
    [LC_MISTAKE_ALIAS_WITHOUT_FLAG] = {"unflagged-alias", true,
                                       "a block is read whose memory was last written through another block",
                                       WRITE_FIX ", or give both VK_IMAGE_CREATE_SPARSE_ALIASED_BIT"},
    [LC_MISTAKE_ALIAS_OF_BUFFER] = {"unflagged-alias", true,
                                    "a block is read whose memory was last written through a buffer",
                                    WRITE_FIX ", with vkCmdCopyBufferToImage for instance"},
    [LC_MISTAKE_ALIAS_OF_OTHER_SHAPE] = {"unflagged-alias", true,
                                         "a block is read whose memory was last written in another format or shape",
                                         WRITE_FIX ", or give the images compatible formats and one block shape"},
    [LC_MISTAKE_ALIAS_IN_TAIL] = {"unflagged-alias", true, "memory is aliased in a mip tail, where that is not defined",
                                  "give each mip tail memory of its own, or " WRITE_FIX},
    [LC_MISTAKE_INCOMPLETE_RESOURCE] = {"incomplete-binding", true,
                                        "it has no residency flag, and is used while not all of it is surely bound",
                                        "bind all of it and wait for that first, or create it with SPARSE_RESIDENCY"},
    [LC_MISTAKE_UNBOUND_METADATA] = {"incomplete-binding", true, "it is used while its metadata is not surely bound",
                                     "bind the metadata aspect's mip tail with VK_SPARSE_MEMORY_BIND_METADATA_BIT, and "
                                     "wait for that first"},
    [LC_MISTAKE_BROKEN_RULE] =
        {"invalid-bind", true, "a bind is skipped",
         "take sizes and alignments from the resource's memory requirements, and bind a mip tail "
         "with an opaque bind at imageMipTailOffset"},
    [LC_MISTAKE_WRONG_QUEUE] = {"invalid-bind", true, "binds are skipped", "choose a queue by its family's flags"},
    [LC_MISTAKE_BOUND_TWICE] = {"invalid-bind", true, "a block is bound twice in one batch; the last bind holds",
                                "drop the earlier bind, or move it to a batch that this one waits for"},
    [LC_MISTAKE_UNSIGNALED_SEMAPHORE] =
        {"endless-wait", true, "a queue waits for a binary semaphore that nothing signals, so the device is lost",
         "submit one signal before each wait for the semaphore"},
    [LC_MISTAKE_ENDLESS_WAIT] = {"endless-wait", true, "a wait can never be satisfied, so the device is lost",
                                 "submit or make the missing signal before the host waits, ahead of any batch that "
                                 "waits for it on the same queue"},
    [LC_MISTAKE_COMMAND_TIMED_OUT] = {"timeout", true, "a command runs for too long, so the device is lost",
                                      "see that each loop of its shaders ends, split the work, or raise --timeout"},
    [LC_MISTAKE_WAIT_TIMED_OUT] = {"timeout", true, "a wait stalls for too long, so the device is lost",
                                   "submit or make the missing signal, or raise --timeout"},
    [LC_MISTAKE_UNBOUND_READ] = {"unbound-read", false, "a hole is read without asking for the residency code",
                                 "bind the block first, keep the read away from it, or use a sparse image instruction "
                                 "and test its code"},
    [LC_MISTAKE_UNBOUND_WRITE] = {"unbound-write", false, "a write to a hole is discarded",
                                  "bind the block first, or keep the write away from it"},
    [LC_MISTAKE_UNINITIALIZED_READ] = {"uninitialized-read", false, "a block is read whose memory nothing has written",
                                       "fill or clear the block after binding it"},
    [LC_MISTAKE_RECYCLED_IN_TRANSFER] = {"uninitialized-read", false,
                                         "a transfer reads what an earlier owner left in a block's memory",
                                         RECYCLED_FIX},
    [LC_MISTAKE_RECYCLED_IN_SHADER] = {"uninitialized-read", true,
                                       "a shader or a draw uses what an earlier owner left in a block's memory",
                                       RECYCLED_FIX},
    [LC_MISTAKE_RACE_IN_RESOURCE] =
        {"data-race", true, "two invocations of one command touch the same bytes, one writes, and nothing orders them",
         "give each invocation bytes of its own, or use atomics; or put a barrier between the two: in the shader "
         "within a workgroup, else between two commands"},
    [LC_MISTAKE_RACE_IN_SHARED_MEMORY] =
        {"data-race", true, "two invocations touch the same shared memory, one writes, and no barrier lies between",
         "call barrier() between the two accesses, which a memory barrier does not replace; or use atomics"},
    [LC_MISTAKE_MISSED_BARRIER] = {"data-race", true, "only a part of a workgroup reaches a barrier",
                                   "let all invocations reach it: put the work under the condition, and neither the "
                                   "barrier nor a return before it"},
    [LC_MISTAKE_UNWRITTEN_SHARED_MEMORY] =
        {"uninitialized-read", false, "shared memory is read that the workgroup has not written",
         "write it first, in invocations that have no work too, and then call barrier()"},
    [LC_MISTAKE_ADDRESS_OF_NOTHING] =
        {"bad-address", true, "a device address is in no buffer",
         "take it from vkGetBufferDeviceAddress, keep all 64 bits, and test a pointer that may be null"},
    [LC_MISTAKE_ADDRESS_OF_DESTROYED] = {"bad-address", true, "a device address is used after its buffer was destroyed",
                                         "keep the buffer, or replace each copy of its address"},
    [LC_MISTAKE_ADDRESS_OUTSIDE_BUFFER] =
        {"bad-address", true, "an access through a device address leaves its buffer",
         "test the index against the number of elements; robustness does not cover addresses"},
    [LC_MISTAKE_MISALIGNED_ADDRESS] =
        {"bad-address", true, "a device address is misaligned",
         "round the offset up, or declare the alignment that it has; buffer_reference_align is 16 by default"},
    [LC_MISTAKE_OUTSIDE_RANGE] = {"bad-address", true, "an access leaves its descriptor's range",
                                  "test the index against the array's length, give the descriptor a range that holds "
                                  "it, or turn robustBufferAccess on"},
    [LC_MISTAKE_OUTSIDE_ARRAY] = {"bad-address", true, "an access leaves a shared or private array",
                                  "test or clamp the index, or make the array longer"},
    [LC_MISTAKE_UNWRITTEN_DESCRIPTOR] = {"bad-descriptor", true, "a descriptor is used that has not been written",
                                         "write it, and bind its set, before the command; a partially bound array may "
                                         "have gaps only where no shader goes"},
    [LC_MISTAKE_DESCRIPTOR_PAST_ARRAY] =
        {"bad-descriptor", true, "a descriptor is used that its set does not have",
         "test the index, or bind a set with enough descriptors; a variable count is given when the set is allocated"},
    [LC_MISTAKE_DESCRIPTOR_OF_OTHER_TYPE] =
        {"bad-descriptor", true, "a descriptor is used as another type than it has",
         "write it with the type that the shader declares, at the offset of its binding"},
    [LC_MISTAKE_DESCRIPTOR_OF_DESTROYED] =
        {"bad-descriptor", true, "a descriptor is used that names a destroyed object",
         "write the descriptor again when its object is replaced, or keep the object"},
    [LC_MISTAKE_UNWRITTEN_BYTES] = {"uninitialized-read", false, "bytes are read that nothing has written",
                                    "upload, fill or clear them first, or keep the read to what has been written"},
    [LC_MISTAKE_DISCARDED_READ] =
        {"uninitialized-read", false, "contents are read that were discarded",
         "keep them with LOAD_OP_LOAD, STORE_OP_STORE and the image's true old layout, or write them again first"},
    [LC_MISTAKE_RECYCLED_IN_BUFFER] = {"uninitialized-read", false,
                                       "a buffer reads what an earlier owner left in its memory", RECYCLED_FIX},
    [LC_MISTAKE_SHARED_IN_BUFFER] =
        {"unflagged-alias", false,
         "a block is read whose memory was last written through another block that still has it",
         "give each block a page of its own; if they are meant to share one, give the buffers "
         "VK_BUFFER_CREATE_SPARSE_ALIASED_BIT"},
    [LC_MISTAKE_READ_AFTER_WRITE] = {"missing-barrier", true, "a read is not ordered after a write", BARRIER_FIX},
    [LC_MISTAKE_WRITE_AFTER_READ] = {"missing-barrier", true, "a write is not ordered after a read", BARRIER_FIX},
    [LC_MISTAKE_WRITE_AFTER_WRITE] = {"missing-barrier", true, "a write is not ordered after a write", BARRIER_FIX},
    [LC_MISTAKE_HOST_WRITE] =
        {"host-race", true,
         "the host changes some of these mapped bytes before it has seen the work that uses them end",
         "first wait for a fence or a semaphore that the batch signals, or give each batch in flight bytes of its own"},
    [LC_MISTAKE_HOST_COPY_RACE] = {"host-race", true, "a copy on the host is not ordered with work on the same texels",
                                   "wait for the work on the host before the copy, and submit later work after it"},
    [LC_MISTAKE_SKIPPED_WORK] = {"skipped-work", true, "work is left out",
                                 "mend the cause; the Khronos validation layer names the rule that a command breaks"},
    [LC_MISTAKE_CHECKER_GAVE_UP] = {"skipped-work", true,
                                    "the checker has run out of memory, and finds nothing from now on",
                                    "give the process more memory"},
};

const struct lc_mistake_facts *lc_mistake_facts(enum lc_mistake mistake)
{
    return &facts[mistake];
}

/* Only an image with the residency flag has blocks that the program knows; else there are just bytes. */
static struct lc_block_place place_of(const struct lc_resource *resource, uint64_t page)
{
    if (resource->info.image && resource->info.partially_resident)
        return lc_locate_block(resource->info.image, page);
    return (struct lc_block_place){.kind = LC_PLACE_OPAQUE};
}

static const char *aspect_name(const struct lc_resource *resource, const struct lc_block_place *place)
{
    if (place->kind == LC_PLACE_METADATA)
        return "metadata";
    switch (resource->info.image->format->planes[place->plane].aspect) {
    case VK_IMAGE_ASPECT_DEPTH_BIT: return "depth";
    case VK_IMAGE_ASPECT_STENCIL_BIT: return "stencil";
    case VK_IMAGE_ASPECT_PLANE_0_BIT: return "plane 0";
    case VK_IMAGE_ASPECT_PLANE_1_BIT: return "plane 1";
    case VK_IMAGE_ASPECT_PLANE_2_BIT: return "plane 2";
    default: return "color";
    }
}

static uint64_t page_size_B(const struct lc_resource *resource, uint64_t page)
{
    return LC_MIN((uint64_t)LC_PAGE_B, resource->info.size_B - page * LC_PAGE_B);
}

/* What led up to a finding about a block's contents. */
struct prelude {
    const struct lc_page_step *steps;
    uint32_t count;
    uint64_t memory_pg;
};

static struct prelude prelude_of(const struct lc_finding *finding)
{
    const char *kind = lc_mistake_facts(finding->mistake)->kind;
    struct prelude prelude = {0};
    if (!finding->resource || !finding->count_pg ||
        (strcmp(kind, "uninitialized-read") != 0 && strcmp(kind, "unflagged-alias") != 0))
        return prelude;
    const struct lc_page_history *history = lc_history_of_block(finding->resource, finding->page, &prelude.memory_pg);
    if (!history)
        return prelude;
    prelude.steps = history->steps;
    while (prelude.count < history->count && history->steps[prelude.count].action != finding->work.action)
        prelude.count++;
    return prelude;
}

/* ---- Text ---- */

static void describe_block(struct lc_text *text, const struct lc_resource *resource, uint64_t page)
{
    struct lc_block_place place = place_of(resource, page);
    const uint32_t *at = place.position_pg, *low = place.offset_px, *size = place.extent_px;
    if (place.kind != LC_PLACE_OPAQUE)
        lc_text_add(text, "%s, layer %u, ", aspect_name(resource, &place), place.layer);
    if (place.kind == LC_PLACE_BLOCK) {
        lc_text_add(text, "level %u, block (%u, %u, %u), texels (%u, %u, %u) to (%u, %u, %u)", place.level, at[0],
                    at[1], at[2], low[0], low[1], low[2], low[0] + size[0] - 1, low[1] + size[1] - 1,
                    low[2] + size[2] - 1);
        return;
    }
    if (place.kind == LC_PLACE_TAIL)
        lc_text_add(text, "the mip tail from level %u, ", place.level);
    lc_text_add(text, "block %" PRIu64 ", bytes %" PRIu64 " to %" PRIu64, page, page * LC_PAGE_B,
                page * LC_PAGE_B + page_size_B(resource, page) - 1);
}

static void describe_bytes(struct lc_text *text, const struct lc_finding *finding)
{
    const struct lc_resource *resource = finding->resource;
    uint64_t offset_B = finding->bytes.offset_B, size_B = finding->bytes.size_B, more_B = finding->bytes.more_B;
    struct lc_block_place place = {0};
    struct lc_element texel;
    if (!resource->info.image || !lc_locate_texel(resource->info.image, offset_B, &place.plane, &texel)) {
        lc_text_add(text, "bytes %" PRIu64 " to %" PRIu64, offset_B, offset_B + size_B - 1);
        if (resource->info.sparse)
            lc_text_add(text, ", from block %" PRIu64, finding->page);
        if (more_B)
            lc_text_add(text, "; and %" PRIu64 " more", more_B);
        return;
    }
    lc_text_add(text, "%s, layer %u, level %u, texel (%u, %u, %u)", aspect_name(resource, &place), texel.layer,
                texel.level, texel.x, texel.y, texel.z);
    uint64_t count_el = (size_B + more_B) / resource->info.image->planes[place.plane].layout.element_B;
    if (count_el > 1)
        lc_text_add(text, "; and %" PRIu64 " more", count_el - 1);
}

static void describe_party(struct lc_text *text, const struct lc_party *party)
{
    if (!party->action)
        return;
    lc_text_add(text, "\n    %s by: ", party->deed);
    lc_describe_action(text, party->action);
    lc_describe_site(text, &party->site);
    if (party->resource) {
        lc_text_add(text, "\n    through: ");
        lc_describe_object(text, &party->resource->object);
        lc_text_add(text, ", ");
        describe_block(text, party->resource, party->page);
    }
}

static void describe_prelude(struct lc_text *text, const struct lc_finding *finding)
{
    struct prelude prelude = prelude_of(finding);
    if (prelude.count)
        lc_text_add(text, "\n    last steps of its memory, at offset %" PRIu64 ":", prelude.memory_pg * LC_PAGE_B);
    for (const struct lc_page_step *step = prelude.steps; prelude.count--; step++) {
        lc_text_add(text, "\n      %s by ", step->deed);
        lc_describe_action(text, step->action);
        if (step->resource == finding->resource && step->page == finding->page)
            continue;
        lc_text_add(text, "\n        as ");
        lc_describe_object(text, &step->resource->object);
        lc_text_add(text, ", ");
        describe_block(text, step->resource, step->page);
    }
}

void lc_write_message(struct lc_text *text, const struct lc_finding *finding)
{
    if (lc_finding_subject(finding)) {
        lc_describe_object(text, lc_finding_subject(finding));
        lc_text_add(text, ": ");
    }
    lc_text_add(text, "%s", facts[finding->mistake].problem);
    if (finding->rule || finding->cause)
        lc_text_add(text, ": %s", finding->rule ? finding->rule : finding->cause);
    if (finding->detail)
        lc_text_add(text, "\n    %s", finding->detail);
    if (finding->resource && finding->bytes.size_B) {
        lc_text_add(text, "\n    at: ");
        describe_bytes(text, finding);
    } else if (finding->resource && finding->count_pg) {
        lc_text_add(text, "\n    at: ");
        describe_block(text, finding->resource, finding->page);
    }
    if (finding->count_pg > 1 && !finding->bytes.size_B)
        lc_text_add(text, "; and %" PRIu64 " more", finding->count_pg - 1);
    describe_party(text, &finding->work);
    describe_party(text, &finding->other);
    if (finding->memory && &finding->memory->object != finding->object) {
        lc_text_add(text, "\n    backed by: ");
        lc_describe_object(text, &finding->memory->object);
    }
    describe_prelude(text, finding);
    lc_text_add(text, "\n    fix: %s", finding->fix ? finding->fix : facts[finding->mistake].fix);
}

/* ---- The record. Each of these adds members to an object. ---- */

static void add_object(struct lc_json *json, const char *key, const struct lc_object *object)
{
    lc_json_begin_object(json, key);
    lc_json_uint(json, "id", object->id);
    if (object->type != VK_OBJECT_TYPE_DEVICE_MEMORY)
        lc_json_string(json, "type", lc_object_noun(object));
    lc_json_string(json, "name", object->name);
    lc_json_end_object(json);
}

static void add_block(struct lc_json *json, const struct lc_resource *resource, uint64_t page)
{
    struct lc_block_place place = place_of(resource, page);
    lc_json_begin_object(json, "block");
    lc_json_uint(json, "byte_offset", page * LC_PAGE_B);
    lc_json_uint(json, "byte_size", page_size_B(resource, page));
    if (place.kind != LC_PLACE_OPAQUE) {
        lc_json_string(json, "aspect", aspect_name(resource, &place));
        lc_json_uint(json, "layer", place.layer);
        lc_json_uint(json, "level", place.level);
        lc_json_bool(json, "mip_tail", place.kind != LC_PLACE_BLOCK);
    }
    if (place.kind == LC_PLACE_BLOCK) {
        lc_json_triple(json, "position", place.position_pg);
        lc_json_triple(json, "texel_offset", place.offset_px);
        lc_json_triple(json, "texel_extent", place.extent_px);
    }
    lc_json_end_object(json);
}

static void add_bytes(struct lc_json *json, const struct lc_finding *finding)
{
    const struct lc_resource *resource = finding->resource;
    lc_json_begin_object(json, "bytes");
    lc_json_uint(json, "offset", finding->bytes.offset_B);
    lc_json_uint(json, "size", finding->bytes.size_B);
    lc_json_uint(json, "total", finding->bytes.size_B + finding->bytes.more_B);
    struct lc_block_place place = {0};
    struct lc_element texel;
    if (resource->info.image && lc_locate_texel(resource->info.image, finding->bytes.offset_B, &place.plane, &texel)) {
        lc_json_string(json, "aspect", aspect_name(resource, &place));
        lc_json_uint(json, "layer", texel.layer);
        lc_json_uint(json, "level", texel.level);
        lc_json_triple(json, "texel", (const uint32_t[]){texel.x, texel.y, texel.z});
    }
    lc_json_end_object(json);
}

static void add_party(struct lc_json *json, const char *key, const struct lc_party *party)
{
    if (!party->action)
        return;
    const struct lc_action_info *info = &party->action->info;
    lc_json_begin_object(json, key);
    if (!info->is_host) {
        lc_json_uint(json, "family", info->family);
        lc_json_uint(json, "queue", info->queue);
    }
    lc_json_uint(json, info->is_host ? "host_copy" : info->is_bind ? "bind_batch" : "submission", info->batch);
    lc_json_string(json, "queue_name", party->action->queue->object.name);
    lc_json_string(json, "access", party->deed);
    lc_json_string(json, "command", info->command);
    if (info->command)
        lc_json_uint(json, "command_index", info->command_index);
    lc_json_string(json, "label", info->label);
    lc_record_site(json, &party->site);
    if (party->resource) {
        add_object(json, "resource", &party->resource->object);
        add_block(json, party->resource, party->page);
    }
    lc_json_end_object(json);
}

static void add_prelude(struct lc_json *json, const struct lc_finding *finding)
{
    struct prelude prelude = prelude_of(finding);
    if (!prelude.count)
        return;
    lc_json_uint(json, "memory_offset", prelude.memory_pg * LC_PAGE_B);
    lc_json_begin_array(json, "history");
    for (const struct lc_page_step *step = prelude.steps; prelude.count--; step++)
        add_party(json, NULL,
                  &(struct lc_party){step->action, step->deed, .resource = step->resource, .page = step->page});
    lc_json_end_array(json);
}

void lc_write_record(struct lc_json *json, const struct lc_finding *finding, const char *message)
{
    const struct lc_mistake_facts *own = &facts[finding->mistake];
    lc_json_string(json, "kind", own->kind);
    lc_json_string(json, "severity", own->is_error ? "error" : "warning");
    lc_json_string(json, "message", message);
    if (finding->resource)
        add_object(json, "resource", &finding->resource->object);
    else if (finding->object && !finding->memory)
        add_object(json, "object", finding->object);
    if (finding->resource && finding->count_pg) {
        add_block(json, finding->resource, finding->page);
        lc_json_uint(json, "block_count", finding->count_pg);
    }
    if (finding->resource && finding->bytes.size_B)
        add_bytes(json, finding);
    add_party(json, "work", &finding->work);
    add_party(json, "conflict", &finding->other);
    if (finding->memory)
        add_object(json, "memory", &finding->memory->object);
    add_prelude(json, finding);
    lc_json_string(json, "rule", finding->rule);
    lc_json_string(json, "cause", finding->cause);
    lc_json_string(json, "fix", finding->fix ? finding->fix : own->fix);
}
