/* Inlines a shader, and expands its intrinsics for the environment. */
#include "jit/shader/stage.h"
#include "jit/access/descriptor.h"
#include "jit/access/intrinsic_codes.h"
#include "jit/access/paged_set.h"
#include "jit/access/region.h"
#include "jit/access/watch.h"
#include "jit/ir/passes.h"
#include "jit/shader/lanes.h"
#include "jit/shader/sentry.h"

#include <string.h>

enum {
    CONSTANT_PLACE_DEPTH = 3, /* of the address of a descriptor that has a constant index */
    REMEMBERED_BUFFERS = 8,
};

struct inlining {
    struct lc_builder *b;
    const struct lc_shader *shader;
    const struct lc_shader_environment *environment;
    struct lc_sentry sentry;
    uint32_t recent_page_count;
    /* The builder merges no control flow, so the latest are kept for further accesses through the same descriptor. */
    struct lc_lane_buffers lane_buffers[REMEMBERED_BUFFERS];
    uint32_t lane_buffer_count;
};

/* Helper lanes write no memory. */
static lc_value may_write(const struct inlining *in)
{
    return lc_is_real_invocation(in->b, in->shader->info.stage, in->environment);
}

static struct lc_region paged_buffer_region(struct lc_builder *b, lc_value descriptor)
{
    struct lc_region region = lc_descriptor_region(b, descriptor, true);
    region.safe_B = lc_emit_buffer_size(b, descriptor);
    return region;
}

/* Whether `value` follows from the bindings alone, in at most `depth` steps. */
static bool is_fixed_by_bindings(const struct inlining *in, lc_value value, uint32_t depth)
{
    if (!value || value->op == LC_OP_CONST || value == in->environment->bindings)
        return true;
    bool is_constant_load = value->op == LC_OP_LOAD && value->flags & LC_ACCESS_CONSTANT;
    if (!depth || !value->arg_count || !(is_constant_load || lc_op_traits(value->op) & LC_PURE))
        return false;
    for (uint32_t i = 0; i < value->arg_count; i++)
        if (!is_fixed_by_bindings(in, value->args[i], depth - 1))
            return false;
    return true;
}

/* Gives the access a recent page of its own, if it can have one. */
static bool keep_page(struct inlining *in, struct lc_region *region)
{
    enum { MAX_DEPTH = 10 };
    const struct lc_code_options *options = lc_builder_options(in->b);
    if (!in->environment->keeps_pages || in->recent_page_count == LC_RECENT_PAGE_COUNT || !options->fast_paths ||
        options->flat_addresses || !is_fixed_by_bindings(in, region->source, MAX_DEPTH))
        return false;
    size_t page_B = in->recent_page_count++ * sizeof(struct lc_recent_page);
    region->recent_page = lc_add_imm(in->b, lc_thread_context(in->b),
                                     (double)(offsetof(struct lc_thread_context, recent_pages) + page_B));
    return true;
}

