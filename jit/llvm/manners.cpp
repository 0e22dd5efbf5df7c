#include "jit/llvm/manners.h"

#include <cstdio>
#include <llvm/Support/ErrorHandling.h>
#include <new>

static thread_local char fatal_error[128];

static void throw_out_of_memory(void *, const char *, bool)
{
    throw std::bad_alloc();
}

static void throw_fatal_error(void *, const char *reason, bool)
{
    snprintf(fatal_error, sizeof fatal_error, "%s", reason);
    throw std::exception();
}

void lc_llvm_throw_on_failure(void)
{
    llvm::install_bad_alloc_error_handler(throw_out_of_memory);
    llvm::install_fatal_error_handler(throw_fatal_error);
}

const char *lc_llvm_fatal_error(void)
{
    return fatal_error[0] ? fatal_error : nullptr;
}

/* The linker sends the registration of this library's static destructors here, so they never run. A queue may compile
 * while the program exits, and the program's own exit handlers may draw. */
extern "C" int __wrap___cxa_atexit(void (*)(void *), void *, void *)
{
    return 0;
}
