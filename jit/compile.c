#include "jit/compile.h"

#include "base/settings.h"
#include "jit/ir/passes.h"

#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define BACKEND_FILE "liblacuna_llvm.so"

static const struct lc_backend *backend;
static pthread_once_t backend_once = PTHREAD_ONCE_INIT;

/* The back end is installed beside the driver. In a build tree it is in its own source's folder. */
static void *open_backend(void)
{
    static const char *const places[] = {BACKEND_FILE, "../jit/llvm/" BACKEND_FILE};
    Dl_info info;
    struct link_map *self;
    char own_path[PATH_MAX];
    if (!dladdr1(&backend, &info, (void **)&self, RTLD_DL_LINKMAP) ||
        !realpath(self->l_name[0] ? self->l_name : "/proc/self/exe", own_path)) {
        lc_log_error("cannot load the shader compiler: the driver's own file is gone");
        return NULL;
    }
    int folder_length = (int)(strrchr(own_path, '/') + 1 - own_path);
    char first_error[512] = "";
    for (size_t i = 0; i < LC_COUNT(places); i++) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%.*s%s", folder_length, own_path, places[i]);
        void *library = dlopen(path, RTLD_LAZY | RTLD_LOCAL);
        if (library)
            return library;
        if (i == 0)
            snprintf(first_error, sizeof first_error, "%s", dlerror());
    }
    lc_log_error("cannot load the shader compiler: %s", first_error);
    return NULL;
}

static void load_backend(void)
{
    void *library = open_backend();
    const struct lc_backend *found = library ? dlsym(library, "lc_backend") : NULL;
    if (found && strcmp(found->version, LC_VERSION) == 0)
        backend = found;
    else if (library)
        lc_log_error(BACKEND_FILE " is not that of Lacuna " LC_VERSION);
}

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

bool lc_compile(const struct lc_code_request *request, struct lc_machine_code *code)
{
    pthread_once(&backend_once, load_backend);
    struct lc_arena arena = {0};
    bool compiled = backend && compile_in(&arena, request, code);
    lc_arena_finish(&arena);
    return compiled;
}
