#include "device/trace/recorder.h"

#include "base/fork.h"
#include "device/runtime/sync.h"
#include "device/trace/stats.h"
#include "device/trace/trace.h"

#include <stdlib.h>
#include <sys/queue.h>
#include <time.h>
#include <unistd.h>

struct recorder {
    struct lc_stopwatch stopwatch; /* first, so that a lap leads here */
    pthread_mutex_t mutex;
    struct lc_trace trace;
    struct lc_stats stats;
    struct lc_tlb *tlb; /* NULL: pages are not logged */
    pid_t process;
    LIST_ENTRY(recorder) in_attached;
};

/* Many programs exit without destroying their devices. */
static LIST_HEAD(, recorder) attached;
static pthread_mutex_t attached_mutex = PTHREAD_MUTEX_INITIALIZER;

/* The time of this thread's laps that have stopped. With it, a lap's own time leaves out the laps inside it. */
static _Thread_local uint64_t counted_ns, counted_cpu_ns;

/* The command that runs on this thread, and the time that the batch's binds have taken. */
static _Thread_local struct lc_lap command_lap;
static _Thread_local uint64_t bind_ns;

static void lock_attached(struct lc_fork_delay *delay)
{
    lc_delay_forks(delay);
    pthread_mutex_lock(&attached_mutex);
}

static void unlock_attached(struct lc_fork_delay *delay)
{
    pthread_mutex_unlock(&attached_mutex);
    lc_allow_forks(delay);
}

static struct recorder *enter(void *data)
{
    struct recorder *recorder = data;
    pthread_mutex_lock(&recorder->mutex);
    return recorder;
}

static void leave(struct recorder *recorder)
{
    pthread_mutex_unlock(&recorder->mutex);
}

/* The CPU time of this thread that no lap has taken. */
static uint64_t uncounted_cpu_ns(void)
{
    struct timespec used;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
    return (uint64_t)used.tv_sec * LC_SECOND_NS + (uint64_t)used.tv_nsec - counted_cpu_ns;
}

static void start_cpu_time(struct lc_lap *lap)
{
    lap->cpu_before_ns = uncounted_cpu_ns();
}

static void stop_cpu_time(const struct lc_lap *lap)
{
    uint64_t own_ns = uncounted_cpu_ns() - lap->cpu_before_ns;
    counted_cpu_ns += own_ns;
    struct recorder *recorder = enter(lap->stopwatch);
    recorder->stats.cpu_ns[lap->activity] += own_ns;
    leave(recorder);
}

static void start_lap(struct lc_lap *lap, const char *subject)
{
    struct recorder *recorder = enter(lap->stopwatch);
    lc_trace_begin_activity(&recorder->trace, lap->activity, subject);
    leave(recorder);
    start_cpu_time(lap);
    lap->counted_ns = counted_ns;
    lap->started_ns = lc_now_ns();
}

static uint64_t own_time_ns(const struct lc_lap *lap, uint64_t ended_ns)
{
    return ended_ns - lap->started_ns - (counted_ns - lap->counted_ns);
}

static void stop_lap(const struct lc_lap *lap)
{
    uint64_t own_ns = own_time_ns(lap, lc_now_ns());
    stop_cpu_time(lap);
    counted_ns += own_ns;
    bind_ns += lap->activity == LC_ACTIVITY_BIND ? own_ns : 0;
    struct recorder *recorder = enter(lap->stopwatch);
    lc_stats_add_time(&recorder->stats, lap->activity, own_ns);
    lc_trace_end(&recorder->trace);
    leave(recorder);
}

static void add_divisible(struct lc_stopwatch *stopwatch, uint64_t time_ns)
{
    struct recorder *recorder = enter(stopwatch);
    recorder->stats.divisible_ns += time_ns;
    leave(recorder);
}

static void resource_described(void *data, const struct lc_resource_info *resource)
{
    struct recorder *recorder = enter(data);
    lc_trace_resource(&recorder->trace, resource);
    lc_stats_follow(&recorder->stats, resource);
    if (recorder->tlb) {
        struct lc_json description = {0};
        lc_describe_resource(&description, resource);
        lc_tlb_note(recorder->tlb, &description);
        lc_text_finish(&description.text);
    }
    leave(recorder);
}

static void resource_destroyed(void *data, const struct lc_resource_info *resource)
{
    struct recorder *recorder = enter(data);
    lc_trace_destruction(&recorder->trace, resource);
    lc_stats_retire(&recorder->stats, resource);
    lc_tlb_retire(recorder->tlb, resource->id);
    leave(recorder);
}

static void memory_described(void *data, const struct lc_memory_info *memory)
{
    struct recorder *recorder = enter(data);
    lc_trace_memory(&recorder->trace, memory);
    leave(recorder);
}

static void memory_freed(void *data, uint64_t memory)
{
    struct recorder *recorder = enter(data);
    lc_trace_free(&recorder->trace, memory);
    leave(recorder);
}

static void batch_begun(void *data, const struct lc_action_info *batch)
{
    struct recorder *recorder = enter(data);
    lc_trace_begin_batch(&recorder->trace, batch);
    leave(recorder);
    bind_ns = 0;
}

static void batch_ended(void *data, const struct lc_action_info *batch)
{
    struct recorder *recorder = enter(data);
    lc_trace_tlb_progress(&recorder->trace, recorder->tlb);
    lc_trace_end(&recorder->trace);
    if (bind_ns)
        lc_stats_charge(&recorder->stats, (struct lc_account){batch->label, NULL, "vkQueueBindSparse"}, bind_ns);
    leave(recorder);
}

