#include "jit/code/compile.h"

#include "base/fork.h"
#include "base/thread.h"
#include "jit/access/abi.h"
#include "jit/code/libraries.h"
#include "jit/lower/lower.h"
#include "memory/mapping.h"

#include <stdlib.h>
#include <time.h>

enum {
    /* The rest of a thread's stack is for what calls a shader, and for what the shader calls. */
    MAX_FRAME_B = LC_THREAD_STACK_B - (2 << 20),
    /* LLVM recurses along chains of values, which are no longer than the function. */
    LLVM_STACK_PER_INSTRUCTION_B = 512,
    MAX_LLVM_STACK_B = 96 << 20,
};

struct job {
    const struct lc_compiler *compiler;
    const struct lc_code_request *request;
    const struct lc_backend *backend;
    struct lc_arena arena;
    const struct lc_function *function; /* NULL: out of memory */
    struct lc_machine_code *code;
    struct lc_backend_error error;
    bool compiled;
    double build_ms, translate_ms;
};

static double thread_time_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec * 1e3 + (double)now.tv_nsec / 1e6;
}

static const struct lc_function *build_function(struct job *job)
{
    jmp_buf escape;
    job->arena.escape = &escape;
    if (setjmp(escape))
        return NULL;
    const struct lc_code_options *options = &job->compiler->options;
    struct lc_builder *b = lc_builder_create(&job->arena, options);
    job->request->emit(b, job->request->data);
    /* Lowering comes last, so that all CPU levels make the same decisions about unrolling and folding. */
    return lc_lower(lc_optimise(b->function));
}

static void *build(void *data)
{
    struct job *job = data;
    double start_ms = thread_time_ms();
    job->function = build_function(job);
    job->build_ms = thread_time_ms() - start_ms;
    return NULL;
}

/* The C library reserves a heap for each thread. Where there was no room for one, it maps a page for each allocation.
 */
static bool allocates_by_pages(void)
{
    enum { PAGE_B = 4096 };
    void *first = malloc(1), *second = malloc(1);
    bool alike = (uintptr_t)first % PAGE_B == (uintptr_t)second % PAGE_B;
    free(first);
    free(second);
    return alike;
}

/* LLVM is of no more use to the process once it has run out, so it is not started when that is likely. */
static bool has_room_for_llvm(const struct lc_function *function)
{
    enum { LEAST_B = 32 << 20, FOR_A_HEAP_B = 128 << 20, INSTRUCTION_B = 4 << 10 };
    uint64_t base_B = allocates_by_pages() ? FOR_A_HEAP_B : LEAST_B;
    return lc_mapping_would_fit(base_B + (uint64_t)function->body_count * INSTRUCTION_B);
}

static void *translate(void *data)
{
    struct job *job = data;
    double start_ms = thread_time_ms();
    const struct lc_backend_request translation = {
        .name = job->request->name,
        .function = job->function,
        .max_frame_B = MAX_FRAME_B,
        .dump_ir = job->compiler->debug & LC_DEBUG_DUMP_IR,
        .dump_asm = job->compiler->debug & LC_DEBUG_DUMP_ASM,
    };
    struct lc_fork_delay delay;
    lc_delay_forks(&delay);
    job->compiled = has_room_for_llvm(job->function) && job->backend->compile(&translation, job->code, &job->error);
    lc_allow_forks(&delay);
    job->translate_ms = thread_time_ms() - start_ms;
    return NULL;
}

/* A step has a stack to itself, of at least `stack_B`, unless the process can start no more threads. */
static void run_step(struct job *job, enum lc_activity activity, void *(*step)(void *job), uint64_t stack_B)
{
    struct lc_lap lap = lc_lap_start(job->compiler->stopwatch, activity, job->request->name);
    bool has_stack = !job->request->interrupts_shader && stack_B <= LC_THREAD_STACK_B;
    if (has_stack || !lc_thread_call("lacuna-compile", LC_MAX(stack_B, (uint64_t)LC_THREAD_STACK_B), step, job))
        step(job);
    lc_lap_stop(&lap);
}

static void compile(struct job *job)
{
    const char *name = job->request->name;
    run_step(job, LC_ACTIVITY_BUILD_IR, build, 0);
    if (job->function) {
        if (job->compiler->debug & LC_DEBUG_DUMP_IR)
            lc_print_function(stderr, name, job->function, NULL);
        uint64_t stack_B = (uint64_t)job->function->body_count * LLVM_STACK_PER_INSTRUCTION_B;
        run_step(job, LC_ACTIVITY_RUN_LLVM, translate, LC_MIN(stack_B, (uint64_t)MAX_LLVM_STACK_B));
    }
    if (job->compiled)
        lc_log_debug("compiled %s: %u instructions in %.1f ms, %zu bytes by LLVM in %.1f ms", name,
                     job->function->body_count, job->build_ms, job->code->size_B, job->translate_ms);
    else
        lc_log_error("cannot compile %s code: %s", name, job->error.message);
}

bool lc_compile_anew(const struct lc_compiler *compiler, const struct lc_code_request *request,
                     struct lc_machine_code *code)
{
    struct lc_lap lap = lc_lap_start(compiler->stopwatch, LC_ACTIVITY_LOAD_LLVM, NULL);
    struct job job = {compiler, request, lc_load_backend(), .code = code, .error = {"out of memory"}};
    lc_lap_stop(&lap);
    if (job.backend)
        compile(&job);
    lc_arena_finish(&job.arena);
    return job.compiled;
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
