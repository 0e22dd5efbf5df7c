/* Operations across the lanes of a subgroup. A ballot has its bits in its first word. */
#include "jit/spirv/families.h"

#include <math.h>

/* The OpGroupNonUniform instructions have their scope first; the older OpSubgroup ones have none. */
enum { AFTER_SCOPE = 1, ALL_LANES = (1 << LC_LANES) - 1, QUAD_LANES = 4 };

lc_value spirv_swizzle_lanes(struct lc_builder *b, lc_value x, uint32_t keep, uint32_t flip)
{
    int32_t sources[LC_LANES];
    for (uint32_t lane = 0; lane < LC_LANES; lane++)
        sources[lane] = (int32_t)(((lane & keep) ^ flip) % LC_LANES);
    return lc_shuffle(b, x, NULL, sources);
}

/* Each lane gets `x` from `distance` lanes below, or `fill` if there is none. */
static lc_value shift_lanes(struct lc_builder *b, lc_value x, int32_t distance, lc_value fill)
{
    int32_t sources[LC_LANES];
    for (int32_t lane = 0; lane < LC_LANES; lane++)
        sources[lane] = lane >= distance ? lane - distance : LC_LANES + lane;
    return lc_shuffle(b, x, fill, sources);
}

static lc_value active_lanes(struct lc_builder *b)
{
    return lc_ballot(b, lc_bool(b, true));
}

/* ---- Votes and ballots ---- */

static void read_all_equal(struct spirv_reader *r, uint32_t n)
{
    struct lc_builder *b = r->b;
    struct spirv_vector x = spirv_vector(r, n, SPIRV_ANY);
    lc_value same = lc_bool(b, true);
    SPIRV_EACH (i, x) {
        lc_value first = lc_read_first(b, x.at[i]);
        same = lc_and(b, same, x.type == LC_BOOL ? lc_not(b, lc_xor(b, x.at[i], first)) : lc_eq(b, x.at[i], first));
    }
    spirv_define_scalar(r, lc_all(b, same));
}

static void read_ballot(struct spirv_reader *r, uint32_t n)
{
    lc_value zero = lc_i32(r->b, 0), bits = lc_ballot(r->b, spirv_scalar(r, n, SPIRV_BOOL));
    spirv_define_vector(r, &(struct spirv_vector){4, LC_I32, {bits, zero, zero, zero}});
}

static lc_value ballot_operand(struct spirv_reader *r, uint32_t n)
{
    return lc_and_imm(r->b, spirv_vector_like(r, n, &(struct spirv_vector){4, LC_I32}).at[0], ALL_LANES);
}

static void read_ballot_bit(struct spirv_reader *r, lc_value lane)
{
    struct lc_builder *b = r->b;
    spirv_define_scalar(r, lc_ne_imm(b, lc_and_imm(b, lc_ushr(b, ballot_operand(r, AFTER_SCOPE), lane), 1), 0));
}

static void define_count(struct spirv_reader *r, lc_value count)
{
    spirv_define_scalar(r, lc_uconvert(r->b, spirv_result_vector(r, SPIRV_INT).type, count));
}

static void read_ballot_count(struct spirv_reader *r)
{
    struct lc_builder *b = r->b;
    SpvGroupOperation operation = spirv_word(r, AFTER_SCOPE);
    lc_value bits = ballot_operand(r, AFTER_SCOPE + 1);
    if (operation != SpvGroupOperationReduce) {
        lc_value end = lc_shl(b, lc_i32(b, operation == SpvGroupOperationInclusiveScan ? 2 : 1), lc_lane_index(b));
        bits = lc_and(b, bits, lc_sub_imm(b, end, 1));
    }
    define_count(r, lc_popcount(b, bits));
}

/* ---- Moves ---- */

static void read_first(struct spirv_reader *r, uint32_t n)
{
    struct spirv_vector x = spirv_vector(r, n, SPIRV_ANY);
    SPIRV_EACH (i, x)
        x.at[i] = lc_read_first(r->b, x.at[i]);
    spirv_define_vector(r, &x);
}

