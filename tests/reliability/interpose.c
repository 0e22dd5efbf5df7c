/* Stands in for the C library's functions that can run out, for the whole process. */
#include "base/util.h"
#include "tests/reliability/scarcity.h"

#include <dlfcn.h>
#include <errno.h>
#include <link.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-inconsistent-declaration-parameter-name)
 */

/* dlsym() allocates, so it cannot be used to find these. */
void *__libc_malloc(size_t size_B);
void *__libc_calloc(size_t count, size_t size_B);
void *__libc_realloc(void *data, size_t size_B);
void *__libc_memalign(size_t alignment_B, size_t size_B);
void __libc_free(void *data);

#define REAL(name, symbol) ((__typeof__(&(name)))dlsym(RTLD_NEXT, symbol))
#define CALLER requester_at(__builtin_return_address(0))

static enum requester requester_at(void *address)
{
    struct dl_find_object object;
    const char *file = _dl_find_object(address, &object) == 0 ? object.dlfo_link_map->l_name : "/ld-";
    if (strstr(file, "/ld-"))
        return BY_LINKER;
    return strstr(file, "/liblacuna_llvm") ? BY_CXX : BY_DRIVER;
}

static bool is_refused(enum requester requester)
{
    bool refused = scarcity_refuses(requester);
    if (refused)
        errno = ENOMEM;
    return refused;
}

static void *lend(enum requester requester, void *data)
{
    if (requester == BY_DRIVER)
        scarcity_lend(data);
    return data;
}

LC_EXPORT void *malloc(size_t size_B)
{
    enum requester caller = CALLER;
    return is_refused(caller) ? NULL : lend(caller, __libc_malloc(size_B));
}

LC_EXPORT void *calloc(size_t count, size_t size_B)
{
    enum requester caller = CALLER;
    return is_refused(caller) ? NULL : lend(caller, __libc_calloc(count, size_B));
}

LC_EXPORT void *aligned_alloc(size_t alignment_B, size_t size_B)
{
    enum requester caller = CALLER;
    return is_refused(caller) ? NULL : lend(caller, __libc_memalign(alignment_B, size_B));
}

LC_EXPORT void *realloc(void *data, size_t size_B)
{
    enum requester caller = CALLER;
    if (is_refused(caller))
        return NULL;
    scarcity_take_back(data);
    return lend(caller, __libc_realloc(data, size_B));
}

LC_EXPORT void free(void *data)
{
    scarcity_take_back(data);
    __libc_free(data);
}

LC_EXPORT void *mmap(void *where, size_t size_B, int protection, int flags, int fd, off_t offset_B)
{
    if (is_refused(BY_DRIVER))
        return MAP_FAILED;
    void *data = REAL(mmap, "mmap64")(where, size_B, protection, flags, fd, offset_B);
    return data == MAP_FAILED || flags & MAP_FIXED ? data : lend(BY_DRIVER, data);
}

LC_EXPORT int munmap(void *data, size_t size_B)
{
    scarcity_take_back(data);
    return REAL(munmap, "munmap")(data, size_B);
}

LC_EXPORT int mprotect(void *data, size_t size_B, int protection)
{
    return is_refused(BY_DRIVER) ? -1 : REAL(mprotect, "mprotect")(data, size_B, protection);
}

LC_EXPORT int memfd_create(const char *name, unsigned flags)
{
    return is_refused(BY_DRIVER) ? -1 : REAL(memfd_create, "memfd_create")(name, flags);
}

LC_EXPORT int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*run)(void *), void *data)
{
    return is_refused(BY_DRIVER) ? EAGAIN : REAL(pthread_create, "pthread_create")(thread, attributes, run, data);
}

/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp,readability-inconsistent-declaration-parameter-name)
 */