/* Where a memory intrinsic's `size_B` bytes are, and which lanes may touch them. */
static struct lc_region locate(struct inlining *in, const struct lc_instr *instr, uint32_t size_B,
                               struct lc_region_access *access)
{
    struct lc_builder *b = in->b;
    lc_value base = instr->args[0];
    bool robust = in->shader->robust_buffers;
    *access = (struct lc_region_access){
        .offset_B = instr->args[1],
        .mask = lc_bool(b, true),
        .flags = (instr->flags & (LC_ACCESS_CONSTANT | LC_ACCESS_VOLATILE | LC_ACCESS_DEFERRED)) |
                 (lc_stage_has(in->shader->info.stage, LC_HAS_WORKGROUPS) ? LC_ACCESS_OFTEN_IN_ROWS : 0),
    };
    switch ((enum lc_space)(union lc_intrinsic_code){.imm = instr->imm}.detail) {
    case LC_SPACE_BUFFER: {
        access->starts_at_any_word = true; /* minStorageBufferOffsetAlignment */
        if (robust)
            access->mask = lc_fits(b, access->offset_B, size_B, lc_emit_buffer_size(b, base));
        else if (in->environment->buffer_variant & LC_BUFFERS_MAY_BE_NULL)
            access->mask = lc_ne_imm(b, lc_emit_buffer_size(b, base), 0);
        if (!(in->environment->buffer_variant & LC_BUFFERS_PAGED))
            return lc_descriptor_region(b, base, false);
        struct lc_region region = {.describe = paged_buffer_region, .source = base};
        return keep_page(in, &region) ? region : paged_buffer_region(b, base);
    }
    case LC_SPACE_ADDRESS: {
        struct lc_region region = {.describe = lc_address_region, .source = base};
        if (keep_page(in, &region))
            return region;
        region = lc_address_region(b, base);
        access->mask = lc_ne_imm(b, region.entries, 0);
        return region;
    }
    case LC_SPACE_SHARED:
        if (robust)
            access->mask = lc_fits(b, access->offset_B, size_B, lc_i32(b, in->shader->info.workgroup.shared_B));
        access->flags = LC_ACCESS_ONE_THREAD;
        return (struct lc_region){.host = in->environment->shared_memory};
    default:
        access->offset_B = lc_umin_imm(b, access->offset_B, LC_MAX_PUSH_CONSTANTS_B - size_B);
        return (struct lc_region){
            .host = lc_add_imm(b, in->environment->bindings, offsetof(struct lc_bindings, push_constants))};
    }
}

static union lc_site_code site_of(const struct inlining *in, const struct lc_instr *instr)
{
    union lc_intrinsic_code code = {.imm = instr->imm};
    bool is_coherent = code.id == LC_INTRINSIC_IMAGE ? (union lc_image_op){.bits = code.detail}.is_volatile
                                                     : instr->flags & LC_ACCESS_VOLATILE;
    return (union lc_site_code){.in_shader = true,
                                .is_coherent = is_coherent && lc_builder_options(in->b)->sanitize,
                                .stage = in->shader->info.stage,
                                .line = code.line};
}

static lc_value expand_descriptor(struct inlining *in, const struct lc_instr *instr, union lc_intrinsic_code code)
{
    const struct lc_set_read read = {in->environment->bindings, lc_intrinsic_place(code), site_of(in, instr)};
    lc_value descriptor = in->environment->buffer_variant & LC_SETS_PAGED && !read.place.is_dynamic
                              ? lc_find_paged_descriptor(in->b, &read, instr->args[0])
                              : lc_descriptor_at(in->b, read.bindings, read.place, instr->args[0]);
    return lc_sentry_descriptor(&in->sentry, &read, instr->args, descriptor);
}

static void expand_inline_load(const struct inlining *in, const struct lc_instr *instr, union lc_intrinsic_code code,
                               lc_value *results)
{
    struct lc_builder *b = in->b;
    const struct lc_set_read read = {in->environment->bindings, lc_intrinsic_place(code), site_of(in, instr)};
    const struct lc_region_access access = {instr->args[0], instr->args[1], LC_ACCESS_CONSTANT};
    if (in->environment->buffer_variant & LC_SETS_PAGED) {
        lc_load_paged_block(b, &read, &access, instr->result_types[0], instr->result_count, results);
        return;
    }
    lc_value block = lc_descriptor_at(b, read.bindings, read.place, lc_i32(b, 0));
    lc_load_many(b, &(struct lc_address){block, access.offset_B, .mask = access.mask, .flags = access.flags},
                 instr->result_types[0], instr->result_count, results);
}

/* NULL unless the access is to an ordinary buffer of an array, by a computed index. A descriptor that is no sum may
 * lead each lane far away: a variable pointer's into another set, and a paged set's into another page. */
static const struct lc_lane_buffers *lane_buffers(struct inlining *in, const struct lc_instr *instr)
{
    lc_value descriptor = instr->args[0];
    if ((union lc_intrinsic_code){.imm = instr->imm}.detail != LC_SPACE_BUFFER ||
        in->environment->buffer_variant & LC_BUFFERS_PAGED || descriptor->op != LC_OP_ADD ||
        is_fixed_by_bindings(in, descriptor, CONSTANT_PLACE_DEPTH))
        return NULL;
    /* What was found where no lane can be is a constant, and good for no other place. */
    for (const struct lc_lane_buffers *known = in->lane_buffers; known < in->lane_buffers + REMEMBERED_BUFFERS; known++)
        if (known->descriptor == descriptor && known->hosts->scope &&
            lc_is_visible(known->hosts, lc_builder_size(in->b)))
            return known;
    struct lc_lane_buffers *found = &in->lane_buffers[in->lane_buffer_count++ % REMEMBERED_BUFFERS];
    *found = lc_find_lane_buffers(in->b, descriptor);
    return found;
}