static void read_broadcast(struct spirv_reader *r, uint32_t n)
{
    struct spirv_vector x = spirv_vector(r, n, SPIRV_ANY);
    lc_value lane = lc_read_first(r->b, spirv_index(r, n + 1));
    SPIRV_EACH (i, x)
        x.at[i] = lc_read_lane(r->b, x.at[i], lane);
    spirv_define_vector(r, &x);
}

static void read_shuffle(struct spirv_reader *r)
{
    struct lc_builder *b = r->b;
    struct spirv_vector x = spirv_vector(r, AFTER_SCOPE, SPIRV_ANY);
    lc_value lane = lc_lane_index(b), source = spirv_index(r, AFTER_SCOPE + 1);
    switch (r->at->opcode) {
    case SpvOpGroupNonUniformShuffleXor: source = lc_xor(b, lane, source); break;
    case SpvOpGroupNonUniformShuffleUp: source = lc_sub(b, lane, source); break;
    case SpvOpGroupNonUniformShuffleDown: source = lc_add(b, lane, source); break;
    case SpvOpGroupNonUniformQuadBroadcast:
        source = lc_or(b, lc_and_imm(b, lane, -QUAD_LANES), lc_and_imm(b, source, QUAD_LANES - 1));
        r->info->uses_quads = true;
        break;
    case SpvOpGroupNonUniformQuadSwap: /* horizontal, vertical, diagonal */
        source = lc_xor(b, lane, lc_add_imm(b, source, 1));
        r->info->uses_quads = true;
        break;
    default: break;
    }
    SPIRV_EACH (i, x)
        x.at[i] = lc_permute(b, x.at[i], NULL, source);
    spirv_define_vector(r, &x);
}

static void read_rotate(struct spirv_reader *r)
{
    struct lc_builder *b = r->b;
    struct spirv_vector x = spirv_vector(r, AFTER_SCOPE, SPIRV_ANY);
    uint32_t size = r->at->operand_count > AFTER_SCOPE + 2 ? spirv_constant(r, AFTER_SCOPE + 2) : LC_LANES;
    SPIRV_REQUIRE(r, lc_is_pow2(size), "the size of a cluster is not a power of two");
    lc_value lane = lc_lane_index(b), within = lc_i32(b, LC_MIN(size, (uint32_t)LC_LANES) - 1);
    lc_value rotated = lc_and(b, lc_add(b, lane, spirv_index(r, AFTER_SCOPE + 1)), within);
    lc_value source = lc_or(b, lc_and(b, lane, lc_not(b, within)), rotated);
    SPIRV_EACH (i, x)
        x.at[i] = lc_permute(b, x.at[i], NULL, source);
    spirv_define_vector(r, &x);
}

/* ---- Reductions and scans ---- */

static const struct reduction {
    SpvOp opcode;
    enum spirv_class operands;
    enum lc_op op;
} reductions[] = {
    {SpvOpGroupNonUniformIAdd, SPIRV_INT, LC_OP_ADD},       {SpvOpGroupNonUniformFAdd, SPIRV_FLOAT, LC_OP_ADD},
    {SpvOpGroupNonUniformIMul, SPIRV_INT, LC_OP_MUL},       {SpvOpGroupNonUniformFMul, SPIRV_FLOAT, LC_OP_MUL},
    {SpvOpGroupNonUniformSMin, SPIRV_INT, LC_OP_MIN},       {SpvOpGroupNonUniformUMin, SPIRV_INT, LC_OP_UMIN},
    {SpvOpGroupNonUniformFMin, SPIRV_FLOAT, LC_OP_MIN},     {SpvOpGroupNonUniformSMax, SPIRV_INT, LC_OP_MAX},
    {SpvOpGroupNonUniformUMax, SPIRV_INT, LC_OP_UMAX},      {SpvOpGroupNonUniformFMax, SPIRV_FLOAT, LC_OP_MAX},
    {SpvOpGroupNonUniformBitwiseAnd, SPIRV_INT, LC_OP_AND}, {SpvOpGroupNonUniformBitwiseOr, SPIRV_INT, LC_OP_OR},
    {SpvOpGroupNonUniformBitwiseXor, SPIRV_INT, LC_OP_XOR}, {SpvOpGroupNonUniformLogicalAnd, SPIRV_BOOL, LC_OP_AND},
    {SpvOpGroupNonUniformLogicalOr, SPIRV_BOOL, LC_OP_OR},  {SpvOpGroupNonUniformLogicalXor, SPIRV_BOOL, LC_OP_XOR},
};

