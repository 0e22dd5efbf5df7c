#include "base/output/run.h"

#include "base/file.h"
#include "base/hash.h"

#include <fcntl.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

static struct lc_outer_run runs[LC_MAX_NESTED_RUNS];
static uint32_t run_count;

/* ---- Reaching the runs ---- */

/* The program may have closed the descriptor, and have opened anything else in its place. */
static bool is_record(const struct lc_outer_run *run, int file)
{
    struct stat status;
    struct lc_run_id id;
    return fstat(file, &status) == 0 && S_ISREG(status.st_mode) && status.st_size == sizeof *run->record &&
           pread(file, &id, sizeof id, 0) == sizeof id && memcmp(&id, &run->id, sizeof id) == 0;
}

static void reach(struct lc_outer_run *run, const char *link, char folder[PATH_MAX])
{
    char *rest;
    snprintf(run->id.chars, sizeof run->id.chars, "%s", link);
    run->file = (int)strtol(link + strlen(run->id.chars), &rest, 10);
    snprintf(folder, PATH_MAX, "%s", rest + (*rest == ' '));
    run->folder = folder;
    if (!is_record(run, run->file)) {
        char path[PATH_MAX + sizeof LC_RUN_RECORD_NAME];
        snprintf(path, sizeof path, "%s/" LC_RUN_RECORD_NAME, folder);
        run->file = lc_file_open(path, O_RDWR);
    }
    if (!is_record(run, run->file))
        return;
    void *record = mmap(NULL, sizeof *run->record, PROT_READ | PROT_WRITE, MAP_SHARED, run->file, 0);
    run->record = record == MAP_FAILED ? NULL : record;
}

static void reach_runs(void)
{
    static char folders[LC_MAX_NESTED_RUNS][PATH_MAX];
    for (; run_count < LC_MAX_NESTED_RUNS; run_count++) {
        char variable[32];
        snprintf(variable, sizeof variable, LC_RUN_LINK_VARIABLE, run_count + 1);
        const char *link = secure_getenv(variable);
        if (!link)
            return;
        reach(&runs[run_count], link, folders[run_count]);
    }
}

uint32_t lc_outer_run_count(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, reach_runs);
    return run_count;
}

const struct lc_outer_run *lc_outer_run(uint32_t index)
{
    return &runs[index];
}

#define FOREACH_LISTENING_RUN(run)                                                  \
    for (struct lc_outer_run *run = runs; run < runs + lc_outer_run_count(); run++) \
        if (run->record && !run->record->has_ended)

const struct lc_outer_run *lc_outer_run_that_names(const struct lc_output *output)
{
    FOREACH_LISTENING_RUN (run) {
        if (run->record->outputs[output->kind].origin.spelling == output->origin.spelling)
            return run;
    }
    return NULL;
}

struct lc_run_id lc_run_id_create(void)
{
    uint64_t random;
    if (getrandom(&random, sizeof random, 0) != sizeof random)
        random = (uint64_t)time(NULL) << 32 | (uint32_t)getpid();
    struct lc_run_id id;
    snprintf(id.chars, sizeof id.chars, "%0*" PRIx64, LC_RUN_ID_LENGTH, random);
    return id;
}

/* ---- Telling them ---- */

static atomic_int own_status;
static _Atomic pid_t own_status_process;

int lc_run_own_status(void)
{
    return own_status_process == getpid() ? own_status : EXIT_SUCCESS;
}

/* The C library lets an exit handler exit again: the other handlers still run, and the last status holds. */
static void replace_success(int status, void *unused)
{
    if (status == EXIT_SUCCESS && own_status_process == getpid())
        exit(own_status);
}

/* The process's own status is the last way left to a run that has not heard. */
static void fail_unless_all_heard(uint32_t heard_count, int status)
{
    if (heard_count == lc_outer_run_count())
        return;
    own_status = own_status == LC_EXIT_ERRORS_FOUND ? LC_EXIT_ERRORS_FOUND : status;
    if (atomic_exchange(&own_status_process, getpid()) == getpid())
        return;
    lc_log_error("\"lacuna run\" has ended or is out of reach, so this process will not exit with status 0");
    on_exit(replace_success, NULL);
}

void lc_run_note_error(void)
{
    uint32_t heard_count = 0;
    FOREACH_LISTENING_RUN (run) {
        run->record->has_errors = true;
        heard_count++;
    }
    fail_unless_all_heard(heard_count, LC_EXIT_ERRORS_FOUND);
}

void lc_run_note_warning(void)
{
    FOREACH_LISTENING_RUN (run)
        run->record->has_warnings = true;
}

void lc_run_note_capture(void)
{
    FOREACH_LISTENING_RUN (run)
        run->record->has_captures = true;
}

void lc_run_note_progress(void)
{
    FOREACH_LISTENING_RUN (run) {
        if (!run->record->has_progress)
            run->record->has_progress = true;
    }
}

void lc_run_note_loss(const char *format, ...)
{
    static _Atomic uint64_t last_message;
    char message[PATH_MAX + 256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    uint32_t heard_count = 0;
    FOREACH_LISTENING_RUN (run) {
        if (!atomic_exchange(&run->record->has_loss, true))
            memcpy(run->record->first_loss, message, strnlen(message, sizeof run->record->first_loss));
        heard_count++;
    }
    uint64_t hash = lc_hash(message, strlen(message)).low;
    if (atomic_exchange(&last_message, hash) != hash)
        lc_log_error("%s", message);
    fail_unless_all_heard(heard_count, LC_EXIT_BAD_OUTPUT);
}

void lc_run_note_owed(enum lc_output_kind kind, int change)
{
    FOREACH_LISTENING_RUN (run)
        run->record->outputs[kind].owed += change;
}

static atomic_int device_count;

/* A lock ends with its process, however that ends. If another thread changes the count meanwhile, it is set again. */
static void count_devices(int change)
{
    device_count += change;
    for (int locked_count = -1; locked_count != device_count;) {
        locked_count = device_count;
        FOREACH_LISTENING_RUN (run) {
            run->record->had_device = true;
            if (is_record(run, run->file))
                fcntl(run->file, F_SETLK, &(struct flock){.l_type = locked_count ? F_RDLCK : F_UNLCK});
        }
    }
}

void lc_run_note_device_created(void)
{
    count_devices(1);
}

void lc_run_note_device_destroyed(void)
{
    count_devices(-1);
}
