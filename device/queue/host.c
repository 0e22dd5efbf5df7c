#include "device/queue/host.h"

#include "device/queue/executor.h"

#include <stdlib.h>

/* It is too large for a stack that the program has sized, and is kept for later calls. */
struct lc_host_call {
    struct lc_host *host;
    struct lc_host_call *next_idle;
    struct lc_batch batch;
    struct lc_lap lap;
    struct lc_executor executor;
};

struct lc_host {
    struct lc_queue_parts parts;
    struct lc_timeline never;
    pthread_mutex_t idle_mutex;
    struct lc_host_call *idle;
    pthread_mutex_t checked_mutex; /* the checker has one track for the host, so calls that it follows take turns */
};

struct lc_host *lc_host_create(const struct lc_queue_parts *parts)
{
    struct lc_host *host = malloc(sizeof *host);
    if (host)
        *host = (struct lc_host){*parts, .idle_mutex = PTHREAD_MUTEX_INITIALIZER,
                                 .checked_mutex = PTHREAD_MUTEX_INITIALIZER};
    return host;
}

void lc_host_destroy(struct lc_host *host)
{
    for (struct lc_host_call *call; host && (call = host->idle); free(call)) {
        host->idle = call->next_idle;
        lc_executor_finish(&call->executor);
    }
    free(host);
}

static struct lc_host_call *take_call(struct lc_host *host)
{
    pthread_mutex_lock(&host->idle_mutex);
    struct lc_host_call *call = host->idle;
    if (call)
        host->idle = call->next_idle;
    pthread_mutex_unlock(&host->idle_mutex);
    if (call || !(call = aligned_alloc(_Alignof(struct lc_host_call), sizeof *call)))
        return call;
    call->host = host;
    /* A seed's schedule and its numbers belong to the batch that it has picked, which may be running now. */
    const struct lc_queue_parts unscheduled = {host->parts.runtime, host->parts.heap};
    lc_executor_init(&call->executor, &unscheduled, &host->never);
    call->executor.runner.context.works_alone = host->parts.schedule;
    return call;
}

struct lc_host_call *lc_host_begin(struct lc_host *host, const char *name)
{
    struct lc_host_call *call = take_call(host);
    if (!call)
        return NULL;
    struct lc_executor *executor = &call->executor;
    const struct lc_hooks *hooks = executor->sync->hooks;
    if (hooks) {
        pthread_mutex_lock(&host->checked_mutex);
        call->batch = (struct lc_batch){.host_call = name};
        if ((executor->node = hooks->batch_submitted(hooks->listener, NULL, &call->batch)))
            hooks->batch_begun(executor->node);
    }
    call->lap = lc_lap_start(executor->sync->stopwatch, LC_ACTIVITY_EXECUTE, NULL);
    lc_executor_begin(executor);
    return call;
}

void lc_host_run(struct lc_host_call *call, const struct lc_command *command)
{
    lc_executor_run(&call->executor, &(struct lc_command_list){command});
}

void lc_host_end(struct lc_host_call *call)
{
    struct lc_host *host = call->host;
    struct lc_executor *executor = &call->executor;
    lc_executor_run_epilogue(executor, false);
    lc_executor_end(executor);
    lc_lap_stop(&call->lap);
    if (executor->node)
        executor->sync->hooks->batch_ended(executor->node);
    if (executor->sync->hooks)
        pthread_mutex_unlock(&host->checked_mutex);

    pthread_mutex_lock(&host->idle_mutex);
    call->next_idle = host->idle;
    host->idle = call;
    pthread_mutex_unlock(&host->idle_mutex);
}
