#include "jit/shader/sentry.h"

#include "jit/access/descriptor.h"
#include "jit/access/intrinsic_codes.h"
#include "jit/access/workgroup.h"
#include "jit/shader/lanes.h"
#include "jit/shader/quiet_loads.h"

#define DESCRIPTOR_FIELD(b, type, descriptor, member) LC_FIELD(b, type, descriptor, struct lc_descriptor, member)

struct lc_screened_descriptor {
    lc_value safe, is_bad;
    lc_value operands[LC_DESCRIPTOR_OPERAND_COUNT];
};

static bool is_on(const struct lc_sentry *sentry)
{
    return lc_builder_options(sentry->b)->sanitize;
}

/* ---- Probes ---- */

static void call(struct lc_builder *b, enum lc_probe_kind kind, union lc_site_code site, lc_value mask, lc_value detail)
{
    lc_value context = lc_thread_context(b);
    const lc_value args[] = {context, lc_i32(b, kind), lc_i32(b, site.bits), lc_ballot(b, mask), detail};
    size_t probe_B = kind == LC_PROBE_PRINT ? offsetof(struct lc_thread_context, probing.print)
                                            : offsetof(struct lc_thread_context, probing.sanitize);
    lc_call_host(b, LC_VOID, lc_load_field(b, LC_I64, context, probe_B), LC_COUNT(args), args);
}

static void set_operand(struct lc_builder *b, size_t index, lc_value value)
{
    lc_store_in_context(b, offsetof(struct lc_thread_context, probing.operands[index]), lc_convert(b, LC_I64, value));
}

void lc_call_probe(const struct lc_sentry *sentry, union lc_site_code site, const struct lc_probe_call *probe)
{
    struct lc_builder *b = sentry->b;
    if (probe->condition)
        lc_if_rarely(
            b, lc_and(b, probe->condition, lc_is_real_invocation(b, sentry->shader->info.stage, sentry->environment)));
    for (uint32_t i = 0; i < probe->operand_count; i++)
        set_operand(b, i, probe->operands[i]);
    call(b, probe->kind, site, lc_bool(b, true), lc_i32(b, probe->detail));
    if (probe->condition)
        lc_end(b);
}

static lc_value subgroup_index(const struct lc_sentry *sentry)
{
    struct lc_builder *b = sentry->b;
    const struct lc_shader_environment *environment = sentry->environment;
    if (lc_stage_has(sentry->shader->info.stage, LC_SHARED_OUTPUTS)) {
        lc_value invocation = environment->ops->system_value(b, environment->stage, SpvBuiltInInvocationId, 0);
        return lc_udiv_imm(b, lc_read_first(b, invocation), LC_LANES);
    }
    return environment->ops->system_value(b, environment->stage, SpvBuiltInSubgroupId, 0);
}

void lc_sentry_subgroup(const struct lc_sentry *sentry, enum lc_probe_kind kind)
{
    struct lc_builder *b = sentry->b;
    if (!is_on(sentry) || (kind == LC_PROBE_END && !sentry->shader->info.workgroup.shared_B))
        return;
    call(b, kind, (union lc_site_code){.in_shader = true, .stage = sentry->shader->info.stage}, lc_bool(b, true),
         subgroup_index(sentry));
}

struct lc_sentry lc_sentry_begin(struct lc_builder *b, const struct lc_shader *shader,
                                 const struct lc_function *function, const struct lc_shader_environment *environment)
{
    struct lc_sentry sentry = {b, shader, environment};
    uint32_t shared_B = shader->info.workgroup.shared_B;
    if (is_on(&sentry) && environment->shared_memory) {
        sentry.quiet_loads = lc_find_quiet_loads(function, lc_builder_arena(b));
        sentry.written_map = lc_workgroup_memory(b, subgroup_index(&sentry), shared_B);
        if (shared_B)
            set_operand(b, 0, environment->shared_memory);
    }
    lc_sentry_subgroup(&sentry, LC_PROBE_BEGIN);
    return sentry;
}

