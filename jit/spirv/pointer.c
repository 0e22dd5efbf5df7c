/* Access chains, and the other instructions that compute with pointers. */
#include "jit/spirv/pointer.h"

#include "jit/access/descriptor.h"
#include "jit/spirv/families.h"

#include <stdlib.h>
#include <string.h>

/* ---- Descriptors ---- */

static int compare_bindings(const void *a, const void *b)
{
    const struct lc_binding_layout *left = a, *right = b;
    return left->set != right->set ? (left->set > right->set) - (left->set < right->set)
                                   : (left->binding > right->binding) - (left->binding < right->binding);
}

static const struct lc_binding_layout *find_binding(struct spirv_reader *r, const struct spirv_variable *variable)
{
    struct lc_binding_layout wanted = {0};
    spirv_decoration(r, variable->id, SpvDecorationDescriptorSet, &wanted.set);
    spirv_decoration(r, variable->id, SpvDecorationBinding, &wanted.binding);
    uint32_t count = r->source->binding_count;
    const struct lc_binding_layout *found =
        count ? bsearch(&wanted, r->source->bindings, count, sizeof wanted, compare_bindings) : NULL;
    SPIRV_REQUIRE(r, found, "the pipeline layout has no binding %u in set %u", wanted.binding, wanted.set);
    return found;
}

/* False: the binding is too long, or the list is full. */
static bool list_binding(struct lc_descriptor_list *list, const struct lc_binding_layout *binding)
{
    struct lc_descriptor_place place = {binding->set, binding->is_dynamic, binding->first};
    for (uint32_t i = 0; i < list->count; i++)
        if (memcmp(&list->places[i], &place, sizeof place) == 0)
            return true;
    if (binding->count > LC_SHORT_BINDING_COUNT || list->count + binding->count > LC_COUNT(list->places))
        return false;
    for (; place.index < binding->first + binding->count; place.index++)
        list->places[list->count++] = place;
    return true;
}

static lc_value descriptor_in(struct lc_builder *b, const struct lc_binding_layout *binding,
                              const struct spirv_pointer *pointer, uint32_t element, uint32_t types)
{
    lc_value index = lc_i32(b, pointer->first + element);
    return lc_emit_descriptor(b, binding, pointer->index ? lc_add(b, pointer->index, index) : index, types);
}

#define TYPE(name) (1U << VK_DESCRIPTOR_TYPE_##name)

static uint32_t types_for_image(const struct spirv_type *type)
{
    if (type->image.dim == SpvDimSubpassData)
        return TYPE(INPUT_ATTACHMENT);
    bool of_buffer = type->image.dim == SpvDimBuffer;
    uint32_t sampled = of_buffer ? TYPE(UNIFORM_TEXEL_BUFFER) : TYPE(SAMPLED_IMAGE) | TYPE(COMBINED_IMAGE_SAMPLER);
    uint32_t storage = of_buffer ? TYPE(STORAGE_TEXEL_BUFFER) : TYPE(STORAGE_IMAGE);
    return (type->image.sampled != 2 ? sampled : 0) | (type->image.sampled != 1 ? storage : 0);
}

static uint32_t types_for_block(const struct spirv_pointer *pointer)
{
    return pointer->memory.flags & LC_ACCESS_CONSTANT ? TYPE(UNIFORM_BUFFER) | TYPE(UNIFORM_BUFFER_DYNAMIC)
                                                      : TYPE(STORAGE_BUFFER) | TYPE(STORAGE_BUFFER_DYNAMIC);
}

lc_value spirv_descriptor(struct spirv_reader *r, const struct spirv_pointer *pointer, uint32_t element,
                          const struct spirv_type *image)
{
    const struct lc_binding_layout *binding = find_binding(r, pointer->variable);
    list_binding(&r->info->descriptors.images, binding);
    return descriptor_in(r->b, binding, pointer, element, image ? types_for_image(image) : TYPE(SAMPLER));
}

