#include "jit/backend/llvm/manners.h"

#include <csetjmp>
#include <cstdio>
#include <llvm/Support/ErrorHandling.h>
#include <new>

static thread_local struct {
    jmp_buf escape;
    char failure[128];
} attempt;

/* An exception would not do: LLVM is built without them, and some of its frames cannot be unwound. */
static void give_up(void *, const char *reason, bool)
{
    snprintf(attempt.failure, sizeof attempt.failure, "%s", reason);
    longjmp(attempt.escape, 1);
}

static void run_out()
{
    give_up(nullptr, "LLVM ran out of memory", false);
}

void lc_llvm_catch_failures(void)
{
    /* This library has a C++ runtime of its own, so the program's handler stays as it is. */
    std::set_new_handler(run_out);
    llvm::install_bad_alloc_error_handler([](void *, const char *, bool) { run_out(); });
    llvm::install_fatal_error_handler(give_up);
}

const char *lc_llvm_attempt(void (*run)(void *data), void *data)
{
    if (setjmp(attempt.escape))
        return attempt.failure;
    run(data);
    return nullptr;
}

/* The linker sends the registration of this library's static destructors here, so they never run. A queue may compile
 * while the program exits, and the program's own exit handlers may draw. */
extern "C" int __wrap___cxa_atexit(void (*)(void *), void *, void *)
{
    return 0;
}