static void report(const struct lc_sentry *sentry, enum lc_fault fault, const struct lc_watched_access *access,
                   lc_value condition, uint32_t count, const lc_value *operands)
{
    union lc_probed_access detail = {.size_B = (uint8_t)access->size_B, .kind = access->kind, .fault = fault};
    lc_call_probe(sentry, access->site,
                  &(struct lc_probe_call){LC_PROBE_FAULT, detail.bits, condition, count, operands});
}

/* ---- Descriptors ---- */

static lc_value length_in_set(const struct lc_sentry *sentry, const struct lc_set_read *read, lc_value declared)
{
    struct lc_builder *b = sentry->b;
    lc_value lengths = LC_FIELD(b, LC_I64, read->bindings, struct lc_bindings, set_lengths);
    lc_value room =
        lc_usub_sat_imm(b, lc_load_field(b, LC_I32, lengths, read->place.set * sizeof(uint32_t)), read->place.index);
    if (sentry->environment->buffer_variant & LC_SETS_PAGED)
        room = lc_select(b, lc_is_set_paged(b, read), declared, room);
    return lc_umin(b, declared, room);
}

static lc_value is_sound(const struct lc_sentry *sentry, lc_value descriptor, uint32_t types)
{
    struct lc_builder *b = sentry->b;
    lc_value class = DESCRIPTOR_FIELD(b, LC_I64, descriptor, view_class);
    lc_value is_null = lc_and(b, lc_bool(b, sentry->environment->buffer_variant & LC_NULL_IS_VALID),
                              lc_eq_imm(b, lc_or(b, class, DESCRIPTOR_FIELD(b, LC_I64, descriptor, resource)), 0));
    if (types == 1U << VK_DESCRIPTOR_TYPE_SAMPLER) {
        lc_value has_class = lc_ne_imm(b, DESCRIPTOR_FIELD(b, LC_I32, descriptor, sampler.class), 0);
        lc_value is_alive = lc_descriptor_names_object(b, descriptor, offsetof(struct lc_descriptor, sampler.name));
        return lc_select(b, has_class, is_alive, is_null);
    }
    lc_value tag = lc_convert(b, LC_I32, lc_ushr_imm(b, class, LC_DESCRIPTOR_TAG_SHIFT));
    lc_value suits = lc_ne_imm(b, lc_and_imm(b, lc_ushr(b, lc_i32(b, types << 1), tag), 1), 0);
    return lc_or(b, is_null,
                 lc_and(b, suits, lc_descriptor_names_object(b, descriptor, offsetof(struct lc_descriptor, resource))));
}

lc_value lc_sentry_descriptor(struct lc_sentry *sentry, const struct lc_set_read *read, const lc_value *args,
                              lc_value descriptor)
{
    static const struct lc_descriptor null_descriptor;
    struct lc_builder *b = sentry->b;
    uint64_t types;
    if (!is_on(sentry) || !lc_is_const(args[LC_ARG_TYPES], &types))
        return descriptor;
    if (!sentry->null)
        sentry->null = lc_const_memory(b, &null_descriptor, sizeof null_descriptor);
    lc_value length = length_in_set(sentry, read, args[LC_ARG_LENGTH]),
             is_there = lc_ult(b, args[LC_ARG_ELEMENT], length);
    descriptor = lc_select(b, is_there, descriptor, sentry->null);
    lc_value is_good = lc_and(b, is_there, is_sound(sentry, descriptor, (uint32_t)types));
    const struct lc_screened_descriptor screened = {
        .safe = lc_select(b, is_good, descriptor, sentry->null),
        .is_bad = lc_not(b, is_good),
        .operands = {descriptor, lc_i32(b, read->place.set), args[LC_ARG_BINDING], args[LC_ARG_ELEMENT], length,
                     args[LC_ARG_TYPES]},
    };
    LC_ARENA_PUSH(lc_builder_arena(b), sentry->descriptors, sentry->descriptor_count, screened);
    return screened.safe;
}

