/* Accesses whose lanes lie at distances that are known at compile time. The elements that they touch fall into a few
 * runs; each run is one vector access, and shuffles carry the elements between runs and lanes. */
#include "jit/access/abi.h"
#include "jit/backend/llvm/access.h"

#include <string.h>

enum {
    MAX_RUNS = 4,
    MAX_GAP_EL = 7, /* untouched elements that a run may step over */
};

struct run {
    int64_t first_el;
    uint32_t length_el;
};

struct plan {
    int32_t lowest_B;
    int64_t lane_el[LC_LANES]; /* each lane's first element, from the lowest */
    struct run runs[MAX_RUNS];
    uint32_t run_count;
};

static bool add_to_runs(struct plan *plan, int64_t first_el, uint32_t count)
{
    struct run *run = plan->run_count ? &plan->runs[plan->run_count - 1] : NULL;
    if (!run || first_el > run->first_el + run->length_el + MAX_GAP_EL ||
        first_el + count - run->first_el > LC_LLVM_MAX_WIDTH) {
        if (plan->run_count == MAX_RUNS || (run && first_el < run->first_el + run->length_el))
            return false;
        run = &plan->runs[plan->run_count++];
        run->first_el = first_el;
    }
    run->length_el = (uint32_t)(first_el + count - run->first_el);
    return true;
}

static bool make_plan(struct lc_emitter *e, const struct lc_access *access, struct plan *plan)
{
    /* A masked vector access cannot be volatile. */
    if (!access->pattern || lc_llvm_width(access->base) > 1 || !e->fast_paths ||
        (access->mask && access->flags & LC_ACCESS_VOLATILE))
        return false;
    *plan = (struct plan){.lowest_B = INT32_MAX};
    for (uint32_t lane = 0; lane < LC_LANES; lane++)
        plan->lowest_B = LC_MIN(plan->lowest_B, access->pattern[lane]);
    for (uint32_t lane = 0; lane < LC_LANES; lane++) {
        int64_t distance_B = (int64_t)access->pattern[lane] - plan->lowest_B;
        if (distance_B % access->element_B || distance_B > INT32_MAX / 2)
            return false;
        plan->lane_el[lane] = distance_B / access->element_B;
    }
    for (int64_t next_el = 0; next_el != INT64_MAX;) {
        int64_t first_el = next_el;
        if (!add_to_runs(plan, first_el, access->count))
            return false;
        next_el = INT64_MAX;
        for (uint32_t lane = 0; lane < LC_LANES; lane++)
            if (plan->lane_el[lane] > first_el)
                next_el = LC_MIN(next_el, plan->lane_el[lane]);
    }
    return true;
}

/* Where in `run` a lane's first element is, or -1. */
static int32_t place_in_run(const struct plan *plan, const struct run *run, uint32_t lane)
{
    int64_t place = plan->lane_el[lane] - run->first_el;
    return place >= 0 && place < run->length_el ? (int32_t)place : -1;
}

/* For each element of `run`, a bit for each lane that touches it. */
static void find_users(const struct lc_access *access, const struct plan *plan, const struct run *run,
                       int32_t users[LC_LLVM_MAX_WIDTH])
{
    memset(users, 0, LC_LLVM_MAX_WIDTH * sizeof *users);
    for (uint32_t lane = 0; lane < LC_LANES; lane++) {
        int32_t place = place_in_run(plan, run, lane);
        for (uint32_t i = 0; place >= 0 && i < access->count; i++)
            users[(uint32_t)place + i] |= 1 << lane;
    }
}

/* The i1 vector of the elements that a lane of the access's mask touches. */
static LLVMValueRef element_mask(struct lc_emitter *e, const struct lc_access *access, const int32_t *users,
                                 uint32_t length_el)
{
    bool one_to_one = access->mask && length_el == LC_LANES;
    for (uint32_t i = 0; one_to_one && i < length_el; i++)
        one_to_one = users[i] == 1 << i;
    if (one_to_one)
        return lc_llvm_to_i1(e, access->mask);
    LLVMValueRef bits = LLVMBuildZExt(e->builder, lc_llvm_to_bits(e, access->mask), e->i32, "");
    LLVMValueRef hits =
        LLVMBuildAnd(e->builder, lc_llvm_splat(e, bits, length_el), lc_llvm_ints(e->i32, length_el, users), "");
    return LLVMBuildIsNotNull(e->builder, hits, "");
}

