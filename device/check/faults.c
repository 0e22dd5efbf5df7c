#include "device/check/faults.h"

#include "device/check/incidents.h"

#include <inttypes.h>
#include <stdlib.h>

enum {
    REMEMBERED_SLOTS = 1 << 14,
    /* A loop that waits for a dropped access to give something would never end. */
    MAX_FAULTS_OF_SUBGROUP = 1 << 20,
};

/* ---- The owners of slots, which outlast them here so that a stale name can be told in words ---- */

struct lc_slot_owner {
    struct lc_slot_name name;
    struct lc_object *object;
};

/* Each kind of slot starts at a large power of two. */
static struct lc_slot_owner *owner_entry(const struct lc_checker *checker, uint32_t index)
{
    return &checker->slot_owners[(index + (index >> LC_ADDRESS_SLOT_BITS) * (REMEMBERED_SLOTS / 2)) % REMEMBERED_SLOTS];
}

void lc_check_add_slot(struct lc_checker *checker, const void *handle, VkObjectType type, struct lc_slot_name name)
{
    if (!checker || !checker->settings->sanitize)
        return;
    lc_check_add_object(checker, handle, type);
    pthread_mutex_lock(&checker->mutex);
    if (!checker->slot_owners)
        checker->slot_owners = lc_checker_alloc(checker, REMEMBERED_SLOTS, sizeof *checker->slot_owners);
    if (checker->slot_owners) {
        struct lc_slot_owner *owner = owner_entry(checker, name.index);
        lc_object_unref(owner->object);
        *owner = (struct lc_slot_owner){name, lc_object_ref(lc_find_object(checker, handle))};
    }
    pthread_mutex_unlock(&checker->mutex);
}

void lc_slot_owners_finish(struct lc_checker *checker)
{
    for (size_t i = 0; checker->slot_owners && i < REMEMBERED_SLOTS; i++)
        lc_object_unref(checker->slot_owners[i].object);
    free(checker->slot_owners);
}

/* With a generation of 0, the slot's last owner. NULL: it is not known. */
static struct lc_object *owner_of(const struct lc_checker *checker, const struct lc_directory *directory,
                                  struct lc_slot_name name)
{
    const struct lc_address_slot *slot = lc_directory_slot(directory, name.index);
    if (slot->entries && (!name.generation || name.generation == slot->generation) &&
        lc_watch_of_entries(slot->entries))
        return &lc_resource_of(lc_watch_of_entries(slot->entries))->object;
    const struct lc_slot_owner *owner = checker->slot_owners ? owner_entry(checker, name.index) : NULL;
    bool matches =
        owner && owner->name.index == name.index && (!name.generation || name.generation == owner->name.generation);
    return matches ? owner->object : NULL;
}

/* ---- One lane's fault ---- */

struct fault {
    struct lc_node *node;
    const struct lc_directory *directory;
    union lc_probed_access access;
    struct lc_culprit culprit;
    uint64_t operands[LC_DESCRIPTOR_OPERAND_COUNT];
};

/* The text for its details. NULL: the command has a better example. */
static struct lc_text *note(const struct fault *fault, enum lc_mistake mistake, uint64_t rank, struct lc_object *object)
{
    struct lc_incident *incident =
        lc_incident_add(fault->node, &(struct lc_incident){mistake, fault->culprit, .rank = rank});
    if (!incident)
        return NULL;
    incident->object = lc_object_ref(object);
    return &incident->detail;
}

/* An address just below a buffer's lies at the far end of the slot before. */
static uint64_t nearest_slot(const struct lc_directory *directory, uint64_t address)
{
    enum { NEAR_BITS = 32 };
    uint64_t above = (address + (UINT64_C(1) << NEAR_BITS)) >> LC_ADDRESS_OFFSET_BITS;
    bool is_below = !lc_directory_follow(directory, address).slot &&
                    lc_directory_follow(directory, above << LC_ADDRESS_OFFSET_BITS).slot;
    return is_below ? above : address >> LC_ADDRESS_OFFSET_BITS;
}