/* A pointer that has got through the arrays of descriptors to a block goes on in the buffer. */
static void enter_block(struct spirv_reader *r, struct spirv_pointer *pointer)
{
    if (pointer->kind != SPIRV_TO_DESCRIPTOR || pointer->pointee->kind != SPIRV_STRUCT)
        return;
    const struct lc_binding_layout *binding = find_binding(r, pointer->variable);
    pointer->kind = SPIRV_TO_MEMORY;
    pointer->memory.offset_B = lc_i32(r->b, 0);
    if (binding->inline_B) {
        pointer->memory.space = LC_SPACE_INLINE_BLOCK;
        pointer->memory.inline_block = binding;
        pointer->memory.flags |= LC_ACCESS_CONSTANT;
        return;
    }
    pointer->memory.space = LC_SPACE_BUFFER;
    pointer->memory.base = descriptor_in(r->b, binding, pointer, 0, types_for_block(pointer));
    if (!list_binding(&r->info->descriptors.buffers, binding))
        r->info->descriptors.has_unlisted_buffers = true;
}

/* ---- Addresses ---- */

/* So many bytes of an array are reached from one base; the rest of an offset's range is for what is in an element. */
enum { WINDOW_B = 1 << 30 };

static void move_base(struct lc_builder *b, struct lc_pointer *at, lc_value index, uint32_t stride_B)
{
    at->base = lc_add(b, at->base, lc_mul(b, lc_convert(b, LC_I64, index), lc_i64(b, stride_B)));
}

/* Leaves all of the address in the base. */
static void collapse(struct lc_builder *b, struct spirv_pointer *pointer)
{
    struct lc_pointer *at = &pointer->memory;
    if (pointer->far_index)
        move_base(b, at, pointer->far_index, pointer->far_stride_B);
    at->base = lc_add(b, at->base, lc_uconvert(b, LC_I64, at->offset_B));
    at->offset_B = lc_i32(b, 0);
    pointer->far_index = NULL;
}

/* Lanes nearly always share a window, and then the loop runs once, with a uniform base and plain 32-bit offsets. The
 * base picks the page table, so it must stay inside the buffer: a negative index is a window of its own. */
lc_label spirv_begin_access(struct lc_builder *b, struct spirv_pointer *pointer)
{
    if (!pointer->far_index)
        return NULL;
    uint32_t stride_B = pointer->far_stride_B;
    lc_value window = lc_and(b, pointer->far_index, lc_i32(b, -(INT64_C(1) << lc_log2(WINDOW_B / stride_B))));
    window = lc_select(b, lc_lt_imm(b, window, 0), pointer->far_index, window);
    lc_label loop = lc_loop(b);
    lc_value start = lc_read_first(b, window);
    lc_if(b, lc_eq(b, window, start));

    struct lc_pointer *at = &pointer->memory;
    move_base(b, at, start, stride_B);
    at->offset_B = lc_add(b, at->offset_B, lc_mul_imm(b, lc_sub(b, pointer->far_index, start), stride_B));
    pointer->far_index = NULL;
    return loop;
}

void spirv_end_access(struct lc_builder *b, lc_label access)
{
    if (!access)
        return;
    lc_break(b, access);
    lc_end(b);
    lc_end(b);
}

/* ---- Pointers as values ---- */

const lc_value *spirv_flatten_pointer(struct spirv_reader *r, const struct spirv_pointer *pointer)
{
    struct spirv_pointer entered = *pointer;
    enter_block(r, &entered);
    const struct lc_pointer *memory = &entered.memory;
    SPIRV_REQUIRE(r,
                  entered.kind == SPIRV_TO_MEMORY && memory->space != LC_SPACE_PUSH_CONSTANTS &&
                      memory->space != LC_SPACE_INLINE_BLOCK,
                  "only pointers into buffers and workgroup memory can be variable");

    lc_value *parts = spirv_new_parts(r, 2);
    if (memory->space == LC_SPACE_ADDRESS) {
        collapse(r->b, &entered);
        parts[0] = memory->base;
    } else {
        /* Only a null pointer has the base 0. */
        parts[0] = memory->space == LC_SPACE_SHARED ? lc_i64(r->b, 1) : memory->base;
        parts[1] = memory->offset_B;
    }
    return parts;
}

static struct spirv_pointer unflatten(struct spirv_reader *r, const struct spirv_value *value)
{
    struct spirv_pointer pointer = {.kind = SPIRV_TO_MEMORY, .pointee = value->type->element};
    const lc_value *parts = value->parts;
    if (spirv_is_physical_pointer(value->type))
        pointer.memory = (struct lc_pointer){LC_SPACE_ADDRESS, parts[0], lc_i32(r->b, 0)};
    else if (value->type->storage == SpvStorageClassStorageBuffer)
        pointer.memory = (struct lc_pointer){LC_SPACE_BUFFER, parts[0], parts[1]};
    else if (value->type->storage == SpvStorageClassWorkgroup && lc_stage_has(r->info->stage, LC_HAS_WORKGROUPS))
        pointer.memory = (struct lc_pointer){LC_SPACE_SHARED, NULL, parts[1]};
    else
        spirv_fail(r, "only pointers into buffers and workgroup memory can be variable");
    return pointer;
}

