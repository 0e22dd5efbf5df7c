#include "jit/code/compile.h"

#include "jit/code/libraries.h"
#include "jit/ir/passes.h"
#include "memory/mapping.h"

#include <stdlib.h>
#include <time.h>

/* NULL: out of memory. */
static const struct lc_function *build_function(const struct lc_code_request *request,
                                                const struct lc_code_options *options, struct lc_arena *arena)
{
    jmp_buf escape;
    arena->escape = &escape;
    if (setjmp(escape))
        return NULL;
    struct lc_builder *b = lc_builder_create(arena, options);
    request->emit(b, request->data);
    const struct lc_function *function = lc_optimise(b->function);
    /* Only afterwards, so that all CPU levels make the same decisions about unrolling and folding. */
    return options->cpu->fused_multiply_add ? function : lc_optimise(lc_emulate_missing_instructions(function));
}

static double thread_time_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

/* LLVM is of no more use to the process once it has run out, so it is not started when that is likely. */
static bool has_room_for_llvm(const struct lc_function *function)
{
    enum { LEAST_B = 32 << 20, INSTRUCTION_B = 4 << 10 };
    return lc_mapping_would_fit(LEAST_B + (uint64_t)function->body_count * INSTRUCTION_B);
}

static bool compile_in(struct lc_arena *arena, const struct lc_compiler *compiler,
                       const struct lc_code_request *request, struct lc_machine_code *code)
{
    struct lc_stopwatch *stopwatch = compiler->stopwatch;
    struct lc_lap lap = lc_lap_start(stopwatch, LC_ACTIVITY_LOAD_LLVM, NULL);
    const struct lc_backend *backend = lc_load_backend();
    lc_lap_stop(&lap);
    if (!backend)
        return false;
    double start_ms = thread_time_ms();
    lap = lc_lap_start(stopwatch, LC_ACTIVITY_BUILD_IR, request->name);
    const struct lc_function *function = build_function(request, &compiler->options, arena);
    lc_lap_stop(&lap);
    if (function && compiler->debug & LC_DEBUG_DUMP_IR)
        lc_print_function(stderr, request->name, function, NULL);

    double built_ms = thread_time_ms();
    struct lc_backend_request translation = {
        .name = request->name,
        .function = function,
        .dump_ir = compiler->debug & LC_DEBUG_DUMP_IR,
        .dump_asm = compiler->debug & LC_DEBUG_DUMP_ASM,
    };
    struct lc_backend_error error = {"out of memory"};
    lap = lc_lap_start(stopwatch, LC_ACTIVITY_RUN_LLVM, request->name);
    bool compiled = function && has_room_for_llvm(function) && backend->compile(&translation, code, &error);
    lc_lap_stop(&lap);
    if (!compiled) {
        lc_log_error("cannot compile %s code: %s", request->name, error.message);
        return false;
    }
    lc_log_debug("compiled %s: %u instructions in %.1f ms, %zu bytes by LLVM in %.1f ms", request->name,
                 function->body_count, built_ms - start_ms, code->size_B, thread_time_ms() - built_ms);
    return true;
}

bool lc_compile_anew(const struct lc_compiler *compiler, const struct lc_code_request *request,
                     struct lc_machine_code *code)
{
    struct lc_arena arena = {0};
    bool compiled = compile_in(&arena, compiler, request, code);
    lc_arena_finish(&arena);
    return compiled;
}

static struct lc_code_record *compile_record(const struct lc_compiler *compiler, const struct lc_code_request *request,
                                             struct lc_hash key, struct lc_hash owner)
{
    struct lc_machine_code code;
    if (!lc_compile_anew(compiler, request, &code))
        return NULL;
    struct lc_code_record *record = lc_code_record_create(key, owner, &code);
    free(code.bytes);
    if (!record)
        lc_log_error("cannot compile %s code: out of memory", request->name);
    return record;
}

struct lc_code_record *lc_compile(const struct lc_compiler *compiler, const struct lc_caches *caches,
                                  const struct lc_code_request *request, struct lc_hash owner)
{
    struct lc_hash key = {0};
    if (!lc_cache_key(caches, &compiler->options, request->name, request->key, &key))
        return compile_record(compiler, request, key, owner);

    struct lc_lap lap = lc_lap_start(compiler->stopwatch, LC_ACTIVITY_READ_CACHE, request->name);
    struct lc_code_record *record = request->cache_user ? lc_cache_user_find(request->cache_user, key) : NULL;
    if (!record)
        record = lc_cache_load(caches, key);
    lc_lap_stop(&lap);
    if (!record && (record = compile_record(compiler, request, key, owner)))
        lc_cache_store(caches, record);
    return record;
}