static void judge_address(const struct fault *fault)
{
    uint64_t address = fault->operands[0], alignment_B = fault->operands[1], size_B = fault->access.size_B;
    uint64_t index = nearest_slot(fault->directory, address), start = index << LC_ADDRESS_OFFSET_BITS;
    const struct lc_addressed buffer = lc_directory_follow(fault->directory, start);
    struct lc_object *owner = index >> LC_ADDRESS_SLOT_BITS ? NULL
                                                            : owner_of(fault->node->checker, fault->directory,
                                                                       (struct lc_slot_name){(uint32_t)index});
    bool is_inside = address - start < buffer.room_B && address - start + size_B <= buffer.room_B;
    enum lc_mistake mistake = !buffer.slot ? (owner ? LC_MISTAKE_ADDRESS_OF_DESTROYED : LC_MISTAKE_ADDRESS_OF_NOTHING)
                              : is_inside && address % alignment_B ? LC_MISTAKE_MISALIGNED_ADDRESS
                                                                   : LC_MISTAKE_ADDRESS_OUTSIDE_BUFFER;
    /* The sentry of the access itself tells what else is wrong. */
    if (fault->access.fault == LC_FAULT_ALIGNMENT && mistake != LC_MISTAKE_MISALIGNED_ADDRESS)
        return;
    struct lc_text *text = note(fault, mistake, address, owner);
    if (!text)
        return;
    lc_text_add(text, "at: address 0x%" PRIx64, address);
    if (mistake == LC_MISTAKE_MISALIGNED_ADDRESS) {
        lc_text_add(text, ", byte %" PRIu64 ", which is no multiple of %" PRIu64, address - start, alignment_B);
    } else if (mistake != LC_MISTAKE_ADDRESS_OF_NOTHING) {
        lc_text_add(text, ", ");
        lc_describe_bytes(text, (int64_t)(address - start), size_B);
    }
    if (mistake == LC_MISTAKE_ADDRESS_OUTSIDE_BUFFER)
        lc_text_add(text, " of %" PRIu64, buffer.room_B);
}

static void judge_range(const struct fault *fault)
{
    const struct lc_descriptor *descriptor = (const struct lc_descriptor *)(uintptr_t)fault->operands[0];
    int64_t offset = (int64_t)fault->operands[1];
    struct lc_text *text = note(fault, LC_MISTAKE_OUTSIDE_RANGE, fault->operands[1],
                                owner_of(fault->node->checker, fault->directory, descriptor->resource));
    if (!text)
        return;
    lc_text_add(text, "at: ");
    if (fault->access.fault == LC_FAULT_TEXEL)
        lc_text_add(text, "texel %" PRId64, offset);
    else
        lc_describe_bytes(text, offset, fault->access.size_B);
    lc_text_add(text, " of a range of %u, which starts at byte %" PRIu64 " of the buffer's %" PRIu64,
                descriptor->range.size, descriptor->range.offset_B,
                lc_directory_slot(fault->directory, descriptor->resource.index)->size_B);
}

static void judge_index(const struct fault *fault)
{
    struct lc_text *text = note(fault, LC_MISTAKE_OUTSIDE_ARRAY, fault->operands[0], NULL);
    const char *variable = lc_variable_at(fault->node, fault->culprit.site, NULL);
    if (text)
        lc_text_add(text, "at: element %" PRId64 " of %" PRIu64, (int64_t)fault->operands[0], fault->operands[1]);
    if (text && variable)
        lc_text_add(text, ", in \"%s\"", variable);
}

static const char *type_name(uint64_t type)
{
    static const char *const names[] = {
        [VK_DESCRIPTOR_TYPE_SAMPLER] = "a sampler",
        [VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER] = "a sampled image",
        [VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE] = "a sampled image",
        [VK_DESCRIPTOR_TYPE_STORAGE_IMAGE] = "a storage image",
        [VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER] = "a uniform texel buffer",
        [VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER] = "a storage texel buffer",
        [VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER] = "a uniform buffer",
        [VK_DESCRIPTOR_TYPE_STORAGE_BUFFER] = "a storage buffer",
        [VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER_DYNAMIC] = "a uniform buffer",
        [VK_DESCRIPTOR_TYPE_STORAGE_BUFFER_DYNAMIC] = "a storage buffer",
        [VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT] = "an input attachment",
    };
    return type < LC_COUNT(names) ? names[type] : "no descriptor";
}