static lc_value identity(struct lc_builder *b, enum lc_op op, enum lc_type type)
{
    if (lc_type_is_float(type))
        return lc_float(b, type, op == LC_OP_MIN ? INFINITY : op == LC_OP_MAX ? -INFINITY : op == LC_OP_MUL ? 1 : 0);
    uint64_t ones = lc_low_bits(lc_type_bits(type));
    switch (op) {
    case LC_OP_MUL: return lc_const(b, type, 1);
    case LC_OP_MIN: return lc_const(b, type, ones >> 1);
    case LC_OP_MAX: return lc_const(b, type, ones ^ ones >> 1);
    case LC_OP_UMIN:
    case LC_OP_AND: return lc_const(b, type, ones);
    default: return lc_const(b, type, 0);
    }
}

static lc_value combine(struct lc_builder *b, enum lc_op op, lc_value x, lc_value y)
{
    bool skips_nan = lc_type_is_float(lc_type_of(x)) && (op == LC_OP_MIN || op == LC_OP_MAX);
    return skips_nan ? spirv_min_max_number(b, op, x, y) : lc_binary(b, op, x, y);
}

/* Inactive lanes take part with the identity. */
static lc_value masked(struct lc_builder *b, enum lc_op op, lc_value x)
{
    return lc_select(b, lc_from_bits(b, active_lanes(b)), x, identity(b, op, lc_type_of(x)));
}

static lc_value reduce(struct lc_builder *b, const struct reduction *reduction, lc_value x, uint32_t cluster_size)
{
    if (cluster_size >= LC_LANES && reduction->operands == SPIRV_INT)
        return lc_reduce(b, reduction->op, x);
    x = masked(b, reduction->op, lc_flush(b, x));
    for (uint32_t distance = 1; distance < LC_MIN(cluster_size, (uint32_t)LC_LANES); distance *= 2)
        x = combine(b, reduction->op, x, spirv_swizzle_lanes(b, x, ALL_LANES, distance));
    return cluster_size >= LC_LANES ? lc_read_first(b, x) : x;
}

static lc_value scan(struct lc_builder *b, enum lc_op op, lc_value x, bool is_exclusive)
{
    lc_value fill = identity(b, op, lc_type_of(x));
    x = masked(b, op, x);
    if (is_exclusive)
        x = shift_lanes(b, x, 1, fill);
    for (int32_t distance = 1; distance < LC_LANES; distance *= 2)
        x = combine(b, op, shift_lanes(b, x, distance, fill), x);
    return x;
}

static void read_reduction(struct spirv_reader *r, const struct reduction *reduction)
{
    SpvGroupOperation operation = spirv_word(r, AFTER_SCOPE);
    struct spirv_vector x = spirv_vector(r, AFTER_SCOPE + 1, reduction->operands);
    SPIRV_REQUIRE(r, operation <= SpvGroupOperationClusteredReduce, "this group operation is not supported");
    uint32_t cluster_size =
        operation == SpvGroupOperationClusteredReduce ? spirv_constant(r, AFTER_SCOPE + 2) : LC_LANES;
    bool is_exclusive = operation == SpvGroupOperationExclusiveScan;

    lc_allow_contraction(r->b, false);
    SPIRV_EACH (i, x) {
        x.at[i] = is_exclusive || operation == SpvGroupOperationInclusiveScan
                      ? scan(r->b, reduction->op, x.at[i], is_exclusive)
                      : reduce(r->b, reduction, x.at[i], cluster_size);
    }
    spirv_define_vector(r, &x);
}

