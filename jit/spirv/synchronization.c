/* Atomics, barriers and the clock. */
#include "jit/spirv/families.h"
#include "jit/spirv/pointer.h"

/* The operands that all atomic instructions begin with. */
enum { POINTER, SCOPE, SEMANTICS, VALUE };

static const struct atomic {
    SpvOp opcode;
    enum lc_atomic_op op;
    enum spirv_class classes;
    enum { AS_GIVEN, NEGATED, ONE, MINUS_ONE, AFTER_SECOND_SEMANTICS } value;
} atomics[] = {
    {SpvOpAtomicStore, LC_ATOMIC_EXCHANGE, SPIRV_NUMBER},
    {SpvOpAtomicExchange, LC_ATOMIC_EXCHANGE, SPIRV_NUMBER},
    {SpvOpAtomicCompareExchange, LC_ATOMIC_COMPARE_EXCHANGE, SPIRV_INT, AFTER_SECOND_SEMANTICS},
    {SpvOpAtomicIIncrement, LC_ATOMIC_ADD, SPIRV_INT, ONE},
    {SpvOpAtomicIDecrement, LC_ATOMIC_ADD, SPIRV_INT, MINUS_ONE},
    {SpvOpAtomicIAdd, LC_ATOMIC_ADD, SPIRV_INT},
    {SpvOpAtomicISub, LC_ATOMIC_ADD, SPIRV_INT, NEGATED},
    {SpvOpAtomicSMin, LC_ATOMIC_MIN, SPIRV_INT},
    {SpvOpAtomicUMin, LC_ATOMIC_UMIN, SPIRV_INT},
    {SpvOpAtomicSMax, LC_ATOMIC_MAX, SPIRV_INT},
    {SpvOpAtomicUMax, LC_ATOMIC_UMAX, SPIRV_INT},
    {SpvOpAtomicAnd, LC_ATOMIC_AND, SPIRV_INT},
    {SpvOpAtomicOr, LC_ATOMIC_OR, SPIRV_INT},
    {SpvOpAtomicXor, LC_ATOMIC_XOR, SPIRV_INT},
    {SpvOpAtomicFAddEXT, LC_ATOMIC_ADD, SPIRV_FLOAT},
    {SpvOpAtomicFMinEXT, LC_ATOMIC_MIN, SPIRV_FLOAT},
    {SpvOpAtomicFMaxEXT, LC_ATOMIC_MAX, SPIRV_FLOAT},
};

/* The scope and the semantics are operands `n` and `n + 1`. A workgroup runs on one thread, so only wider scopes, and
 * the memory that they can see, need a fence. */
static bool is_wide(struct spirv_reader *r, uint32_t n)
{
    const uint32_t shared = SpvMemorySemanticsUniformMemoryMask | SpvMemorySemanticsImageMemoryMask;
    uint32_t scope = spirv_constant(r, n), semantics = spirv_constant(r, n + 1);
    return (semantics & shared) && scope != SpvScopeWorkgroup && scope != SpvScopeSubgroup &&
           scope != SpvScopeInvocation;
}

static void fence_if_needed(struct spirv_reader *r, uint32_t n)
{
    if (is_wide(r, n))
        lc_fence(r->b);
}

/* The same operands, as enum lc_fence_flag. Semantics that name memory and no order are an old way to ask for both. */
static uint32_t fence_flags(struct spirv_reader *r, uint32_t n, bool is_barrier)
{
    const uint32_t both = SpvMemorySemanticsAcquireReleaseMask | SpvMemorySemanticsSequentiallyConsistentMask;
    const uint32_t orders = both | SpvMemorySemanticsAcquireMask | SpvMemorySemanticsReleaseMask;
    uint32_t scope = spirv_constant(r, n), semantics = spirv_constant(r, n + 1);
    if (is_barrier && semantics && !(semantics & orders))
        semantics |= both;
    return (semantics & (both | SpvMemorySemanticsReleaseMask) ? LC_FENCE_RELEASES : 0) |
           (semantics & (both | SpvMemorySemanticsAcquireMask) ? LC_FENCE_ACQUIRES : 0) |
           (is_wide(r, n) ? LC_FENCE_IS_WIDE : 0) |
           (is_barrier && scope == SpvScopeSubgroup ? LC_FENCE_JOINS_LANES : 0);
}