struct spirv_pointer spirv_pointer(struct spirv_reader *r, uint32_t n)
{
    const struct spirv_value *value = spirv_operand(r, n);
    SPIRV_REQUIRE(r, value->type->kind == SPIRV_POINTER && value->type->element, "%%%u is not a pointer",
                  spirv_word(r, n));
    struct spirv_pointer pointer = value->pointer ? *value->pointer : unflatten(r, value);
    enter_block(r, &pointer);
    return pointer;
}

/* ---- The sanitizer's checks ---- */

/* Operand `n` picks an element of the pointee. That is no mistake until it is accessed. */
static void note_index(struct spirv_reader *r, struct spirv_pointer *pointer, uint32_t n)
{
    struct lc_builder *b = r->b;
    bool is_bounded = pointer->kind == SPIRV_TO_LOCAL || pointer->kind == SPIRV_TO_TABLE ||
                      (pointer->kind == SPIRV_TO_MEMORY && pointer->memory.space == LC_SPACE_SHARED);
    if (!lc_builder_options(b)->sanitize || !is_bounded || !spirv_has_elements(pointer->pointee) ||
        !pointer->pointee->length)
        return;
    lc_value index = spirv_index(r, n), length = lc_i32(b, pointer->pointee->length), strays = lc_ule(b, length, index);
    if (pointer->stray.exists) {
        index = lc_select(b, strays, index, pointer->stray.index);
        length = lc_select(b, strays, length, pointer->stray.length);
        strays = lc_or(b, strays, pointer->stray.exists);
    }
    uint64_t always;
    if (!lc_is_const(strays, &always) || always)
        pointer->stray = (struct spirv_stray_index){strays, index, length};
}

static void emit_fault(struct lc_builder *b, union lc_probed_access detail, lc_value condition,
                       const lc_value operands[2])
{
    lc_emit_probe(b, &(struct lc_probe_call){LC_PROBE_FAULT, detail.bits, condition, 2, operands});
}

void spirv_check_access(struct spirv_reader *r, struct spirv_pointer *pointer, enum lc_touch_kind kind,
                        uint32_t alignment_B)
{
    struct lc_builder *b = r->b;
    if (!lc_builder_options(b)->sanitize)
        return;
    struct lc_pointer *at = &pointer->memory;
    const struct spirv_stray_index *stray = &pointer->stray;
    bool in_memory = pointer->kind == SPIRV_TO_MEMORY;
    if (pointer->variable && (stray->exists || (in_memory && at->space == LC_SPACE_SHARED)))
        spirv_enter_subject(r, pointer->variable->id, pointer->variable->start_B);
    if (stray->exists)
        emit_fault(b, (union lc_probed_access){.kind = kind, .fault = LC_FAULT_INDEX}, stray->exists,
                   (lc_value[]){stray->index, stray->length});
    if (stray->exists && in_memory)
        at->offset_B = lc_select(b, stray->exists, lc_i32(b, LC_DROPPED_OFFSET_B), at->offset_B);

    /* Any access is tested for the alignment of its scalars. */
    if (in_memory && at->space == LC_SPACE_ADDRESS && lc_is_pow2(alignment_B) &&
        alignment_B > pointer->pointee->alignment_B) {
        lc_value address = spirv_flatten_pointer(r, pointer)[0];
        emit_fault(b, (union lc_probed_access){.kind = kind, .fault = LC_FAULT_ALIGNMENT},
                   lc_ne_imm(b, lc_and_imm(b, address, alignment_B - 1), 0),
                   (lc_value[]){address, lc_i64(b, alignment_B)});
    }
}

/* ---- Steps of an access chain ---- */