/* One that the shader has picked from several, as a variable pointer can, is safe, but not reported. */
static void use_descriptor(const struct lc_sentry *sentry, lc_value descriptor, const struct lc_watched_access *access)
{
    for (uint32_t i = sentry->descriptor_count; i--;) {
        const struct lc_screened_descriptor *known = &sentry->descriptors[i];
        if (known->safe == descriptor) {
            report(sentry, LC_FAULT_DESCRIPTOR, access, known->is_bad, LC_COUNT(known->operands), known->operands);
            return;
        }
    }
}

/* A null descriptor has no range to leave. */
static void report_outside_range(const struct lc_sentry *sentry, enum lc_fault fault, lc_value descriptor,
                                 const struct lc_watched_access *access, lc_value fits)
{
    struct lc_builder *b = sentry->b;
    lc_value has_range = lc_ne_imm(b, DESCRIPTOR_FIELD(b, LC_I32, descriptor, resource.index), 0);
    if (!sentry->shader->robust_buffers)
        report(sentry, fault, access, lc_and(b, has_range, lc_not(b, fits)), 2,
               (lc_value[]){descriptor, access->offset_B});
}

/* ---- Accesses. Each of these three gives the lanes that may go ahead. ---- */

static lc_value screen_buffer(const struct lc_sentry *sentry, lc_value descriptor,
                              const struct lc_watched_access *access)
{
    lc_value fits = lc_fits(sentry->b, access->offset_B, access->size_B, lc_descriptor_room_B(sentry->b, descriptor));
    use_descriptor(sentry, descriptor, access);
    report_outside_range(sentry, LC_FAULT_RANGE, descriptor, access, fits);
    return fits;
}

static lc_value screen_address(const struct lc_sentry *sentry, lc_value base, enum lc_type type,
                               const struct lc_watched_access *access)
{
    struct lc_builder *b = sentry->b;
    lc_value address = lc_add(b, base, lc_convert(b, LC_I64, access->offset_B));
    lc_value is_held = lc_address_holds(b, base, access->offset_B, access->size_B);
    /* An address's low bits are those of its offset in the buffer. */
    lc_value is_aligned = lc_eq_imm(b, lc_and_imm(b, lc_convert(b, LC_I32, address), lc_type_size_B(type) - 1), 0);
    lc_value is_good = lc_and(b, is_held, is_aligned);
    const lc_value operands[] = {address, lc_i32(b, lc_type_size_B(type))};
    report(sentry, LC_FAULT_ADDRESS, access, lc_not(b, is_good), LC_COUNT(operands), operands);
    return is_good;
}

/* The choice of LC_DROPPED_OFFSET_B hides that lanes form a row, and would make a gather of each access. This takes it
 * out of an offset, and adds its condition to `is_dropped`. */
static lc_value without_drop(struct lc_builder *b, lc_value offset_B, lc_value *is_dropped)
{
    uint64_t constant;
    if (offset_B->op == LC_OP_ADD && lc_is_const(offset_B->args[1], &constant))
        return lc_add(b, without_drop(b, offset_B->args[0], is_dropped), offset_B->args[1]);
    if (offset_B->op != LC_OP_SELECT || !lc_is_const(offset_B->args[1], &constant) || constant != LC_DROPPED_OFFSET_B)
        return offset_B;
    *is_dropped = lc_or(b, *is_dropped, offset_B->args[0]);
    return offset_B->args[2];
}