static void perform(struct lc_builder *b, const struct lc_instr *instr, const struct lc_region *region,
                    const struct lc_region_access *access, lc_value *results)
{
    union lc_intrinsic_code code = {.imm = instr->imm};
    const lc_value *values = &instr->args[2];
    if (code.id == LC_INTRINSIC_LOAD)
        lc_region_load(b, region, access, instr->result_types[0], instr->result_count, results);
    else if (code.id == LC_INTRINSIC_STORE)
        lc_region_store(b, region, access, instr->arg_count - 2, values);
    else
        results[0] = lc_region_atomic(b, region, access, code.variant, values[0], values[1]);
}

static void perform_in_lane_buffers(struct lc_builder *b, const struct lc_instr *instr,
                                    const struct lc_lane_buffers *buffers, const struct lc_region_access *access,
                                    lc_value *results)
{
    struct lc_local *variables[LC_MAX_ACCESS_COUNT];
    for (uint32_t i = 0; i < instr->result_count; i++)
        variables[i] = lc_variable(b, lc_const(b, instr->result_types[i], 0));
    lc_if(b, buffers->are_one);
    for (uint32_t arm = 0; arm < 2; arm++) {
        perform(b, instr, &(struct lc_region){.host = arm ? buffers->hosts : buffers->first_host}, access, results);
        for (uint32_t i = 0; i < instr->result_count; i++)
            lc_set(b, variables[i], results[i]);
        (arm ? lc_end : lc_else)(b);
    }
    for (uint32_t i = 0; i < instr->result_count; i++)
        results[i] = lc_get(b, variables[i]);
}

static void expand_memory(struct inlining *in, const struct lc_instr *instr, union lc_intrinsic_code code,
                          lc_value *results)
{
    struct lc_builder *b = in->b;
    const struct lc_lane_buffers *buffers = lane_buffers(in, instr);
    enum lc_type type = code.id == LC_INTRINSIC_LOAD ? instr->result_types[0] : instr->args[2]->type;
    uint32_t count = code.id == LC_INTRINSIC_STORE ? instr->arg_count - 2 : instr->result_count;
    struct lc_region_access access;
    struct lc_region region = locate(in, instr, count * lc_type_size_B(type), &access);
    if (code.id != LC_INTRINSIC_LOAD)
        access.mask = lc_and(b, access.mask, may_write(in));
    struct lc_watched_access watched = {
        .offset_B = access.offset_B,
        .mask = access.mask,
        .size_B = count * lc_type_size_B(type),
        .kind = code.id == LC_INTRINSIC_LOAD    ? LC_TOUCH_READ
                : code.id == LC_INTRINSIC_STORE ? LC_TOUCH_WRITE
                                                : lc_atomic_touch(code.variant),
        .is_atomic = code.id == LC_INTRINSIC_ATOMIC,
        .site = site_of(in, instr),
    };
    if (code.id == LC_INTRINSIC_STORE)
        lc_sentry_written(&in->sentry, count, &instr->args[2]);
    lc_sentry_memory(&in->sentry, instr, type, &watched);
    access.mask = watched.mask;
    access.offset_B = watched.offset_B;
    lc_watch_access(b, &region, &watched);
    if (buffers)
        perform_in_lane_buffers(b, instr, buffers, &access, results);
    else
        perform(b, instr, &region, &access, results);
}

/* One at a constant place is left as it is, so that it is seen to have been read before. */
static lc_value first_descriptor(const struct inlining *in, lc_value descriptor)
{
    return is_fixed_by_bindings(in, descriptor, CONSTANT_PLACE_DEPTH) ? descriptor : lc_read_first(in->b, descriptor);
}

