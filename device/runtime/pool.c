#include "device/runtime/pool.h"

#include "base/log.h"
#include "device/runtime/sequence.h"
#include "device/runtime/sync.h"

#include <stdlib.h>

/* It lives on the stack of the queue that runs it. */
struct job {
    struct job *next;
    lc_task *task;
    void *data;
    uint32_t count;
    struct lc_watcher watcher;
    atomic_uint helpers; /* the pool's threads that are inside it */
    _Alignas(LC_CACHE_LINE_B) _Atomic uint64_t next_index;
};

enum { MAX_SHARES = 64 };

/* A job whose tasks are dealt out in runs, one for each thread. */
struct dealt_job {
    lc_task *task;
    void *data;
    uint32_t share_count;
    struct {
        /* The first task that is left, and in the upper half the one after the last. */
        _Alignas(LC_CACHE_LINE_B) _Atomic uint64_t left;
    } shares[MAX_SHARES];
};

struct helper {
    struct lc_pool *pool;
    pthread_t thread;
};

struct lc_pool {
    struct lc_pool_info info;
    atomic_uint announcements; /* changes when there is a new job, or the pool stops */

    pthread_mutex_t mutex;
    pthread_cond_t announced, helper_left;
    struct job *jobs;
    bool stopping;
    uint32_t started, startable, sleeping;
    struct helper helpers[]; /* width - 1 of them */
};

struct lc_pool *lc_pool_create(const struct lc_pool_info *info)
{
    struct lc_pool *pool = malloc(sizeof(*pool) + (info->width - 1) * sizeof(pool->helpers[0]));
    if (!pool)
        return NULL;
    *pool = (struct lc_pool){
        .info = *info,
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .announced = PTHREAD_COND_INITIALIZER,
        .helper_left = PTHREAD_COND_INITIALIZER,
        .startable = info->width - 1,
    };
    return pool;
}

void lc_pool_destroy(struct lc_pool *pool)
{
    if (!pool)
        return;
    pthread_mutex_lock(&pool->mutex);
    pool->stopping = true;
    pool->announcements++;
    pthread_cond_broadcast(&pool->announced);
    pthread_mutex_unlock(&pool->mutex);
    for (uint32_t i = 0; i < pool->started; i++)
        lc_thread_join(pool->helpers[i].thread);
    free(pool);
}

uint32_t lc_pool_width(const struct lc_pool *pool)
{
    return pool->info.width;
}

bool lc_pool_shuffles(const struct lc_pool *pool)
{
    return pool->info.random;
}

void lc_pool_init_context(const struct lc_pool *pool, struct lc_thread_context *context)
{
    lc_thread_context_init(context, &pool->info.contexts);
}

static void run_tasks(struct job *job, const struct lc_worker *worker)
{
    for (uint64_t i; (i = atomic_fetch_add_explicit(&job->next_index, 1, memory_order_relaxed)) < job->count;)
        job->task(job->data, (uint32_t)i, worker);
}

/* This and the next are called, and return, with the mutex held. */
static void help_with(struct lc_pool *pool, struct job *job, const struct lc_worker *worker)
{
    job->helpers++;
    pthread_mutex_unlock(&pool->mutex);
    worker->context->watcher = job->watcher;
    struct lc_lap lap = {pool->info.stopwatch, LC_ACTIVITY_EXECUTE};
    if (lap.stopwatch)
        lap.stopwatch->start_helping(&lap);
    run_tasks(job, worker);
    if (lap.stopwatch)
        lap.stopwatch->stop_helping(&lap);
    pthread_mutex_lock(&pool->mutex);
    if (--job->helpers == 0)
        pthread_cond_broadcast(&pool->helper_left);
}

static void await_announcement(struct lc_pool *pool)
{
    uint32_t seen = pool->announcements;
    pthread_mutex_unlock(&pool->mutex);
    for (struct lc_spin spin = {0}; pool->announcements == seen && lc_spin(&spin);)
        ;
    pthread_mutex_lock(&pool->mutex);
    pool->sleeping++;
    while (pool->announcements == seen)
        pthread_cond_wait(&pool->announced, &pool->mutex);
    pool->sleeping--;
}

static void run_helper(void *data)
{
    struct helper *helper = data;
    struct lc_pool *pool = helper->pool;
    struct lc_thread_context context;
    lc_pool_init_context(pool, &context);
    const struct lc_worker worker = {&context, (uint32_t)(helper - pool->helpers) + 1};

    pthread_mutex_lock(&pool->mutex);
    while (!pool->stopping) {
        struct job *job = pool->jobs;
        while (job && job->next_index >= job->count)
            job = job->next;
        if (job)
            help_with(pool, job, &worker);
        else
            await_announcement(pool);
    }
    pthread_mutex_unlock(&pool->mutex);
    lc_thread_context_finish(&context);
}