static void tell_sanitizer(struct spirv_reader *r, enum lc_probe_kind kind, uint32_t detail)
{
    if (lc_builder_options(r->b)->sanitize && (kind != LC_PROBE_FENCE || detail & ~(uint32_t)LC_FENCE_IS_WIDE))
        lc_emit_probe(r->b, &(struct lc_probe_call){kind, detail});
}

/* An atomic releases before it is made, and acquires afterwards. */
static void tell_half_of_atomic(struct spirv_reader *r, enum lc_fence_flag half)
{
    if (lc_builder_options(r->b)->sanitize)
        tell_sanitizer(r, LC_PROBE_FENCE, fence_flags(r, SCOPE, false) & (half | LC_FENCE_IS_WIDE));
}

static struct spirv_pointer atomic_pointer(struct spirv_reader *r, enum lc_touch_kind kind)
{
    struct spirv_pointer pointer = spirv_pointer(r, POINTER);
    SPIRV_REQUIRE(r, pointer.kind == SPIRV_TO_MEMORY || pointer.kind == SPIRV_TO_TEXEL,
                  "the pointer is not into a buffer, an image or workgroup memory");
    SPIRV_REQUIRE(r, pointer.pointee->kind == SPIRV_SCALAR && pointer.pointee->scalar != LC_BOOL,
                  "the pointee is not a number");
    spirv_check_access(r, &pointer, kind, 0);
    return pointer;
}

static void read_atomic_load(struct spirv_reader *r)
{
    struct spirv_pointer pointer = atomic_pointer(r, LC_TOUCH_READ);
    if (!(pointer.memory.flags & LC_ACCESS_CONSTANT))
        pointer.memory.flags |= LC_ACCESS_VOLATILE;
    if (pointer.kind == SPIRV_TO_TEXEL)
        spirv_define_scalar(r, spirv_texel_atomic(r, pointer.texel, pointer.pointee->scalar, 0, NULL, NULL));
    else
        spirv_define(r, spirv_load(r, &pointer), 1);
    fence_if_needed(r, SCOPE);
    tell_half_of_atomic(r, LC_FENCE_ACQUIRES);
}

static lc_value atomic_operand(struct spirv_reader *r, const struct atomic *atomic, const struct spirv_type *type,
                               uint32_t n)
{
    spirv_vector(r, n, atomic->classes);
    return spirv_operand_as(r, n, type)[0];
}

static lc_value update_at_once(struct spirv_reader *r, const struct spirv_pointer *pointer, enum lc_atomic_op op,
                               lc_value value, lc_value comparator)
{
    if (pointer->kind == SPIRV_TO_TEXEL)
        return spirv_texel_atomic(r, pointer->texel, lc_type_of(value), op, value, comparator);
    return lc_emit_atomic(r->b, &pointer->memory, op, value, comparator);
}

/* A NaN loses against a number. */
static lc_value update_by_exchanges(struct spirv_reader *r, const struct spirv_pointer *pointer, enum lc_atomic_op op,
                                    lc_value operand)
{
    struct lc_builder *b = r->b;
    enum lc_type type = lc_type_of(operand), bits_type = lc_int_type(lc_type_bits(type));
    lc_allow_contraction(b, false);
    struct lc_local *found = lc_variable(b, lc_const(b, bits_type, 0));
    lc_label loop = lc_loop(b);
    lc_value guess = lc_get(b, found), old = lc_bitcast(b, type, guess);
    lc_value updated = op == LC_ATOMIC_ADD
                           ? lc_add(b, operand, old)
                           : spirv_min_max_number(b, op == LC_ATOMIC_MIN ? LC_OP_MIN : LC_OP_MAX, operand, old);
    lc_set(b, found, update_at_once(r, pointer, LC_ATOMIC_COMPARE_EXCHANGE, lc_bitcast(b, bits_type, updated), guess));
    lc_break_if(b, loop, lc_eq(b, lc_get(b, found), guess));
    lc_end(b);
    return lc_bitcast(b, type, lc_get(b, found));
}