/* Serves the lanes that share the first one's descriptors, until none is left. If the descriptors are uniform, the
 * loop folds away. */
static void expand_image(const struct inlining *in, const struct lc_instr *instr, uint32_t op_bits, lc_value *results)
{
    struct lc_builder *b = in->b;
    size_t user_B = offsetof(struct lc_bindings, cache_users) + in->shader->info.stage * sizeof(void *);
    struct lc_image_access access = {.op.bits = op_bits,
                                     .image = instr->args[0],
                                     .sampler = instr->args[1],
                                     .cache_user = lc_load_field(b, LC_I64, in->environment->bindings, user_B)};
    if (lc_stage_has(in->shader->info.stage, LC_HAS_WORKGROUPS) && !in->shader->info.workgroup.in_squares)
        access.op.lanes = LC_LANES_IN_ROWS + lc_log2(LC_MIN(in->shader->info.workgroup.size[0], (uint32_t)LC_LANES));
    memcpy(access.operands, &instr->args[2], sizeof access.operands);
    struct lc_local *variables[LC_MAX_RESULTS];
    for (uint32_t i = 0; i < instr->result_count; i++)
        variables[i] = lc_variable(b, lc_const(b, instr->result_types[i], 0));

    lc_sentry_image(&in->sentry, site_of(in, instr), &access);
    lc_watch_site(b, site_of(in, instr));
    lc_if(b, access.op.kind == LC_IMAGE_WRITE || access.op.kind == LC_IMAGE_ATOMIC ? may_write(in) : lc_bool(b, true));
    lc_label loop = lc_loop(b);
    access.image = first_descriptor(in, instr->args[0]);
    lc_value same = lc_eq(b, instr->args[0], access.image);
    if (instr->args[1]) {
        access.sampler = first_descriptor(in, instr->args[1]);
        same = lc_and(b, same, lc_eq(b, instr->args[1], access.sampler));
    }
    lc_if(b, same);
    struct lc_image_object sampler =
        access.sampler ? lc_descriptor_sampler(b, access.sampler) : (struct lc_image_object){0};
    struct lc_image_object view = lc_descriptor_view(b, access.image, access.op.dim);
    if (access.op.of_attachment)
        view = in->environment->ops->input_attachment(b, in->environment->stage, &access, view);
    access.op.of_attachment = false;
    struct lc_image_result result = in->environment->images->access(b, &access, view, sampler);
    for (uint32_t i = 0; i < LC_COUNT(result.texel); i++)
        lc_set(b, variables[i], result.texel[i]);
    lc_set(b, variables[LC_COUNT(result.texel)], result.resident);
    lc_break(b, loop);
    lc_end(b);
    lc_end(b);
    lc_end(b);

    for (uint32_t i = 0; i < instr->result_count; i++)
        results[i] = lc_get(b, variables[i]);
}

