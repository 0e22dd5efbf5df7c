#include "sampler/routines/routines.h"

#include "base/util.h"
#include "jit/code/pipeline_cache.h"
#include "sampler/fetch/operation.h"

#include <stdlib.h>
#include <string.h>

/* A thread's cache knows a routine by the view's class and by its use: the operation's bits and the sampler's class. */
enum { SAMPLER_CLASS_SHIFT = 32 };

static const uint64_t key_multiplier = 0x9e3779b97f4a7c15;

struct lc_routine_library {
    struct lc_code_set *code;
    atomic_bool failed;
};

struct lc_routine_library *lc_routine_library_create(struct lc_jit *jit)
{
    struct lc_routine_library *library = calloc(1, sizeof *library);
    if (!library)
        return NULL;
    library->code = lc_code_set_create(jit);
    if (!library->code) {
        free(library);
        return NULL;
    }
    return library;
}

void lc_routine_library_destroy(struct lc_routine_library *library)
{
    if (!library)
        return;
    lc_code_set_destroy(library->code);
    free(library);
}

bool lc_routine_library_failed(const struct lc_routine_library *library)
{
    return library->failed;
}

/* ---- How routines are called ---- */

enum { UNIFORM_ARGS = 2 }; /* the view and the sampler; the operands that are present follow */

static void set_types(enum lc_type *types, uint32_t count, enum lc_type type)
{
    for (uint32_t i = 0; i < count; i++)
        types[i] = type;
}

/* Leaves those that are absent LC_VOID. */
static void list_operands(union lc_image_op op, enum lc_type types[LC_OPERAND_COUNT])
{
    enum lc_type number = lc_image_op_uses_sampler(op) ? LC_F32 : LC_I32;
    bool cube = op.dim == LC_DIM_CUBE, writes = op.kind == LC_IMAGE_WRITE || op.kind == LC_IMAGE_ATOMIC;
    bool has_layer = op.arrayed && op.kind != LC_IMAGE_QUERY_LOD && (!cube || number == LC_F32);
    uint32_t positions = cube ? 3 : lc_image_op_axes(op);

    set_types(types, LC_OPERAND_COUNT, LC_VOID);
    set_types(&types[LC_OPERAND_COORD], positions + has_layer, number);
    set_types(&types[LC_OPERAND_LOD], op.lod_mode == LC_LOD_BIAS || op.lod_mode == LC_LOD_EXPLICIT, number);
    set_types(&types[LC_OPERAND_MIN_LOD], op.has_min_lod, LC_F32);
    set_types(&types[LC_OPERAND_REFERENCE], op.compare, LC_F32);
    set_types(&types[LC_OPERAND_SAMPLE], op.multisampled, LC_I32);
    set_types(&types[LC_OPERAND_DDX], op.lod_mode == LC_LOD_GRADIENT ? positions : 0, LC_F32);
    set_types(&types[LC_OPERAND_DDY], op.lod_mode == LC_LOD_GRADIENT ? positions : 0, LC_F32);
    set_types(&types[LC_OPERAND_OFFSET], op.has_offset ? lc_image_op_axes(op) : 0, LC_I32);
    set_types(&types[LC_OPERAND_TEXEL], writes ? 4 : 0, LC_I32);
}

enum { RESIDENT_RESULT = 4, MAX_RESULTS };
static const enum lc_type result_types[MAX_RESULTS] = {LC_I32, LC_I32, LC_I32, LC_I32, LC_BOOL};

static uint32_t result_count(union lc_image_op op)
{
    return op.kind == LC_IMAGE_WRITE ? 0 : RESIDENT_RESULT + op.wants_residency;
}

static void emit_routine(struct lc_builder *b, const void *data)
{
    const struct lc_routine_key *key = data;
    lc_value view = lc_uniform_param(b, LC_I64);
    lc_value sampler = lc_uniform_param(b, LC_I64);
    enum lc_type types[LC_OPERAND_COUNT];
    list_operands(key->op, types);
    lc_value operands[LC_OPERAND_COUNT];
    for (uint32_t i = 0; i < LC_OPERAND_COUNT; i++)
        operands[i] = types[i] == LC_VOID ? NULL : lc_varying_param(b, types[i]);

    struct lc_image_result result = lc_emit_image_operation(b, key, view, sampler, operands);
    const lc_value results[] = {result.texel[0], result.texel[1], result.texel[2], result.texel[3], result.resident};
    lc_return(b, result_count(key->op), results);
}