struct spirv_pointer spirv_memory_child(struct spirv_reader *r, const struct spirv_pointer *pointer, uint32_t index)
{
    struct spirv_pointer child = *pointer;
    const struct spirv_type *type = pointer->pointee;
    uint32_t offset_B, first_part = 0;
    child.pointee = spirv_child(r, type, index, &first_part);
    if (type->kind == SPIRV_STRUCT) {
        offset_B = type->members[index].offset_B;
        child.matrix = type->members[index].matrix;
        child.memory.flags |= type->members[index].access_flags;
    } else {
        offset_B = index * spirv_element_stride_B(type, pointer->matrix);
    }
    child.memory.offset_B = lc_add(r->b, pointer->memory.offset_B, lc_i32(r->b, offset_B));
    return child;
}

/* Moves by operand `n` times the stride. Only an address can go farther than an offset reaches. */
static void advance_in_memory(struct spirv_reader *r, struct spirv_pointer *pointer, uint32_t n, uint32_t stride_B,
                              bool may_be_far)
{
    struct lc_builder *b = r->b;
    struct lc_pointer *at = &pointer->memory;
    lc_value index = spirv_scalar(r, n, SPIRV_INT);
    uint64_t constant;
    if (at->space != LC_SPACE_ADDRESS || !may_be_far) {
        at->offset_B = lc_add(b, at->offset_B, lc_mul(b, lc_convert(b, LC_I32, index), lc_i32(b, stride_B)));
    } else if (lc_type_of(index) == LC_I32 && !lc_is_const(index, &constant) && !pointer->far_index && stride_B > 0 &&
               stride_B <= WINDOW_B) {
        pointer->far_index = index;
        pointer->far_stride_B = stride_B;
    } else {
        move_base(b, at, index, stride_B);
    }
}

static void step_in_memory(struct spirv_reader *r, struct spirv_pointer *pointer, uint32_t n)
{
    const struct spirv_type *type = pointer->pointee;
    if (type->kind == SPIRV_STRUCT) {
        *pointer = spirv_memory_child(r, pointer, spirv_constant(r, n));
        return;
    }
    advance_in_memory(r, pointer, n, spirv_element_stride_B(type, pointer->matrix), type->size_B > WINDOW_B);
    pointer->pointee = type->element;
}

/* A constant index moves `first`, and another moves `index`, each by its own stride. */
static void advance(struct spirv_reader *r, struct spirv_pointer *pointer, lc_value index, uint32_t first_stride,
                    uint32_t index_stride)
{
    uint64_t constant;
    if (lc_is_const(index, &constant)) {
        pointer->first += (uint32_t)constant * first_stride;
        return;
    }
    lc_value distance = lc_mul(r->b, index, lc_i32(r->b, index_stride));
    pointer->index = pointer->index ? lc_add(r->b, pointer->index, distance) : distance;
}

static void step_in_descriptors(struct spirv_reader *r, struct spirv_pointer *pointer, uint32_t n)
{
    SPIRV_REQUIRE(r, pointer->pointee->kind == SPIRV_ARRAY, "a descriptor is not an image, a sampler or a block");
    pointer->pointee = pointer->pointee->element;
    uint32_t stride = 1;
    for (const struct spirv_type *inner = pointer->pointee; inner->kind == SPIRV_ARRAY; inner = inner->element)
        stride *= inner->length;
    advance(r, pointer, spirv_index(r, n), stride, stride);
    enter_block(r, pointer);
}

/* Indices are clamped, so that a slot is only ever reached as its own type. */
static void step_in_parts(struct spirv_reader *r, struct spirv_pointer *pointer, uint32_t n)
{
    const struct spirv_type *type = pointer->pointee;
    if (type->kind == SPIRV_STRUCT) {
        pointer->pointee = spirv_child(r, type, spirv_constant(r, n), &pointer->first);
        return;
    }

    pointer->pointee = type->element;
    uint32_t stride = type->element->part_count;
    bool has_choice = type->length > 1 && stride > 0;
    lc_value index = has_choice ? lc_umin_imm(r->b, spirv_index(r, n), type->length - 1) : lc_i32(r->b, 0);
    if (pointer->kind != SPIRV_TO_STAGE) {
        advance(r, pointer, index, stride, stride);
    } else if (pointer->variable->per_vertex && !pointer->vertex) {
        pointer->vertex = index;
    } else if (has_choice) {
        const struct spirv_io_part *io = &pointer->variable->io[pointer->first];
        advance(r, pointer, index, stride, io[stride].slot - io[0].slot);
    }
}