static LLVMValueRef run_pointer(struct lc_emitter *e, const struct lc_access *access, const struct plan *plan,
                                const struct run *run)
{
    /* The lowest lane's offset is formed in 32 bits, as it would be in a vector; the others then cannot wrap. */
    LLVMValueRef offset = access->offset;
    if (plan->lowest_B)
        offset = LLVMBuildAdd(e->builder, offset, lc_llvm_int(e->i32, (uint64_t)plan->lowest_B), "");
    return lc_llvm_offset_pointer(e, access->base, offset, access->displacement_B + run->first_el * access->element_B);
}

static bool works_on_tiles(const struct lc_emitter *e)
{
    for (struct lc_construct *around = lc_construct_around(e->instr); around;
         around = lc_construct_around(around->open))
        if (around->kind == LC_OP_LOOP && lc_llvm_holds_barrier(e, around))
            return true;
    return false;
}

/* A compute shader's row of whole cache lines is most likely a part of a stream, which later subgroups go on with. */
static void prefetch_stream(struct lc_emitter *e, const struct lc_access *access, const struct plan *plan)
{
    const struct run *run = &plan->runs[0];
    if (!(access->flags & LC_ACCESS_OFTEN_IN_ROWS) || access->flags & LC_ACCESS_CONSTANT || plan->run_count > 1 ||
        works_on_tiles(e))
        return;
    for (uint32_t at_B = 0; at_B + LC_CACHE_LINE_B <= run->length_el * access->element_B; at_B += LC_CACHE_LINE_B)
        lc_llvm_prefetch(e,
                         lc_llvm_offset_pointer(e, run_pointer(e, access, plan, run), NULL, LC_STREAM_AHEAD_B + at_B));
}

static LLVMValueRef load_run(struct lc_emitter *e, const struct lc_access *access, const struct plan *plan,
                             const struct run *run)
{
    LLVMTypeRef type = LLVMVectorType(access->element, run->length_el);
    LLVMValueRef pointer = run_pointer(e, access, plan, run);
    if (!access->mask)
        return lc_llvm_plain_load(e, access, type, pointer);
    int32_t users[LC_LLVM_MAX_WIDTH];
    find_users(access, plan, run, users);
    return lc_llvm_intrinsic(
        e, (struct lc_llvm_intrinsic){
               "llvm.masked.load",
               {type, e->pointer},
               {pointer, lc_llvm_int(e->i32, 1), element_mask(e, access, users, run->length_el), LLVMConstNull(type)},
           });
}

static bool lanes_overlap(const struct lc_access *access, const struct plan *plan)
{
    for (uint32_t lane = 0; lane < LC_LANES; lane++)
        for (uint32_t other = 0; other < lane; other++)
            if (plan->lane_el[lane] < plan->lane_el[other] + access->count &&
                plan->lane_el[other] < plan->lane_el[lane] + access->count)
                return true;
    return false;
}

/* Without a masked instruction for the elements, LLVM would branch for each. */
static bool can_mask(const struct lc_emitter *e, const struct lc_access *access)
{
    return e->cpu->cheap_masks || (e->cpu->masked_accesses && access->element_B >= 4);
}

bool lc_llvm_suits_stride(struct lc_emitter *e, const struct lc_access *access, uint64_t stride_B)
{
    return can_mask(e, access) && e->fast_paths && !(access->flags & LC_ACCESS_VOLATILE) &&
           stride_B % access->element_B == 0 && stride_B / access->element_B >= access->count &&
           stride_B / access->element_B <= LC_MAX_ACCESS_COUNT;
}

bool lc_llvm_load_pattern(struct lc_emitter *e, struct lc_access *access)
{
    struct plan plan;
    if (!make_plan(e, access, &plan) || (access->mask && !can_mask(e, access)))
        return false;
    prefetch_stream(e, access, &plan);
    for (uint32_t r = 0; r < plan.run_count; r++) {
        LLVMValueRef elements = load_run(e, access, &plan, &plan.runs[r]);
        for (uint32_t i = 0; i < access->count; i++) {
            int32_t sources[LC_LANES], blend[LC_LANES];
            for (uint32_t lane = 0; lane < LC_LANES; lane++) {
                int32_t place = place_in_run(&plan, &plan.runs[r], lane);
                sources[lane] = place < 0 ? -1 : place + (int32_t)i;
                blend[lane] = (int32_t)(place < 0 ? lane : LC_LANES + lane);
            }
            LLVMValueRef part = lc_llvm_shuffle(e, elements, NULL, LC_LANES, sources);
            access->values[i] = r ? lc_llvm_shuffle(e, access->values[i], part, LC_LANES, blend) : part;
        }
    }
    /* A lane that is masked off may share an element with one that is not. */
    for (uint32_t i = 0; access->mask && lanes_overlap(access, &plan) && i < access->count; i++)
        access->values[i] = LLVMBuildSelect(e->builder, lc_llvm_to_i1(e, access->mask), access->values[i],
                                            LLVMConstNull(LLVMTypeOf(access->values[i])), "");
    return true;
}

