/* Drives LLVM: one context and one module for each function, a short list of passes, and the code generator. */
#include "jit/backend/llvm/emitter.h"
#include "jit/backend/llvm/link.h"
#include "jit/backend/llvm/manners.h"

#include <llvm-c/Analysis.h>
#include <llvm-c/Support.h>
#include <llvm-c/Target.h>
#include <llvm-c/TargetMachine.h>
#include <llvm-c/Transforms/PassBuilder.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>

#ifdef __x86_64__
#define TRIPLE "x86_64-unknown-linux-gnu"
#define TARGET "x86-64"
#define INITIALIZE(part) LLVMInitializeX86##part()
#else
#define TRIPLE "aarch64-unknown-linux-gnu"
#define TARGET "aarch64"
#define INITIALIZE(part) LLVMInitializeAArch64##part()
#endif

/* Our own passes have folded, merged and unrolled. What is left is to make phis of the slots, and to tidy up. */
#define PASSES "function(mem2reg,early-cse,simplifycfg,loop-mssa(licm),early-cse)"

enum { MAX_IDLE_MACHINES = 8 };

/* Code is built for a level, not for a model, so that it can be cached across machines. */
static const struct {
    const char *cpu, *features;
} targets[] = {
    [LC_CPU_NEON] = {"generic", "+neon"},
    [LC_CPU_SSE4] = {"x86-64-v2", ""},
    [LC_CPU_AVX2] = {"x86-64-v3", "+fast-gather,+fast-variable-crosslane-shuffle,+fast-variable-perlane-shuffle"},
    [LC_CPU_AVX512] = {"x86-64-v4", "-prefer-256-bit"},
};

/* A target machine takes a millisecond to set up, and serves one thread at a time, so idle ones are kept. */
static struct {
    pthread_once_t once;
    pthread_mutex_t mutex;
    LLVMTargetRef target;
    atomic_bool broken; /* LLVM has given up, and may have left its globals half made or locked */
    struct {
        LLVMTargetMachineRef machines[MAX_IDLE_MACHINES];
        uint32_t count;
    } idle[LC_COUNT(targets)];
} llvm = {.once = PTHREAD_ONCE_INIT, .mutex = PTHREAD_MUTEX_INITIALIZER};

static void set_up_llvm(void *unused)
{
    lc_llvm_catch_failures();
    INITIALIZE(TargetInfo);
    INITIALIZE(Target);
    INITIALIZE(TargetMC);
    INITIALIZE(AsmPrinter);
    llvm.target = LLVMGetTargetFromName(TARGET);
#ifdef __x86_64__
    /* These passes gain nothing here, and the first takes quadratic time. This LLVM is ours alone. */
    static const char *const options[] = {"", "-disable-x86-domain-reassignment", "-x86-cmov-converter=false"};
    LLVMParseCommandLineOptions(LC_COUNT(options), options, "");
#endif
}

static void set_up_guarded(void)
{
    llvm.broken = lc_llvm_attempt(set_up_llvm, NULL) != NULL;
}

static LLVMTargetMachineRef take_machine(enum lc_cpu_level cpu)
{
    pthread_mutex_lock(&llvm.mutex);
    LLVMTargetMachineRef machine = llvm.idle[cpu].count ? llvm.idle[cpu].machines[--llvm.idle[cpu].count] : NULL;
    pthread_mutex_unlock(&llvm.mutex);
    return machine ? machine
                   : LLVMCreateTargetMachine(llvm.target, TRIPLE, targets[cpu].cpu, targets[cpu].features,
                                             LLVMCodeGenLevelLess, LLVMRelocPIC, LLVMCodeModelSmall);
}

static void return_machine(enum lc_cpu_level cpu, LLVMTargetMachineRef machine)
{
    pthread_mutex_lock(&llvm.mutex);
    bool kept = llvm.idle[cpu].count < MAX_IDLE_MACHINES;
    if (kept)
        llvm.idle[cpu].machines[llvm.idle[cpu].count++] = machine;
    pthread_mutex_unlock(&llvm.mutex);
    if (!kept)
        LLVMDisposeTargetMachine(machine);
}

static bool fail(struct lc_backend_error *error, const char *message)
{
    snprintf(error->message, sizeof error->message, "%s", message);
    return false;
}

static bool translate(struct lc_emitter *e, struct lc_backend_error *error)
{
    jmp_buf escape;
    e->arena->escape = &escape;
    if (setjmp(escape))
        return fail(error, "out of memory");
    lc_llvm_function(e);

    /* The code generator would end the process on a malformed module. */
    char *message = NULL;
    bool valid = !LLVMVerifyModule(e->module, LLVMReturnStatusAction, &message) || fail(error, message);
    LLVMDisposeMessage(message);
    return valid;
}