static void judge_descriptor(const struct fault *fault)
{
    const uint64_t *operands = fault->operands;
    const struct lc_descriptor *descriptor = (const struct lc_descriptor *)(uintptr_t)operands[LC_DESCRIPTOR_ADDRESS];
    uint64_t element = operands[LC_DESCRIPTOR_ELEMENT], length = operands[LC_DESCRIPTOR_LENGTH],
             types = operands[LC_DESCRIPTOR_TYPES];
    uint64_t tag = descriptor->view_class >> LC_DESCRIPTOR_TAG_SHIFT;
    bool as_sampler = types == 1U << VK_DESCRIPTOR_TYPE_SAMPLER,
         suits = as_sampler ? descriptor->sampler.class : types << 1 >> tag & 1;
    bool is_blank = tag == LC_UNWRITTEN_TAG || (!tag && !descriptor->resource.generation);
    bool lacks_sampler = as_sampler && !suits && tag == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER + 1;
    enum lc_mistake mistake = element >= length           ? LC_MISTAKE_DESCRIPTOR_PAST_ARRAY
                              : suits                     ? LC_MISTAKE_DESCRIPTOR_OF_DESTROYED
                              : is_blank || lacks_sampler ? LC_MISTAKE_UNWRITTEN_DESCRIPTOR
                                                          : LC_MISTAKE_DESCRIPTOR_OF_OTHER_TYPE;
    struct lc_slot_name name = as_sampler && suits ? descriptor->sampler.name : descriptor->resource;
    struct lc_object *owner = name.generation ? owner_of(fault->node->checker, fault->directory, name) : NULL;
    struct lc_text *text = note(fault, mistake, element, owner);
    if (!text)
        return;
    lc_text_add(text, "at: set %" PRIu64 ", binding %" PRIu64 ", element %" PRId64, operands[LC_DESCRIPTOR_SET],
                operands[LC_DESCRIPTOR_BINDING], (int64_t)element);
    if (mistake == LC_MISTAKE_DESCRIPTOR_PAST_ARRAY && length)
        lc_text_add(text, " of %" PRIu64, length);
    else if (mistake == LC_MISTAKE_DESCRIPTOR_PAST_ARRAY)
        lc_text_add(text, "; no set is bound that has the binding");
    else if (mistake == LC_MISTAKE_DESCRIPTOR_OF_DESTROYED && owner && owner->handle)
        lc_text_add(text, ", whose view has outlived its image");
    else if (lacks_sampler)
        lc_text_add(text, ", whose sampler is VK_NULL_HANDLE");
    else if (mistake == LC_MISTAKE_DESCRIPTOR_OF_OTHER_TYPE)
        lc_text_add(text, ", which is %s, and not %s", type_name(tag - 1), type_name((uint64_t)__builtin_ctzll(types)));
}

static void judge_shared(const struct fault *fault)
{
    struct lc_text *text = note(fault, LC_MISTAKE_OUTSIDE_ARRAY, fault->operands[0], NULL);
    if (!text)
        return;
    lc_text_add(text, "at: shared memory, ");
    lc_describe_bytes(text, (int64_t)fault->operands[0], fault->access.size_B);
    lc_text_add(text, " of %u", lc_shader_at(fault->node, fault->culprit.site)->info.workgroup.shared_B);
}

static struct fault fault_of(const struct lc_thread_context *context, uint32_t site, uint64_t lane, uint32_t detail)
{
    union lc_probed_access access = {.bits = detail};
    struct fault fault = {context->watcher.node,
                          *context->directory,
                          access,
                          {lc_deed_of_touch(access.kind), site, lc_lane_invocation(&context->shader_lanes, lane)}};
    for (size_t i = 0; i < LC_COUNT(fault.operands); i++)
        fault.operands[i] = context->probing.operands[i][lane];
    return fault;
}

void lc_check_fault(struct lc_thread_context *context, uint32_t site, uint32_t lanes, uint32_t detail)
{
    static void (*const judges[])(const struct fault *) = {
        [LC_FAULT_ADDRESS] = judge_address,       [LC_FAULT_ALIGNMENT] = judge_address, [LC_FAULT_RANGE] = judge_range,
        [LC_FAULT_TEXEL] = judge_range,           [LC_FAULT_SHARED] = judge_shared,     [LC_FAULT_INDEX] = judge_index,
        [LC_FAULT_DESCRIPTOR] = judge_descriptor,
    };
    struct lc_node *node = context->watcher.node;
    enum lc_fault kind = (union lc_probed_access){.bits = detail}.fault;
    pthread_mutex_lock(&node->checker->mutex);
    LC_FOREACH_BIT (lane, lanes) {
        const struct fault fault = fault_of(context, site, lane, detail);
        judges[kind](&fault);
    }
    bool gives_up = kind != LC_FAULT_ALIGNMENT && ++context->probing.fault_count == MAX_FAULTS_OF_SUBGROUP;
    if (gives_up && node->incident_count)
        lc_incidents_report(node);
    pthread_mutex_unlock(&node->checker->mutex);
    if (gives_up)
        lc_lose_device(node->checker->sync, "a shader goes on making bad accesses, and may never end");
}
