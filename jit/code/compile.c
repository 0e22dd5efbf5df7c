#include "jit/code/compile.h"

#include "base/settings.h"
#include "jit/code/cache.h"
#include "jit/code/libraries.h"
#include "jit/ir/passes.h"
#include "memory/mapping.h"

#include <stdlib.h>
#include <time.h>

/* NULL: out of memory. */
static const struct lc_function *build_function(const struct lc_code_request *request, enum lc_cpu_level cpu,
                                                struct lc_arena *arena)
{
    jmp_buf escape;
    arena->escape = &escape;
    if (setjmp(escape))
        return NULL;
    struct lc_builder *b = lc_builder_create(arena);
    request->emit(b, request->data);
    const struct lc_function *function = lc_optimise(b->function);
    /* Only afterwards, so that all CPU levels make the same decisions about unrolling and folding. */
    return cpu == LC_CPU_SSE4 ? lc_optimise(lc_emulate_missing_instructions(function)) : function;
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

static bool compile_in(struct lc_arena *arena, const struct lc_code_request *request, enum lc_cpu_level cpu,
                       struct lc_machine_code *code, struct lc_stopwatch *stopwatch)
{
    struct lc_lap lap = lc_lap_start(stopwatch, LC_ACTIVITY_LOAD_LLVM, NULL);
    const struct lc_backend *backend = lc_load_backend();
    lc_lap_stop(&lap);
    if (!backend)
        return false;
    double start_ms = thread_time_ms();
    lap = lc_lap_start(stopwatch, LC_ACTIVITY_BUILD_IR, request->name);
    const struct lc_function *function = build_function(request, cpu, arena);
    lc_lap_stop(&lap);
    if (function && lc_debug(LC_DEBUG_DUMP_IR))
        lc_print_function(stderr, request->name, function);

    double built_ms = thread_time_ms();
    struct lc_backend_request translation = {
        .name = request->name,
        .function = function,
        .cpu = cpu,
        .generic = lc_debug(LC_DEBUG_NO_FAST_PATHS),
        .dump_ir = lc_debug(LC_DEBUG_DUMP_IR),
        .dump_asm = lc_debug(LC_DEBUG_DUMP_ASM),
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

bool lc_compile_for(const struct lc_code_request *request, enum lc_cpu_level cpu, struct lc_machine_code *code,
                    struct lc_stopwatch *stopwatch)
{
    struct lc_arena arena = {0};
    bool compiled = compile_in(&arena, request, cpu, code, stopwatch);
    lc_arena_finish(&arena);
    return compiled;
}

static struct lc_code_record *compile_anew(const struct lc_code_request *request, struct lc_hash key,
                                           struct lc_stopwatch *stopwatch)
{
    struct lc_machine_code code;
    if (!lc_compile_for(request, lc_settings()->cpu, &code, stopwatch))
        return NULL;
    struct lc_code_record *record = lc_code_record_create(key, &code);
    free(code.bytes);
    if (!record)
        lc_log_error("cannot compile %s code: out of memory", request->name);
    return record;
}

struct lc_code_record *lc_compile(const struct lc_code_request *request, struct lc_archives *archives,
                                  struct lc_stopwatch *stopwatch)
{
    struct lc_hash key = {0};
    if (!lc_cache_key(request->name, request->key, &key))
        return compile_anew(request, key, stopwatch);

    struct lc_lap lap = lc_lap_start(stopwatch, LC_ACTIVITY_READ_CACHE, request->name);
    struct lc_code_record *record = lc_cache_find(archives, key);
    lc_lap_stop(&lap);
    if (!record && (record = compile_anew(request, key, stopwatch)))
        lc_cache_add(archives, record);
    return record;
}