/* The IR's atomics do no arithmetic on halves, and have no float mode. Their sums are flushed anyway. */
static lc_value update(struct spirv_reader *r, const struct spirv_pointer *pointer, enum lc_atomic_op op,
                       lc_value value, lc_value comparator)
{
    enum lc_type type = lc_type_of(value);
    uint32_t modes_that_matter =
        op == LC_ATOMIC_ADD ? LC_FLOAT_CPU_MODES : LC_FLOAT_PRESERVE | LC_FLOAT_FLUSH | LC_FLOAT_SIGNED_ZEROS;
    if (op != LC_ATOMIC_EXCHANGE && (type == LC_F16 || lc_float_mode(r->b, type) & modes_that_matter))
        return update_by_exchanges(r, pointer, op, value);
    return update_at_once(r, pointer, op, value, comparator);
}

/* An atomic that changes memory orders all accesses around it, whatever its semantics ask for. */
static void read_atomic(struct spirv_reader *r, const struct atomic *atomic)
{
    struct lc_builder *b = r->b;
    struct spirv_pointer pointer = atomic_pointer(r, LC_TOUCH_UPDATE);
    const struct spirv_type *type = pointer.pointee;
    lc_value value, comparator = NULL;
    if (atomic->value == ONE || atomic->value == MINUS_ONE) {
        value = lc_like(b, lc_const(b, type->scalar, 0), atomic->value == ONE ? 1 : -1);
    } else if (atomic->value == AFTER_SECOND_SEMANTICS) {
        value = atomic_operand(r, atomic, type, VALUE + 1);
        comparator = atomic_operand(r, atomic, type, VALUE + 2);
    } else {
        value = atomic_operand(r, atomic, type, VALUE);
        value = atomic->value == NEGATED ? lc_neg(b, value) : value;
    }

    spirv_note_write(r, &pointer);
    tell_half_of_atomic(r, LC_FENCE_RELEASES);
    lc_label access = spirv_begin_access(b, &pointer);
    lc_value old = update(r, &pointer, atomic->op, value, comparator);
    spirv_end_access(b, access);
    tell_half_of_atomic(r, LC_FENCE_ACQUIRES);
    if (r->at->result_id)
        spirv_define_scalar(r, old);
}

/* The lanes of a subgroup are always in step. */
static void read_control_barrier(struct spirv_reader *r)
{
    fence_if_needed(r, 1);
    tell_sanitizer(r, LC_PROBE_FENCE, fence_flags(r, 1, true) | LC_FENCE_JOINS_LANES);
    if (lc_stage_has(r->info->stage, LC_HAS_BARRIERS) && spirv_constant(r, 0) != SpvScopeSubgroup) {
        tell_sanitizer(r, LC_PROBE_ARRIVE, r->barrier_count++);
        lc_barrier(r->b);
    }
}

static void read_memory_barrier(struct spirv_reader *r)
{
    fence_if_needed(r, 0);
    tell_sanitizer(r, LC_PROBE_FENCE, fence_flags(r, 0, true));
}

/* One clock serves both scopes. The result is a 64-bit integer, or its two words. */
static void read_clock(struct spirv_reader *r)
{
    struct lc_builder *b = r->b;
    lc_value function = LC_FIELD(b, LC_I64, lc_thread_context(b), struct lc_thread_context, now_ns);
    struct spirv_vector time = {1, LC_I64, {lc_call_host(b, LC_I64, function, 0, NULL)}};
    time = spirv_repack(r, &time, spirv_result_vector(r, SPIRV_INT).type);
    spirv_define_vector(r, &time);
}

bool spirv_read_synchronization(struct spirv_reader *r)
{
    for (size_t i = 0; i < LC_COUNT(atomics); i++) {
        if (atomics[i].opcode == r->at->opcode) {
            read_atomic(r, &atomics[i]);
            return true;
        }
    }
    switch (r->at->opcode) {
    case SpvOpAtomicLoad: read_atomic_load(r); return true;
    case SpvOpControlBarrier: read_control_barrier(r); return true;
    case SpvOpMemoryBarrier: read_memory_barrier(r); return true;
    case SpvOpReadClockKHR: read_clock(r); return true;
    /* Overlapping fragments run on one thread, each to its end before the next. */
    case SpvOpBeginInvocationInterlockEXT:
    case SpvOpEndInvocationInterlockEXT:
        SPIRV_REQUIRE(r, lc_stage_has(r->info->stage, LC_AFTER_RASTERIZATION), "only fragment shaders interlock");
        tell_sanitizer(r, LC_PROBE_INTERLOCK, r->at->opcode == SpvOpBeginInvocationInterlockEXT);
        return true;
    default: return false;
    }
}