static void read_quad_vote(struct spirv_reader *r, enum lc_op op)
{
    const struct reduction vote = {r->at->opcode, SPIRV_BOOL, op};
    r->info->uses_quads = true;
    spirv_define_scalar(r, reduce(r->b, &vote, spirv_scalar(r, 0, SPIRV_BOOL), QUAD_LANES));
}

static bool read_operation(struct spirv_reader *r)
{
    struct lc_builder *b = r->b;
    SpvOp opcode = r->at->opcode;
    for (size_t i = 0; i < LC_COUNT(reductions); i++) {
        if (reductions[i].opcode == opcode) {
            read_reduction(r, &reductions[i]);
            return true;
        }
    }

    uint32_t n = opcode >= SpvOpSubgroupBallotKHR ? 0 : AFTER_SCOPE;
    switch (opcode) {
    case SpvOpGroupNonUniformElect:
        spirv_define_scalar(r, lc_eq(b, lc_lane_index(b), lc_trailing_zeros(b, active_lanes(b))));
        return true;
    case SpvOpGroupNonUniformAll:
    case SpvOpSubgroupAllKHR: spirv_define_scalar(r, lc_all(b, spirv_scalar(r, n, SPIRV_BOOL))); return true;
    case SpvOpGroupNonUniformAny:
    case SpvOpSubgroupAnyKHR: spirv_define_scalar(r, lc_any(b, spirv_scalar(r, n, SPIRV_BOOL))); return true;
    case SpvOpGroupNonUniformQuadAllKHR: read_quad_vote(r, LC_OP_AND); return true;
    case SpvOpGroupNonUniformQuadAnyKHR: read_quad_vote(r, LC_OP_OR); return true;
    case SpvOpGroupNonUniformAllEqual:
    case SpvOpSubgroupAllEqualKHR: read_all_equal(r, n); return true;
    case SpvOpGroupNonUniformBallot:
    case SpvOpSubgroupBallotKHR: read_ballot(r, n); return true;
    case SpvOpGroupNonUniformBroadcastFirst:
    case SpvOpSubgroupFirstInvocationKHR: read_first(r, n); return true;
    case SpvOpGroupNonUniformBroadcast:
    case SpvOpSubgroupReadInvocationKHR: read_broadcast(r, n); return true;
    case SpvOpGroupNonUniformInverseBallot: read_ballot_bit(r, lc_lane_index(b)); return true;
    case SpvOpGroupNonUniformBallotBitExtract: read_ballot_bit(r, spirv_index(r, n + 1)); return true;
    case SpvOpGroupNonUniformBallotBitCount: read_ballot_count(r); return true;
    case SpvOpGroupNonUniformBallotFindLSB: define_count(r, lc_trailing_zeros(b, ballot_operand(r, n))); return true;
    case SpvOpGroupNonUniformBallotFindMSB:
        define_count(r, lc_sub(b, lc_i32(b, 31), lc_leading_zeros(b, ballot_operand(r, n))));
        return true;
    case SpvOpGroupNonUniformShuffle:
    case SpvOpGroupNonUniformShuffleXor:
    case SpvOpGroupNonUniformShuffleUp:
    case SpvOpGroupNonUniformShuffleDown:
    case SpvOpGroupNonUniformQuadBroadcast:
    case SpvOpGroupNonUniformQuadSwap: read_shuffle(r); return true;
    case SpvOpGroupNonUniformRotateKHR: read_rotate(r); return true;
    default: return false;
    }
}

bool spirv_read_subgroup(struct spirv_reader *r)
{
    bool is_known = read_operation(r);
    r->info->uses_subgroups |= is_known;
    return is_known;
}
