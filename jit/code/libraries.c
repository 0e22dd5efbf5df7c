#include "jit/code/libraries.h"

#include "base/file.h"
#include "base/fork.h"
#include "base/log.h"
#include "memory/mapping.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <link.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define BACKEND_FILE "liblacuna_llvm.so"

static struct {
    pthread_once_t found;
    char backend_path[PATH_MAX];
    bool has_identity;
    struct lc_hash identity;
    pthread_mutex_t backend_mutex;
    const struct lc_backend *backend;
} libraries = {.found = PTHREAD_ONCE_INIT, .backend_mutex = PTHREAD_MUTEX_INITIALIZER};

/* Adds the build ID, if it is among the notes. */
static bool hash_build_id(const uint8_t *notes, size_t size_B, struct lc_hash *hash)
{
    for (size_t at_B = 0; at_B + sizeof(ElfW(Nhdr)) <= size_B;) {
        ElfW(Nhdr) note;
        memcpy(&note, notes + at_B, sizeof note);
        size_t id_B = at_B + sizeof note + lc_round_up(note.n_namesz, 4);
        at_B = id_B + lc_round_up(note.n_descsz, 4);
        if (note.n_type == NT_GNU_BUILD_ID && at_B <= size_B) {
            *hash = lc_hash_more(*hash, notes + id_B, note.n_descsz);
            return true;
        }
    }
    return false;
}

/* From memory, since the file may have been replaced by another build since it was loaded. */
static int identify_own_library(struct dl_phdr_info *info, size_t size_B, void *self)
{
    if (info->dlpi_addr != ((const struct link_map *)self)->l_addr)
        return 0;
    for (const ElfW(Phdr) *segment = info->dlpi_phdr; segment < info->dlpi_phdr + info->dlpi_phnum; segment++)
        if (segment->p_type == PT_NOTE &&
            hash_build_id((const uint8_t *)(info->dlpi_addr + segment->p_vaddr), segment->p_memsz, &libraries.identity))
            return 1;
    return 0;
}

static bool identify_file(const char *path, struct lc_hash *hash)
{
    int fd = lc_file_open(path, O_RDONLY);
    if (fd < 0)
        return false;
    ElfW(Ehdr) header;
    ElfW(Phdr) segment;
    uint8_t notes[256];
    bool found = false, readable = pread(fd, &header, sizeof header, 0) == sizeof header;
    for (uint32_t i = 0; readable && !found && i < header.e_phnum; i++) {
        readable = pread(fd, &segment, sizeof segment, (off_t)(header.e_phoff + i * sizeof segment)) == sizeof segment;
        if (readable && segment.p_type == PT_NOTE) {
            ssize_t size_B = pread(fd, notes, LC_MIN(segment.p_filesz, sizeof notes), (off_t)segment.p_offset);
            found = size_B > 0 && hash_build_id(notes, (size_t)size_B, hash);
        }
    }
    close(fd);
    return found;
}

/* The back end lies beside the driver. */
static void locate(void)
{
    Dl_info info;
    struct link_map *self;
    char own_path[PATH_MAX];
    if (!dladdr1(&libraries, &info, (void **)&self, RTLD_DL_LINKMAP) ||
        !realpath(self->l_name[0] ? self->l_name : "/proc/self/exe", own_path)) {
        snprintf(libraries.backend_path, PATH_MAX, BACKEND_FILE);
        return;
    }
    int folder_length = (int)(strrchr(own_path, '/') + 1 - own_path);
    snprintf(libraries.backend_path, PATH_MAX, "%.*s" BACKEND_FILE, folder_length, own_path);
    libraries.has_identity =
        dl_iterate_phdr(identify_own_library, self) && identify_file(libraries.backend_path, &libraries.identity);
}

static void find_libraries(void)
{
    struct lc_fork_delay delay;
    lc_delay_forks(&delay);
    locate();
    lc_allow_forks(&delay);
}

static void load_backend(void)
{
    /* LLVM's constructors abort if they run out. This is room for the file and for them. */
    enum { ROOM_B = 96 << 20 };
    if (!lc_mapping_would_fit(ROOM_B)) {
        lc_log_error("cannot load the shader compiler: out of memory");
        return;
    }
    void *library = dlopen(libraries.backend_path, RTLD_LAZY | RTLD_LOCAL);
    const struct lc_backend *backend = library ? dlsym(library, "lc_backend") : NULL;
    if (!backend)
        lc_log_error("cannot load the shader compiler: %s", dlerror());
    else if (strcmp(backend->version, LC_VERSION) != 0)
        lc_log_error("%s is from Lacuna %s, not " LC_VERSION, libraries.backend_path, backend->version);
    else
        libraries.backend = backend;
}

const struct lc_backend *lc_load_backend(void)
{
    pthread_once(&libraries.found, find_libraries);
    struct lc_fork_delay delay;
    lc_delay_forks(&delay);
    pthread_mutex_lock(&libraries.backend_mutex);
    if (!libraries.backend)
        load_backend();
    const struct lc_backend *backend = libraries.backend;
    pthread_mutex_unlock(&libraries.backend_mutex);
    lc_allow_forks(&delay);
    return backend;
}

bool lc_build_identity(struct lc_hash *identity)
{
    pthread_once(&libraries.found, find_libraries);
    *identity = libraries.identity;
    return libraries.has_identity;
}