static struct lc_code_request request_routine(struct lc_routine_key *key)
{
    static const char *const names[] = {
        [LC_IMAGE_SAMPLE] = "image_sample", [LC_IMAGE_GATHER] = "image_gather",
        [LC_IMAGE_FETCH] = "image_fetch",   [LC_IMAGE_WRITE] = "image_write",
        [LC_IMAGE_ATOMIC] = "image_atomic", [LC_IMAGE_QUERY_LOD] = "image_query_lod",
    };
    lc_routine_key_normalize(key);
    return (struct lc_code_request){names[key->op.kind], lc_hash(key, sizeof *key), emit_routine, key};
}

struct lc_code_set *lc_foresee_routine(struct lc_routine_library *library, const struct lc_sampling *sampling,
                                       const struct lc_bindings *bindings, struct lc_routine_key *key,
                                       struct lc_code_request *request)
{
    *key = (struct lc_routine_key){.op.bits = sampling->op_bits};
    if (!lc_routine_key_from_names(key, lc_bound_descriptor(bindings, sampling->image)->view_class,
                                   lc_bound_descriptor(bindings, sampling->sampler)->sampler.class))
        return NULL;
    *request = request_routine(key);
    return library->code;
}

static const void *compile_routine(struct lc_routine_library *library, struct lc_routine_key *key,
                                   struct lc_cache_user *user)
{
    struct lc_code_request request = request_routine(key);
    request.cache_user = user;
    request.interrupts_shader = true;
    const void *routine = lc_code_get(library->code, &request);
    if (!routine)
        library->failed = true;
    return routine;
}

/* NULL stands for a routine that does nothing and returns zeros. */
static const void *find_routine(struct lc_thread_context *context, uint64_t view_class, uint64_t use,
                                struct lc_cache_user *user)
{
    struct lc_routine_key key = {.op.bits = (uint32_t)use};
    bool is_valid = lc_routine_key_from_names(&key, view_class, (uint32_t)(use >> SAMPLER_CLASS_SHIFT));
    struct lc_routine_library *library = context->routine_library;
    const void *routine = is_valid ? compile_routine(library, &key, user) : NULL;
    uint64_t slot = ((view_class * key_multiplier + use) * key_multiplier) >> (64 - lc_log2(LC_ROUTINE_CACHE_SIZE));
    context->routine_cache[slot] = (struct lc_routine_cache_entry){view_class, use, routine};
    if (user)
        user->routines[slot] = routine;
    return routine;
}

void lc_routine_library_attach(struct lc_routine_library *library, struct lc_thread_context *context)
{
    context->find_routine = find_routine;
    context->routine_library = library;
    memset(context->routine_cache, 0, sizeof context->routine_cache);
    for (uint32_t i = 0; i < LC_BLOCK_CACHE_SIZE; i++)
        context->block_cache[i].tag = 0;
}

/* ---- The calling side ---- */

static lc_value emit_use(struct lc_builder *b, union lc_image_op op, lc_value sampler_class)
{
    if (!sampler_class)
        return lc_i64(b, op.bits);
    return lc_or_imm(b, lc_shl_imm(b, lc_uconvert(b, LC_I64, sampler_class), SAMPLER_CLASS_SHIFT), op.bits);
}

/* The routine that the user last asked for in this slot. Without a user, it is the thread's own, at `entry`. */
static lc_value emit_users_routine(struct lc_builder *b, lc_value user, lc_value slot, const struct lc_address *entry)
{
    lc_value routines = lc_add_imm(b, user, offsetof(struct lc_cache_user, routines));
    lc_value address =
        lc_select(b, lc_eq_imm(b, user, 0),
                  lc_add_imm(b, entry->base, offsetof(struct lc_thread_context, routine_cache[0].routine)),
                  lc_add(b, routines, lc_mul_imm(b, slot, sizeof(void *))));
    return lc_load(b, &(struct lc_address){.base = address}, LC_I64);
}