static void command_begun(void *data, const struct lc_action_info *batch)
{
    command_lap = (struct lc_lap){.started_ns = lc_now_ns(), .counted_ns = counted_ns};
}

/* Like a lap's, a command's time leaves out the waits and the compiling inside it. */
static void command_ended(void *data, const struct lc_action_info *command, const char *pipeline, uint64_t ended_ns)
{
    struct recorder *recorder = enter(data);
    lc_stats_charge(&recorder->stats, (struct lc_account){command->label, pipeline, command->command},
                    own_time_ns(&command_lap, ended_ns));
    leave(recorder);
}

static void bound(void *data, const struct lc_action_info *batch, const struct lc_resource_info *resource,
                  const struct lc_page_bind *bind, uint64_t memory)
{
    struct recorder *recorder = enter(data);
    lc_trace_bind(&recorder->trace, batch, resource, bind, memory);
    lc_stats_add_bind(&recorder->stats, resource, bind);
    leave(recorder);
}

static void touched(void *data, const struct lc_action_info *command, const struct lc_resource_info *resource,
                    const struct lc_touched_pages *pages)
{
    struct recorder *recorder = enter(data);
    lc_trace_touch(&recorder->trace, command, resource, pages);
    leave(recorder);
}

static void discarded(void *data, const struct lc_action_info *command, const struct lc_resource_info *resource,
                      struct lc_page_run blocks)
{
    struct recorder *recorder = enter(data);
    lc_trace_discard(&recorder->trace, command, resource, blocks);
    leave(recorder);
}

static void memory_written(void *data, const struct lc_action_info *command, const struct lc_resource_info *resource,
                           uint64_t memory, struct lc_page_run pages)
{
    struct recorder *recorder = enter(data);
    lc_trace_memory_write(&recorder->trace, command, resource, memory, pages);
    leave(recorder);
}

static void found(void *data, const struct lc_finding_info *finding)
{
    struct recorder *recorder = enter(data);
    lc_trace_finding(&recorder->trace, finding);
    leave(recorder);
}

static struct lc_page_log *page_log(void *data, const struct lc_action_info *command)
{
    return lc_tlb_log_of(((struct recorder *)data)->tlb, command);
}

static void observe(struct lc_checker *checker, struct recorder *recorder, bool times_commands)
{
    const struct lc_observer observer = {
        .data = recorder,
        .resource_described = resource_described,
        .resource_destroyed = resource_destroyed,
        .memory_described = memory_described,
        .memory_freed = memory_freed,
        .batch_begun = batch_begun,
        .batch_ended = batch_ended,
        .bound = bound,
        .command_begun = times_commands ? command_begun : NULL,
        .command_ended = times_commands ? command_ended : NULL,
        .touched = touched,
        .discarded = discarded,
        .memory_written = memory_written,
        .found = found,
        .process_ends = lc_recorder_finish_process,
        .page_log = page_log,
    };
    lc_checker_observe(checker, &observer);
}

/* What is written when the device ends, or the process does. */
static void write_totals(struct recorder *recorder)
{
    lc_trace_tlb_curve(&recorder->trace, recorder->tlb);
    lc_stats_finish(&recorder->stats);
    lc_tlb_end_file(recorder->tlb);
}

struct lc_stopwatch *lc_recorder_create(const struct lc_settings *settings, const struct lc_heap *heap,
                                        struct lc_checker *checker)
{
    struct recorder *recorder = malloc(sizeof *recorder);
    if (!recorder)
        return NULL;
    *recorder = (struct recorder){{start_lap, stop_lap, start_cpu_time, stop_cpu_time, add_divisible},
                                  PTHREAD_MUTEX_INITIALIZER,
                                  .process = getpid()};
    lc_trace_init(&recorder->trace, settings, heap);
    if (lc_settings_log_pages(settings) && !(recorder->tlb = lc_tlb_create(settings, recorder->trace.device_id))) {
        lc_trace_finish(&recorder->trace);
        free(recorder);
        return NULL;
    }
    lc_stats_init(&recorder->stats, settings, recorder->tlb);
    struct lc_fork_delay delay;
    lock_attached(&delay);
    LIST_INSERT_HEAD(&attached, recorder, in_attached);
    unlock_attached(&delay);

    if (checker)
        observe(checker, recorder, lc_settings_profile(settings));
    return &recorder->stopwatch;
}

void lc_recorder_destroy(struct lc_stopwatch *stopwatch)
{
    struct recorder *recorder = (struct recorder *)stopwatch;
    if (!recorder)
        return;
    struct lc_fork_delay delay;
    lock_attached(&delay);
    LIST_REMOVE(recorder, in_attached);
    unlock_attached(&delay);
    write_totals(recorder);
    lc_trace_finish(&recorder->trace);
    lc_tlb_destroy(recorder->tlb);
    free(recorder);
}

/* A forked child has its parent's recorders, and perhaps their mutexes locked for good. With a priority, this comes
 * after the destructors that have none, which may still wait for work. */
__attribute__((destructor(200))) void lc_recorder_finish_process(void)
{
    struct lc_fork_delay delay;
    lock_attached(&delay);
    for (struct recorder *recorder = LIST_FIRST(&attached); recorder; recorder = LIST_NEXT(recorder, in_attached)) {
        if (recorder->process == getpid()) {
            write_totals(enter(recorder));
            lc_trace_exit(&recorder->trace);
            leave(recorder);
        }
    }
    unlock_attached(&delay);
}