static void start_helpers(struct lc_pool *pool, uint32_t wanted)
{
    while (pool->started < LC_MIN(wanted, pool->startable)) {
        struct helper *helper = &pool->helpers[pool->started];
        helper->pool = pool;
        if (lc_thread_start(&helper->thread, "lacuna-worker", pool->info.placement, run_helper, helper)) {
            pool->started++;
        } else {
            pool->startable = pool->started;
            lc_log_info("only %u of %u threads could be started", pool->started + 1, pool->info.width);
        }
    }
}

static struct job **link_to(struct lc_pool *pool, const struct job *job)
{
    struct job **link = &pool->jobs;
    while (*link != job)
        link = &(*link)->next;
    return link;
}

static void announce(struct lc_pool *pool, struct job *job)
{
    uint32_t wanted = job->count - 1;
    pthread_mutex_lock(&pool->mutex);
    *link_to(pool, NULL) = job;
    start_helpers(pool, wanted);
    pool->announcements++;
    uint32_t sleeping = pool->sleeping;
    pthread_mutex_unlock(&pool->mutex);
    if (wanted >= sleeping) {
        pthread_cond_broadcast(&pool->announced);
        return;
    }
    for (uint32_t i = 0; i < wanted; i++)
        pthread_cond_signal(&pool->announced);
}

static void withdraw(struct lc_pool *pool, struct job *job)
{
    for (struct lc_spin spin = {0}; job->helpers && lc_spin(&spin);)
        ;
    pthread_mutex_lock(&pool->mutex);
    *link_to(pool, job) = job->next;
    while (job->helpers)
        pthread_cond_wait(&pool->helper_left, &pool->mutex);
    pthread_mutex_unlock(&pool->mutex);
}

static void run_shuffled(struct lc_pool *pool, const struct job *job, const struct lc_worker *worker)
{
    struct lc_shuffle order = {job->count, lc_random_next(pool->info.random)};
    for (uint32_t i = 0; i < job->count && !*worker->context->device_is_lost; i++)
        job->task(job->data, lc_shuffle_at(&order, i), worker);
}

static void run_job(struct lc_pool *pool, struct lc_thread_context *context, uint32_t count, lc_task *task, void *data)
{
    struct job job = {.task = task, .data = data, .count = count, .watcher = context->watcher};
    if (count > 1 && pool->info.random) {
        run_shuffled(pool, &job, &(struct lc_worker){context, 0});
        return;
    }
    uint64_t started_ns = count > 1 && pool->info.stopwatch ? lc_now_ns() : 0;
    bool shared = count > 1 && pool->info.width > 1 && !context->works_alone;
    if (shared)
        announce(pool, &job);
    run_tasks(&job, &(struct lc_worker){context, 0});
    if (shared)
        withdraw(pool, &job);
    if (started_ns)
        pool->info.stopwatch->add_divisible(pool->info.stopwatch, lc_now_ns() - started_ns);
}

void lc_pool_run(struct lc_pool *pool, struct lc_thread_context *context, uint32_t count, lc_task *task, void *data)
{
    if (!context->watcher.page_log || count <= 1 || pool->info.width == 1) {
        run_job(pool, context, count, task, data);
        return;
    }
    struct lc_sequence sequence;
    lc_sequence_init(&sequence, context->watcher.page_log, task, data);
    run_job(pool, context, count, lc_run_in_sequence, &sequence);
}

/* A thread works through its own share from the front, and then through the others' from the back. Every call finds a
 * task, as there are as many of both. */
static void run_dealt_task(void *data, uint32_t unused, const struct lc_worker *worker)
{
    struct dealt_job *job = data;
    for (uint32_t distance = 0;; distance++) {
        _Atomic uint64_t *share = &job->shares[(worker->index + distance) % job->share_count].left;
        for (uint64_t left = *share; (uint32_t)left < left >> 32;) {
            if (atomic_compare_exchange_weak(share, &left, distance ? left - (UINT64_C(1) << 32) : left + 1)) {
                job->task(job->data, (uint32_t)(distance ? (left >> 32) - 1 : left), worker);
                return;
            }
        }
    }
}

void lc_pool_deal(struct lc_pool *pool, struct lc_thread_context *context, uint32_t count, lc_task *task, void *data)
{
    if (pool->info.width == 1 || context->watcher.page_log || context->works_alone) {
        lc_pool_run(pool, context, count, task, data);
        return;
    }
    struct dealt_job job;
    job.task = task;
    job.data = data;
    job.share_count = LC_MIN(pool->info.width, (uint32_t)MAX_SHARES);
    for (uint64_t i = 0; i < job.share_count; i++)
        atomic_init(&job.shares[i].left, count * i / job.share_count | count * (i + 1) / job.share_count << 32);
    lc_pool_run(pool, context, count, run_dealt_task, &job);
}
