#include "jit/compile.h"

#include "base/settings.h"
#include "jit/disk_cache.h"
#include "jit/ir/passes.h"
#include "jit/libraries.h"

#include <string.h>
#include <time.h>

/* NULL: out of memory. */
static const struct lc_function *build_function(const struct lc_code_request *request, struct lc_arena *arena)
{
    jmp_buf escape;
    arena->escape = &escape;
    if (setjmp(escape))
        return NULL;
    struct lc_builder *b = lc_builder_create(arena);
    request->emit(b, request->data);
    const struct lc_function *function = lc_optimise(b->function);
    /* Only afterwards, so that all CPU levels make the same decisions about unrolling and folding. */
    return lc_settings()->cpu == LC_CPU_SSE4 ? lc_optimise(lc_emulate_missing_instructions(function)) : function;
}

static double thread_time_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static bool compile_in(struct lc_arena *arena, const struct lc_code_request *request, struct lc_machine_code *code)
{
    const struct lc_backend *backend = lc_load_backend();
    if (!backend)
        return false;
    double start_ms = thread_time_ms();
    const struct lc_function *function = build_function(request, arena);
    if (function && lc_debug(LC_DEBUG_DUMP_IR))
        lc_print_function(stderr, request->name, function);

    double built_ms = thread_time_ms();
    struct lc_backend_request translation = {
        .name = request->name,
        .function = function,
        .cpu = lc_settings()->cpu,
        .generic = lc_debug(LC_DEBUG_NO_FAST_PATHS),
        .dump_ir = lc_debug(LC_DEBUG_DUMP_IR),
        .dump_asm = lc_debug(LC_DEBUG_DUMP_ASM),
    };
    struct lc_backend_error error = {"out of memory"};
    if (!function || !backend->compile(&translation, code, &error)) {
        lc_log_error("cannot compile %s code: %s", request->name, error.message);
        return false;
    }
    lc_log_debug("compiled %s: %u instructions in %.1f ms, %zu bytes by LLVM in %.1f ms", request->name,
                 function->body_count, built_ms - start_ms, code->size_B, thread_time_ms() - built_ms);
    return true;
}

/* The key of the request's code on disk, where code from other builds and settings may be. False: do not use it. */
static bool disk_key(const struct lc_code_request *request, struct lc_hash *key)
{
    const struct lc_settings *settings = lc_settings();
    if (!settings->cache_dir[0] || lc_debug(LC_DEBUG_DUMP_IR | LC_DEBUG_DUMP_ASM) || !lc_build_identity(key))
        return false;
    uint64_t words[] = {request->key.low, request->key.high, settings->cpu, lc_debug(LC_DEBUG_NO_FAST_PATHS)};
    *key = lc_hash_more(lc_hash_more(*key, words, sizeof words), request->name, strlen(request->name));
    return true;
}

bool lc_compile(const struct lc_code_request *request, struct lc_machine_code *code)
{
    const char *cache_dir = lc_settings()->cache_dir;
    struct lc_hash key;
    bool cached = disk_key(request, &key);
    if (cached && lc_disk_cache_load(cache_dir, key, code))
        return true;

    struct lc_arena arena = {0};
    bool compiled = compile_in(&arena, request, code);
    lc_arena_finish(&arena);
    if (compiled && cached)
        lc_disk_cache_store(cache_dir, key, code);
    return compiled;
}