/* The distance between the elements that operand `n`, a pointer, is taken to be one of. */
static uint32_t pointer_stride_B(struct spirv_reader *r, uint32_t n)
{
    const struct spirv_type *type = spirv_operand(r, n)->type;
    return type->stride_B ? type->stride_B : type->element->size_B;
}

static void step_over_elements(struct spirv_reader *r, struct spirv_pointer *pointer)
{
    uint64_t element;
    if (lc_is_const(spirv_scalar(r, 1, SPIRV_INT), &element) && element == 0)
        return;
    SPIRV_REQUIRE(r, pointer->kind == SPIRV_TO_MEMORY, "the base does not point into a buffer or workgroup memory");
    if (pointer->memory.space == LC_SPACE_ADDRESS)
        collapse(r->b, pointer);
    advance_in_memory(r, pointer, 1, pointer_stride_B(r, 0), true);
}

static void read_access_chain(struct spirv_reader *r, bool has_element)
{
    struct spirv_pointer pointer = spirv_pointer(r, 0);
    if (has_element)
        step_over_elements(r, &pointer);
    for (uint32_t n = 1 + has_element; n < r->at->operand_count; n++) {
        SPIRV_REQUIRE(r, pointer.pointee->kind == SPIRV_STRUCT || spirv_has_elements(pointer.pointee),
                      "it has too many indices");
        note_index(r, &pointer, n);
        if (pointer.kind == SPIRV_TO_MEMORY)
            step_in_memory(r, &pointer, n);
        else if (pointer.kind == SPIRV_TO_DESCRIPTOR)
            step_in_descriptors(r, &pointer, n);
        else
            step_in_parts(r, &pointer, n);
    }
    spirv_define_pointer(r, &pointer);
}

/* ---- Questions about pointers ---- */

static void read_array_length(struct spirv_reader *r)
{
    struct lc_builder *b = r->b;
    struct spirv_pointer block = spirv_pointer(r, 0);
    SPIRV_REQUIRE(r, block.kind == SPIRV_TO_MEMORY && block.memory.space == LC_SPACE_BUFFER,
                  "the structure is not in a buffer that has a descriptor");
    struct spirv_pointer array = spirv_memory_child(r, &block, spirv_word(r, 1));
    SPIRV_REQUIRE(r, array.pointee->kind == SPIRV_ARRAY, "the member is not an array");

    lc_value size_B = lc_usub_sat(b, lc_emit_buffer_size(b, block.memory.base), array.memory.offset_B);
    lc_value length = lc_udiv(b, size_B, lc_i32(b, array.pointee->stride_B));
    spirv_define_scalar(r, lc_uconvert(b, spirv_result_vector(r, SPIRV_INT).type, length));
}

static void read_pointer_comparison(struct spirv_reader *r)
{
    struct lc_builder *b = r->b;
    const struct spirv_type *type = spirv_operand(r, 0)->type;
    SPIRV_REQUIRE(r, type->kind == SPIRV_POINTER && type->element, "the operands are not pointers");
    const lc_value *x = spirv_operand_as(r, 0, type), *y = spirv_operand_as(r, 1, type);
    uint32_t last = type->part_count - 1;

    if (r->at->opcode == SpvOpPtrDiff) {
        lc_value elements = lc_div_imm(b, lc_sub(b, x[last], y[last]), pointer_stride_B(r, 0));
        spirv_define_scalar(r, lc_convert(b, spirv_result_vector(r, SPIRV_INT).type, elements));
    } else {
        lc_value equal = lc_and(b, lc_eq(b, x[0], y[0]), lc_eq(b, x[last], y[last]));
        spirv_define_scalar(r, r->at->opcode == SpvOpPtrEqual ? equal : lc_not(b, equal));
    }
}

bool spirv_read_access_chain(struct spirv_reader *r)
{
    switch (r->at->opcode) {
    case SpvOpAccessChain:
    case SpvOpInBoundsAccessChain: read_access_chain(r, false); return true;
    case SpvOpPtrAccessChain:
    case SpvOpInBoundsPtrAccessChain: read_access_chain(r, true); return true;
    case SpvOpArrayLength: read_array_length(r); return true;
    case SpvOpPtrEqual:
    case SpvOpPtrNotEqual:
    case SpvOpPtrDiff: read_pointer_comparison(r); return true;
    default: return false;
    }
}