static bool run_passes(LLVMModuleRef module, LLVMTargetMachineRef machine, struct lc_backend_error *error)
{
    LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
    LLVMErrorRef failure = LLVMRunPasses(module, PASSES, machine, options);
    LLVMDisposePassBuilderOptions(options);
    if (!failure)
        return true;
    char *message = LLVMGetErrorMessage(failure);
    fail(error, message);
    LLVMDisposeErrorMessage(message);
    return false;
}

static LLVMMemoryBufferRef generate(LLVMModuleRef module, LLVMTargetMachineRef machine, LLVMCodeGenFileType kind,
                                    struct lc_backend_error *error)
{
    char *message = NULL;
    LLVMMemoryBufferRef output = NULL;
    if (LLVMTargetMachineEmitToMemoryBuffer(machine, module, kind, &message, &output))
        fail(error, message);
    LLVMDisposeMessage(message);
    return output;
}

static void dump_assembly(LLVMModuleRef module, LLVMTargetMachineRef machine, struct lc_backend_error *error)
{
    LLVMModuleRef copy = LLVMCloneModule(module);
    LLVMMemoryBufferRef text = generate(copy, machine, LLVMAssemblyFile, error);
    if (text) {
        fwrite(LLVMGetBufferStart(text), 1, LLVMGetBufferSize(text), stderr);
        LLVMDisposeMemoryBuffer(text);
    }
    LLVMDisposeModule(copy);
}

/* Without a handler, LLVM prints its warnings, and exits on an error. The one warning is of a frame that is too large.
 */
static void note_diagnostic(LLVMDiagnosticInfoRef diagnostic, void *complaint)
{
    LLVMDiagnosticSeverity severity = LLVMGetDiagInfoSeverity(diagnostic);
    if (severity != LLVMDSError && severity != LLVMDSWarning)
        return;
    char *message = LLVMGetDiagInfoDescription(diagnostic);
    fail(complaint, message);
    LLVMDisposeMessage(message);
}

static bool compile_module(struct lc_emitter *e, LLVMTargetMachineRef machine, struct lc_machine_code *code,
                           struct lc_backend_error *error)
{
    if (e->request->only_verify)
        return translate(e, error);
    bool valid = translate(e, error) && run_passes(e->module, machine, error);
    if (e->request->dump_ir)
        LLVMDumpModule(e->module);
    if (!valid)
        return false;
    if (e->request->dump_asm)
        dump_assembly(e->module, machine, error);
    LLVMMemoryBufferRef object = generate(e->module, machine, LLVMObjectFile, error);
    if (!object)
        return false;
    bool linked = e->complaint.message[0] ? fail(error, e->complaint.message)
                                          : lc_llvm_link((const uint8_t *)LLVMGetBufferStart(object), code, error);
    LLVMDisposeMemoryBuffer(object);
    return linked;
}

struct job {
    const struct lc_backend_request *request;
    struct lc_machine_code *code;
    struct lc_backend_error *error;
    struct lc_arena arena;
    bool compiled;
};

static void run_job(void *data)
{
    struct job *job = data;
    const struct lc_backend_request *request = job->request;
    struct lc_emitter e = {.request = request,
                           .cpu = request->function->options.cpu,
                           .fast_paths = request->function->options.fast_paths,
                           .source = request->function,
                           .arena = &job->arena,
                           .context = LLVMContextCreate()};
    LLVMContextSetDiagnosticHandler(e.context, note_diagnostic, &e.complaint);
    e.module = LLVMModuleCreateWithNameInContext(request->name, e.context);
    e.builder = LLVMCreateBuilderInContext(e.context);
    e.entry = LLVMCreateBuilderInContext(e.context);
    LLVMTargetMachineRef machine = take_machine(request->function->options.cpu->level);
    LLVMTargetDataRef layout = LLVMCreateTargetDataLayout(machine);
    LLVMSetTarget(e.module, TRIPLE);
    LLVMSetModuleDataLayout(e.module, layout);

    job->compiled = compile_module(&e, machine, job->code, job->error);

    LLVMDisposeTargetData(layout);
    LLVMDisposeBuilder(e.entry);
    LLVMDisposeBuilder(e.builder);
    LLVMDisposeModule(e.module);
    LLVMContextDispose(e.context);
    return_machine(request->function->options.cpu->level, machine);
}

static bool compile(const struct lc_backend_request *request, struct lc_machine_code *code,
                    struct lc_backend_error *error)
{
    pthread_once(&llvm.once, set_up_guarded);
    if (llvm.broken)
        return fail(error, "LLVM has failed in this process, and cannot be used again");
    struct job job = {request, code, error};
    const char *failure = lc_llvm_attempt(run_job, &job);
    if (failure) {
        llvm.broken = true;
        fail(error, failure);
    }
    lc_arena_finish(&job.arena);
    return job.compiled;
}

LC_EXPORT const struct lc_backend lc_backend = {.version = LC_VERSION, .compile = compile};