static lc_value emit_lookup(struct lc_builder *b, lc_value view_class, lc_value use, lc_value user)
{
    lc_value context = lc_thread_context(b);
    lc_value multiplier = lc_i64(b, key_multiplier);
    lc_value hash = lc_mul(b, lc_add(b, lc_mul(b, view_class, multiplier), use), multiplier);
    lc_value slot = lc_ushr_imm(b, hash, 64 - lc_log2(LC_ROUTINE_CACHE_SIZE));
    struct lc_address entry = {
        .base = lc_add(b, context, lc_mul_imm(b, slot, sizeof(struct lc_routine_cache_entry))),
        .displacement_B = offsetof(struct lc_thread_context, routine_cache),
    };
    lc_value cached[3]; /* the entry's members */
    lc_load_many(b, &entry, LC_I64, LC_COUNT(cached), cached);

    struct lc_local *routine = lc_variable(b, cached[2]);
    lc_value is_missing = lc_or(b, lc_ne(b, cached[0], view_class), lc_ne(b, cached[1], use));
    if (user)
        is_missing = lc_or(b, is_missing, lc_ne(b, emit_users_routine(b, user, slot, &entry), cached[2]));
    lc_if_rarely(b, is_missing);
    lc_value find = LC_FIELD(b, LC_I64, context, struct lc_thread_context, find_routine);
    lc_set(b, routine,
           lc_call_host(b, LC_I64, find, 4, (lc_value[]){context, view_class, use, user ? user : lc_i64(b, 0)}));
    lc_end(b);
    return lc_get(b, routine);
}

static void emit_call(struct lc_builder *b, const struct lc_image_access *access, lc_value routine,
                      const lc_value objects[UNIFORM_ARGS], lc_value *results)
{
    lc_value args[UNIFORM_ARGS + LC_OPERAND_COUNT] = {objects[0], objects[1]};
    uint32_t arg_count = UNIFORM_ARGS;
    enum lc_type types[LC_OPERAND_COUNT];
    list_operands(access->op, types);
    for (uint32_t i = 0; i < LC_OPERAND_COUNT; i++) {
        if (types[i] != LC_VOID)
            args[arg_count++] = lc_bitcast(b, types[i], access->operands[i] ? access->operands[i] : lc_i32(b, 0));
    }
    struct lc_call call = {
        .routine = routine,
        .uniform_count = UNIFORM_ARGS,
        .arg_count = arg_count,
        .args = args,
        .result_count = result_count(access->op),
        .result_types = result_types,
        .has_effects = access->op.kind == LC_IMAGE_WRITE || access->op.kind == LC_IMAGE_ATOMIC,
    };
    lc_call(b, &call, results);
}

static struct lc_image_result emit_access(struct lc_builder *b, const struct lc_image_access *access,
                                          struct lc_image_object view, struct lc_image_object sampler)
{
    enum lc_image_op_kind kind = access->op.kind;
    if (kind == LC_IMAGE_QUERY_SIZE || kind == LC_IMAGE_QUERY_LEVELS || kind == LC_IMAGE_QUERY_SAMPLES)
        return lc_emit_view_query(b, access, view);

    struct lc_local *variables[MAX_RESULTS];
    for (uint32_t i = 0; i < MAX_RESULTS; i++)
        variables[i] = lc_variable(b, i == RESIDENT_RESULT ? lc_bool(b, true) : lc_i32(b, 0));
    lc_value routine = emit_lookup(b, view.class, emit_use(b, access->op, sampler.class), access->cache_user);
    lc_if_rarely(b, lc_eq_imm(b, routine, 0));
    lc_else(b);
    lc_value results[MAX_RESULTS];
    emit_call(b, access, routine, (lc_value[]){view.data, sampler.data ? sampler.data : lc_i64(b, 0)}, results);
    for (uint32_t i = 0; i < result_count(access->op); i++)
        lc_set(b, variables[i], results[i]);
    lc_end(b);

    struct lc_image_result result = {.resident = lc_get(b, variables[RESIDENT_RESULT])};
    for (uint32_t c = 0; c < 4; c++)
        result.texel[c] = lc_get(b, variables[c]);
    return result;
}

const struct lc_image_emitters lc_routine_emitters = {.access = emit_access};