static bool expand(struct lc_builder *b, const struct lc_instr *instr, lc_value *results, void *data)
{
    struct inlining *in = data;
    if (instr->op == LC_OP_BARRIER) {
        lc_barrier(b);
        lc_tell_invocations(b, in->shader->info.stage, in->environment);
        lc_sentry_subgroup(&in->sentry, LC_PROBE_RESUME);
    }
    if (instr->op != LC_OP_INTRINSIC)
        return instr->op == LC_OP_BARRIER;
    const struct lc_stage_ops *ops = in->environment->ops;
    void *stage = in->environment->stage;
    union lc_intrinsic_code code = {.imm = instr->imm};
    const lc_value *args = instr->args;
    struct lc_io io = instr->arg_count >= 2 ? (struct lc_io){code.detail, args[0], args[1]} : (struct lc_io){0};

    switch ((enum lc_intrinsic)code.id) {
    case LC_INTRINSIC_DESCRIPTOR:
    case LC_INTRINSIC_DYNAMIC_DESCRIPTOR: results[0] = expand_descriptor(in, instr, code); break;
    case LC_INTRINSIC_INLINE_LOAD: expand_inline_load(in, instr, code, results); break;
    case LC_INTRINSIC_LOAD:
    case LC_INTRINSIC_STORE:
    case LC_INTRINSIC_ATOMIC: expand_memory(in, instr, code, results); break;
    case LC_INTRINSIC_IMAGE: expand_image(in, instr, code.detail, results); break;
    case LC_INTRINSIC_INPUT: results[0] = ops->input(b, stage, &io); break;
    case LC_INTRINSIC_READ_OUTPUT: results[0] = ops->read_output(b, stage, &io); break;
    case LC_INTRINSIC_OUTPUT: ops->output(b, stage, &io, args[2]); break;
    case LC_INTRINSIC_SYSTEM_VALUE: results[0] = ops->system_value(b, stage, code.detail, code.variant); break;
    case LC_INTRINSIC_INTERPOLATE: results[0] = ops->interpolate(b, stage, code.detail, code.variant, args); break;
    case LC_INTRINSIC_DEMOTE:
        ops->demote(b, stage);
        lc_tell_demotion(b);
        break;
    case LC_INTRINSIC_EMIT_VERTEX: ops->emit_vertex(b, stage, code.detail); break;
    case LC_INTRINSIC_END_PRIMITIVE: ops->end_primitive(b, stage, code.detail); break;
    case LC_INTRINSIC_PROBE:
        lc_call_probe(&in->sentry, site_of(in, instr),
                      &(struct lc_probe_call){code.variant, code.detail, args[0], instr->arg_count - 1, &args[1]});
        break;
    }
    return true;
}

/* This comes after the shader's own passes, so that it changes neither what is unrolled nor what is fused. */
static void begin_iteration(struct lc_builder *b, const struct lc_construct *loop, void *data)
{
    const struct inlining *in = data;
    lc_stop_if_lost(
        b, (union lc_site_code){.in_shader = true, .stage = in->shader->info.stage, .line = loop->source_line});
}

/* The shader might never get to the descriptor, so its set need not be bound. NULL: that would not be safe. */
static lc_value early_descriptor(struct lc_builder *b, lc_value bindings, struct lc_descriptor_place place)
{
    return place.index < LC_UNBOUND_SET_COUNT ? lc_descriptor_at(b, bindings, place, lc_i32(b, 0)) : NULL;
}

void lc_shader_read_descriptors(struct lc_builder *b, const struct lc_shader *shader, lc_value bindings,
                                uint32_t buffer_variant)
{
    const struct lc_descriptor_uses *uses = &shader->info.descriptors;
    lc_emit_directory(b);
    for (uint32_t i = 0; i < uses->buffers.count; i++) {
        lc_value descriptor = early_descriptor(b, bindings, uses->buffers.places[i]);
        /* With more than the slot at hand, LLVM would also hoist the arithmetic of the rare paths between pages. */
        if (descriptor && buffer_variant & LC_BUFFERS_PAGED) {
            lc_descriptor_slot(b, descriptor);
        } else if (descriptor) {
            lc_descriptor_region(b, descriptor, false);
            lc_emit_buffer_size(b, descriptor);
        }
    }
    for (uint32_t i = 0; i < uses->images.count; i++) {
        lc_value descriptor = early_descriptor(b, bindings, uses->images.places[i]);
        if (descriptor) {
            lc_descriptor_view(b, descriptor, LC_DIM_2D);
            lc_descriptor_sampler(b, descriptor);
        }
    }
}

void lc_shader_inline(struct lc_builder *b, const struct lc_shader *shader,
                      const struct lc_shader_environment *environment)
{
    const struct lc_function *function = lc_shader_function(shader, lc_builder_arena(b));
    lc_tell_invocations(b, shader->info.stage, environment);
    struct inlining in = {b, shader, environment, .sentry = lc_sentry_begin(b, shader, function, environment)};
    /* What the shader left unfused stays so, whatever the stage puts around it. */
    lc_copy_body(
        b, function,
        &(struct lc_copy_options){
            .replace = expand, .begin_iteration = begin_iteration, .data = &in, .cleared_flags = LC_INSTR_CONTRACT});
    lc_sentry_subgroup(&in.sentry, LC_PROBE_END);
    lc_watch_site(b, (union lc_site_code){.bits = 0});
}