/* Each stretch of elements that have users, by itself. */
static void store_stretches(struct lc_emitter *e, const struct lc_access *access, const int32_t *users,
                            LLVMValueRef elements, LLVMValueRef pointer)
{
    for (uint32_t first = 0, length_el = lc_llvm_width(elements), end; first < length_el; first = end + 1) {
        for (end = first; end < length_el && users[end];)
            end++;
        if (end > first)
            lc_llvm_plain_store(e, access, lc_llvm_slice(e, elements, first, end - first),
                                lc_llvm_offset_pointer(e, pointer, NULL, (int64_t)first * access->element_B));
    }
}

/* `all` is the values' vectors, end to end. */
static void store_run(struct lc_emitter *e, const struct lc_access *access, const struct plan *plan,
                      const struct run *run, LLVMValueRef all)
{
    int32_t users[LC_LLVM_MAX_WIDTH], sources[LC_LLVM_MAX_WIDTH] = {0};
    find_users(access, plan, run, users);
    bool has_gaps = false;
    for (uint32_t i = 0; i < run->length_el; i++) {
        uint32_t lane = users[i] ? lc_log2((uint32_t)users[i]) : 0;
        sources[i] = users[i] ? ((int32_t)i - place_in_run(plan, run, lane)) * LC_LANES + (int32_t)lane : -1;
        has_gaps |= !users[i];
    }
    LLVMValueRef elements = lc_llvm_shuffle(e, all, NULL, run->length_el, sources);
    LLVMValueRef pointer = run_pointer(e, access, plan, run);
    if (!access->mask && (!has_gaps || !e->cpu->cheap_masks))
        store_stretches(e, access, users, elements, pointer);
    else
        lc_llvm_intrinsic(
            e, (struct lc_llvm_intrinsic){
                   "llvm.masked.store",
                   {LLVMTypeOf(elements), e->pointer},
                   {elements, pointer, lc_llvm_int(e->i32, 1), element_mask(e, access, users, run->length_el)},
               });
}

static void store_runs(struct lc_emitter *e, const struct lc_access *access, const struct plan *plan)
{
    LLVMValueRef parts[LC_MAX_ACCESS_COUNT];
    for (uint32_t i = 0; i < LC_MAX_ACCESS_COUNT; i++)
        parts[i] = access->values[LC_MIN(i, access->count - 1)];
    LLVMValueRef all = lc_llvm_concat(e, parts, access->count == 3 ? 4 : access->count);
    for (uint32_t r = 0; r < plan->run_count; r++)
        store_run(e, access, plan, &plan->runs[r], all);
}

/* AVX2's masked store is microcode on AMD's processors, and most masks are full. */
static void store_runs_unmasked_if_full(struct lc_emitter *e, const struct lc_access *access, const struct plan *plan)
{
    struct lc_access unmasked = *access;
    unmasked.mask = NULL;
    LLVMBasicBlockRef full = lc_llvm_block(e), partial = lc_llvm_block(e), done = lc_llvm_block(e);
    LLVMValueRef has_all =
        LLVMBuildICmp(e->builder, LLVMIntEQ, lc_llvm_to_bits(e, access->mask), LLVMConstAllOnes(e->i16), "");
    LLVMBuildCondBr(e->builder, has_all, full, partial);
    lc_llvm_enter(e, full);
    store_runs(e, &unmasked, plan);
    LLVMBuildBr(e->builder, done);
    lc_llvm_enter(e, partial);
    store_runs(e, access, plan);
    LLVMBuildBr(e->builder, done);
    lc_llvm_enter(e, done);
}

bool lc_llvm_store_pattern(struct lc_emitter *e, const struct lc_access *access)
{
    struct plan plan;
    if (!make_plan(e, access, &plan) || (access->mask && (!can_mask(e, access) || lanes_overlap(access, &plan))))
        return false;
    prefetch_stream(e, access, &plan);
    if (access->mask && e->cpu->masked_accesses && !e->cpu->cheap_masks)
        store_runs_unmasked_if_full(e, access, &plan);
    else
        store_runs(e, access, &plan);
    return true;
}