/* A load that cannot race needs the probe only if it may read what is unwritten. */
static lc_value screen_shared(const struct lc_sentry *sentry, bool is_quiet, enum lc_type type,
                              struct lc_watched_access *access)
{
    struct lc_builder *b = sentry->b;
    lc_value was_dropped = lc_bool(b, false);
    access->offset_B = without_drop(b, access->offset_B, &was_dropped);
    lc_value size_B = lc_i32(b, sentry->shader->info.workgroup.shared_B);
    lc_value fits = lc_and(b, lc_not(b, was_dropped), lc_fits(b, access->offset_B, access->size_B, size_B));
    union lc_probed_access detail = {
        .size_B = (uint8_t)access->size_B, .kind = access->kind, .is_atomic = access->is_atomic};
    const struct lc_address in_map = {sentry->written_map, access->offset_B, .mask = fits,
                                      .flags = LC_ACCESS_ONE_THREAD};
    enum lc_type bits_type = lc_int_type(lc_type_bits(type));
    if (is_quiet)
        lc_if_rarely(b, lc_any(b, lc_eq_imm(b, lc_load(b, &in_map, bits_type), 0)));
    lc_store_in_context(b, offsetof(struct lc_thread_context, probing.offsets_B), access->offset_B);
    call(b, LC_PROBE_SHARED, access->site, fits, lc_i32(b, detail.bits));
    if (is_quiet)
        lc_end(b);
    lc_value ones = lc_const(b, bits_type, UINT64_MAX);
    if (access->kind != LC_TOUCH_READ)
        lc_store_many(b, &in_map, access->size_B / lc_type_size_B(type),
                      (lc_value[LC_MAX_ACCESS_COUNT]){ones, ones, ones, ones});
    /* The optimiser may have put the choice in another form. */
    was_dropped =
        lc_or(b, was_dropped, lc_ult_imm(b, lc_sub_imm(b, access->offset_B, LC_DROPPED_OFFSET_B), LC_MAX_SHARED_B));
    report(sentry, LC_FAULT_SHARED, access, lc_not(b, lc_or(b, fits, was_dropped)), 1, &access->offset_B);
    return fits;
}

void lc_sentry_memory(const struct lc_sentry *sentry, const struct lc_instr *instr, enum lc_type type,
                      struct lc_watched_access *access)
{
    enum lc_space space = (union lc_intrinsic_code){.imm = instr->imm}.detail;
    lc_value base = instr->args[0];
    if (!is_on(sentry) || space == LC_SPACE_PUSH_CONSTANTS)
        return;
    lc_value may_go = space == LC_SPACE_BUFFER ? screen_buffer(sentry, base, access)
                      : space == LC_SPACE_ADDRESS
                          ? screen_address(sentry, base, type, access)
                          : screen_shared(sentry, sentry->quiet_loads[instr->index], type, access);
    access->mask = lc_and(sentry->b, access->mask, may_go);
}

void lc_sentry_image(const struct lc_sentry *sentry, union lc_site_code site, const struct lc_image_access *access)
{
    if (!is_on(sentry))
        return;
    struct lc_builder *b = sentry->b;
    bool writes = access->op.kind == LC_IMAGE_WRITE || access->op.kind == LC_IMAGE_ATOMIC;
    const struct lc_watched_access use = {access->operands[LC_OPERAND_COORD],
                                          .kind = writes ? LC_TOUCH_WRITE : LC_TOUCH_READ, .site = site};
    use_descriptor(sentry, access->image, &use);
    if (access->sampler)
        use_descriptor(sentry, access->sampler, &use);
    if (access->op.dim == LC_DIM_BUFFER && use.offset_B)
        report_outside_range(sentry, LC_FAULT_TEXEL, access->image, &use,
                             lc_ult(b, use.offset_B, lc_emit_buffer_size(b, access->image)));
    if (access->op.kind == LC_IMAGE_WRITE)
        lc_sentry_written(sentry, LC_OPERAND_COUNT - LC_OPERAND_TEXEL, &access->operands[LC_OPERAND_TEXEL]);
}

void lc_sentry_written(const struct lc_sentry *sentry, uint32_t count, const lc_value *values)
{
    if (!is_on(sentry))
        return;
    struct lc_builder *b = sentry->b;
    lc_value hash = lc_i32(b, 0);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t width = lc_type_bits(lc_type_of(values[i]));
        lc_value bits = lc_bitcast(b, lc_int_type(width), values[i]);
        for (uint32_t shift = 0; shift < width; shift += 32) {
            hash = lc_mul(b, lc_xor(b, hash, lc_ushr_imm(b, hash, 15)), lc_i32(b, 0x9e3779b1));
            hash = lc_add(b, hash, lc_uconvert(b, LC_I32, lc_ushr_imm(b, bits, shift)));
        }
    }
    lc_store_in_context(b, offsetof(struct lc_thread_context, shader_lanes.written), hash);
}
