#include "jit/code/code.h"

#include "base/file.h"
#include "base/map.h"
#include "jit/code/compile.h"

#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

struct code {
    struct lc_hash key, cache_key;
    uint32_t holders; /* sets */
    bool compiling;
    uint8_t *memory; /* NULL once it is compiled: that failed */
    size_t size_B, entry_B;
};

/* The mutex guards the sets and the code too. It is not held while compiling. */
struct lc_jit {
    pthread_mutex_t mutex;
    pthread_cond_t compiled;
    struct lc_map code;
    struct lc_compiler compiler;
    struct lc_caches caches;
};

struct lc_code_set {
    struct lc_jit *jit;
    struct lc_hash owner; /* of its records */
    struct lc_map code;
};

struct lc_jit *lc_jit_create(const struct lc_settings *settings, struct lc_stopwatch *stopwatch)
{
    struct lc_jit *jit = malloc(sizeof *jit);
    if (!jit)
        return NULL;
    *jit = (struct lc_jit){
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .compiled = PTHREAD_COND_INITIALIZER,
        .compiler = {lc_code_options_for(settings), settings->debug, stopwatch},
        .caches.of_pipelines.mutex = PTHREAD_MUTEX_INITIALIZER,
        .caches.directory = settings->cache_dir,
        .caches.is_bypassed = settings->debug & (LC_DEBUG_DUMP_IR | LC_DEBUG_DUMP_ASM),
    };
    return jit;
}

void lc_jit_destroy(struct lc_jit *jit)
{
    if (!jit)
        return;
    lc_map_finish(&jit->code);
    lc_archive_finish(&jit->caches.of_pipelines.bequest);
    free(jit);
}

const struct lc_code_options *lc_jit_options(const struct lc_jit *jit)
{
    return &jit->compiler.options;
}

struct lc_caches *lc_jit_caches(struct lc_jit *jit)
{
    return &jit->caches;
}

struct lc_code_set *lc_code_set_create(struct lc_jit *jit)
{
    return lc_code_set_create_for(jit, (struct lc_hash){0});
}

struct lc_code_set *lc_code_set_create_for(struct lc_jit *jit, struct lc_hash shader)
{
    struct lc_code_set *set = malloc(sizeof *set);
    if (set)
        *set = (struct lc_code_set){jit, shader};
    return set;
}

static void release(struct lc_jit *jit, struct code *code)
{
    if (--code->holders)
        return;
    lc_map_remove(&jit->code, code->key);
    if (code->memory)
        munmap(code->memory, code->size_B);
    free(code);
}

void lc_code_set_destroy(struct lc_code_set *set)
{
    if (!set)
        return;
    pthread_mutex_lock(&set->jit->mutex);
    for (size_t i = 0; i < set->code.capacity; i++)
        if (set->code.entries[i].value)
            release(set->jit, set->code.entries[i].value);
    pthread_mutex_unlock(&set->jit->mutex);
    lc_map_finish(&set->code);
    free(set);
}

/* The file that perf reads the names of generated code from. */
static void add_to_perf_map(const struct code *code, const char *name)
{
    char path[64];
    snprintf(path, sizeof path, "/tmp/perf-%ld.map", (long)getpid());
    FILE *file = lc_file_open_stream(path, O_WRONLY | O_APPEND | O_CREAT);
    if (!file)
        return;
    fprintf(file, "%lx %zx %s.%08x\n", (unsigned long)code->memory, code->size_B, name, (uint32_t)code->key.low);
    fclose(file);
}

/* Memory is never writable and executable at once. */
static uint8_t *map_executable(const struct lc_code_record *record)
{
    uint8_t *memory = mmap(NULL, record->code_B, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        return NULL;
    memcpy(memory, record->code, record->code_B);
    __builtin___clear_cache((char *)memory, (char *)memory + record->code_B);
    if (mprotect(memory, record->code_B, PROT_READ | PROT_EXEC) == 0)
        return memory;
    munmap(memory, record->code_B);
    return NULL;
}

static void compile(const struct lc_code_set *set, struct code *code, const struct lc_code_request *request)
{
    const struct lc_jit *jit = set->jit;
    struct lc_code_record *record = lc_compile(&jit->compiler, &jit->caches, request, set->owner);
    if (!record)
        return;
    code->cache_key = record->key;
    code->memory = map_executable(record);
    code->size_B = record->code_B;
    code->entry_B = record->entry_B;
    if (!code->memory)
        lc_log_error("cannot map executable memory for %s code: %m", request->name);
    else if (jit->compiler.debug & LC_DEBUG_PERF_MAP)
        add_to_perf_map(code, request->name);
    free(record);
}

/* Makes `set` a holder of the code for `key`, which is compiled if nobody has it. NULL: out of memory. */
static struct code *acquire(struct lc_code_set *set, struct lc_hash key, const struct lc_code_request *request)
{
    struct lc_jit *jit = set->jit;
    struct code *code = lc_map_get(&jit->code, key);
    bool is_new = !code;
    if (is_new) {
        code = malloc(sizeof *code);
        if (!code)
            return NULL;
        *code = (struct code){.key = key, .compiling = true};
    }
    code->holders++;
    if ((is_new && !lc_map_put(&jit->code, key, code)) || !lc_map_put(&set->code, key, code)) {
        release(jit, code);
        return NULL;
    }
    if (is_new) {
        pthread_mutex_unlock(&jit->mutex);
        compile(set, code, request);
        pthread_mutex_lock(&jit->mutex);
        code->compiling = false;
        pthread_cond_broadcast(&jit->compiled);
    }
    return code;
}

static struct lc_hash key_of(const struct lc_code_request *request)
{
    return lc_hash_more(request->key, request->name, strlen(request->name));
}

const void *lc_code_find(struct lc_code_set *set, const struct lc_code_request *request)
{
    struct lc_hash key = key_of(request);
    pthread_mutex_lock(&set->jit->mutex);
    const struct code *code = lc_map_get(&set->code, key);
    bool is_ready = code && !code->compiling && code->memory;
    pthread_mutex_unlock(&set->jit->mutex);
    return is_ready && !lc_cache_user_wants(request->cache_user, code->cache_key) ? code->memory + code->entry_B : NULL;
}

const void *lc_code_get(struct lc_code_set *set, const struct lc_code_request *request)
{
    struct lc_jit *jit = set->jit;
    struct lc_hash key = key_of(request);
    pthread_mutex_lock(&jit->mutex);
    struct code *code = lc_map_get(&set->code, key);
    if (!code)
        code = acquire(set, key, request);
    while (code && code->compiling)
        pthread_cond_wait(&jit->compiled, &jit->mutex);
    pthread_mutex_unlock(&jit->mutex);
    if (!code)
        lc_log_error("cannot compile %s code: out of memory", request->name);
    if (!code || !code->memory)
        return NULL;
    if (lc_cache_user_wants(request->cache_user, code->cache_key)) {
        lc_cache_user_add(request->cache_user, code->cache_key, set->owner,
                          &(struct lc_machine_code){code->memory, code->size_B, code->entry_B});
    }
    return code->memory + code->entry_B;
}
