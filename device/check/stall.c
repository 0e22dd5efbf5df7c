/* The host's waits, and those that do not end. When no queue can go on, only the host can help, and the question is
 * whether it still may. */
#include "device/check/stall.h"
#include "base/file.h"
#include "device/check/listen.h"
#include "device/check/reporter.h"
#include "device/check/timeline.h"
#include "device/check/watchdog.h"
#include "device/runtime/shared_timeline.h"

#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define SECOND_NS ((uint64_t)LC_SECOND_NS)

/* A signal that another thread is about to submit is late, but makes no hang. */
#define GRACE_NS SECOND_NS
enum { PATIENCE_S = 5 };

/* Programs spell "for ever" with many large numbers. */
#define FOR_EVER_NS (3600 * SECOND_NS)

enum { MAX_CHAIN_LENGTH = 16 };

/* The point that keeps a node from going on, or NULL. */
static const struct lc_sync_point *obstacle_of(const struct lc_node *node)
{
    if (node->is_running)
        return node->pause.timeline && !lc_point_is_reached(node->pause) ? &node->pause : NULL;
    for (uint32_t i = 0; i < node->batch->wait_count; i++) {
        if (!lc_point_is_reached(node->batch->waits[i]))
            return &node->batch->waits[i];
    }
    return NULL;
}

/* Whether another device or process may end one of the host's waits. */
static bool awaits_outsider(const struct lc_checker *checker)
{
    for (const struct lc_host_wait *wait = checker->waits; wait; wait = wait->next) {
        for (uint32_t i = 0; i < wait->count; i++) {
            if (lc_point_is_exposed(wait->points[i]) && !lc_point_is_reached(wait->points[i]))
                return true;
        }
    }
    return false;
}

static bool is_blocked(const struct lc_node *node)
{
    const struct lc_sync_point *obstacle = obstacle_of(node);
    return obstacle && !lc_point_is_exposed(*obstacle);
}

bool lc_is_stalled(const struct lc_checker *checker)
{
    for (const struct lc_node *node = LIST_FIRST(&checker->running); node; node = LIST_NEXT(node, in_running)) {
        if (!is_blocked(node))
            return false;
    }
    for (uint32_t i = 0; i < checker->queue_count; i++) {
        const struct lc_node *head = TAILQ_FIRST(&checker->queues[i].pending);
        if (head && !is_blocked(head))
            return false;
    }
    return !awaits_outsider(checker);
}

static const struct lc_node *signaller_of(const struct lc_checker *checker, struct lc_sync_point point)
{
    for (const struct lc_node *node = TAILQ_FIRST(&checker->pending); node; node = TAILQ_NEXT(node, in_pending)) {
        for (uint32_t i = 0; i < node->batch->signal_count; i++) {
            if (node->batch->signals[i].timeline == point.timeline && node->batch->signals[i].value >= point.value)
                return node;
        }
    }
    return NULL;
}

/* Returns what kind of thing the point belongs to. */
static enum lc_timeline_use describe_point(struct lc_checker *checker, struct lc_text *text, struct lc_sync_point point)
{
    const struct lc_checked_timeline *timeline = lc_find_timeline(checker, point.timeline);
    if (!timeline || timeline->use == LC_USE_INTERNAL) {
        lc_text_add(text, signaller_of(checker, point) ? "a queue to be idle" : "a query");
        return LC_USE_INTERNAL;
    }
    lc_describe_object(text, &timeline->object);
    if (timeline->use == LC_USE_TIMELINE_SEMAPHORE)
        lc_text_add(text, " to reach %" PRIu64 " (it is at %" PRIu64 ")", point.value, point.timeline->value);
    return timeline->use;
}

/* Follows a wait of a stalled device to the signal that is missing, and returns what kind that is. */
static enum lc_timeline_use trace(struct lc_checker *checker, struct lc_text *text, struct lc_sync_point point)
{
    const struct lc_node *visited[MAX_CHAIN_LENGTH];
    lc_text_add(text, "%sthe host waits for ", text->length ? "\n    or: " : "");
    for (uint32_t length = 0; length < MAX_CHAIN_LENGTH; length++) {
        enum lc_timeline_use use = describe_point(checker, text, point);
        const struct lc_node *signaller = signaller_of(checker, point);
        if (!signaller) {
            lc_text_add(text, ",\n    which no batch that can run will signal");
            return use;
        }
        const struct lc_node *head = visited[length] = TAILQ_FIRST(&signaller->queue->pending);
        lc_text_add(text, ",\n    which needs ");
        lc_describe_action(text, signaller->action);
        if (head != signaller) {
            lc_text_add(text, ",\n    which is behind ");
            lc_describe_action(text, head->action);
        }
        for (uint32_t i = 0; i < length; i++) {
            if (visited[i] == head) {
                lc_text_add(text, ",\n    which closes a cycle");
                return LC_USE_INTERNAL;
            }
        }
        lc_text_add(text, ",\n    which waits for ");
        const struct lc_sync_point *obstacle = obstacle_of(head);
        if (!obstacle)
            break;
        point = *obstacle;
    }
    lc_text_add(text, "more");
    return LC_USE_INTERNAL;
}

static bool is_satisfied(const struct lc_host_wait *wait)
{
    uint32_t reached = 0;
    for (uint32_t i = 0; i < wait->count; i++)
        reached += lc_point_is_reached(wait->points[i]);
    return reached == wait->count || (reached && wait->mode == LC_WAIT_ANY);
}

/* A bit for each kind of missing signal. A wait for all needs only one reason to fail, so it gives the first. */
static uint32_t trace_wait(struct lc_checker *checker, struct lc_text *text, const struct lc_host_wait *wait)
{
    uint32_t causes = 0;
    for (uint32_t i = 0; i < wait->count && (!causes || wait->mode == LC_WAIT_ANY); i++) {
        if (!lc_point_is_reached(wait->points[i]))
            causes |= 1U << trace(checker, text, wait->points[i]);
    }
    return causes;
}

static bool is_driver_thread(int tasks, const char *id)
{
    char path[NAME_MAX + sizeof "/comm"], name[32] = "";
    snprintf(path, sizeof path, "%s/comm", id);
    int file = lc_file_adopt(openat(tasks, path, O_RDONLY | O_CLOEXEC));
    if (file < 0)
        return false;
    bool named = read(file, name, sizeof name - 1) > 0;
    close(file);
    return named && (strcmp(name, "lacuna-queue\n") == 0 || strcmp(name, "lacuna-worker\n") == 0 ||
                     strcmp(name, "lacuna-watchdog\n") == 0);
}

/* Whether each of the program's threads waits for ever on this device. */
static bool is_host_stuck(const struct lc_checker *checker)
{
    DIR *tasks = lc_file_open_directory("/proc/self/task");
    if (!tasks)
        return false;
    int free_threads = 0;
    for (const struct dirent *task; (task = readdir(tasks));)
        free_threads += task->d_name[0] != '.' && !is_driver_thread(dirfd(tasks), task->d_name);
    closedir(tasks);
    for (const struct lc_host_wait *wait = checker->waits; wait; wait = wait->next)
        free_threads -= wait->timeout_ns >= FOR_EVER_NS && !is_satisfied(wait);
    return free_threads == 0;
}

/* A binary semaphore's signal must be submitted before its wait. A fence must not be submitted while another thread
 * waits for it, but that is given time. The host may signal anything else, while it has a thread left to do so. */
static enum lc_mistake judge(const struct lc_checker *checker, const struct lc_host_wait *wait, uint32_t causes,
                             uint64_t stalled_ns)
{
    bool for_ever = wait->timeout_ns >= FOR_EVER_NS, is_stuck = for_ever && is_host_stuck(checker);
    if (causes == 1U << LC_USE_BINARY_SEMAPHORE && (is_stuck || stalled_ns >= GRACE_NS))
        return LC_MISTAKE_UNSIGNALED_SEMAPHORE;
    bool host_may_signal = causes & ~(1U << LC_USE_BINARY_SEMAPHORE | 1U << LC_USE_FENCE);
    if (is_stuck || (for_ever && !host_may_signal && stalled_ns >= PATIENCE_S * SECOND_NS))
        return LC_MISTAKE_ENDLESS_WAIT;
    return LC_MISTAKE_NONE;
}

/* True: it is endless. */
static bool examine(struct lc_checker *checker, struct lc_host_wait *wait, uint64_t now_ns)
{
    uint64_t stalled_ns = now_ns - checker->stalled_since_ns;
    if (wait->timeout_ns < FOR_EVER_NS && stalled_ns < GRACE_NS)
        return false;

    struct lc_text chain = {0}, remark = {0};
    uint32_t causes = trace_wait(checker, &chain, wait);
    enum lc_mistake mistake = causes ? judge(checker, wait, causes, stalled_ns) : LC_MISTAKE_NONE;
    if (mistake != LC_MISTAKE_NONE) {
        lc_findings_report(checker, &(struct lc_finding){mistake, .detail = lc_text_chars(&chain)});
    } else if (causes && !wait->described &&
               now_ns - LC_MAX(wait->begun_ns, checker->stalled_since_ns) >= PATIENCE_S * SECOND_NS) {
        wait->described = true;
        lc_text_add(&remark, "a wait has made no progress for %d seconds; another thread may still end it\n    %s",
                    PATIENCE_S, lc_text_chars(&chain));
        lc_findings_remark(checker, lc_text_chars(&remark));
    }
    lc_text_finish(&chain);
    lc_text_finish(&remark);
    return mistake != LC_MISTAKE_NONE;
}

/* Short waits that follow each other count as one. Polls of an idle device wait for nothing. */
static bool times_out(struct lc_checker *checker, const struct lc_host_wait *wait, uint64_t now_ns)
{
    if (!wait->timeout_ns && TAILQ_EMPTY(&checker->pending))
        return false;
    if (now_ns - checker->awaited_until_ns > GRACE_NS)
        checker->awaited_since_ns = now_ns;
    checker->awaited_until_ns = now_ns;
    if (now_ns - LC_MAX(checker->awaited_since_ns, checker->stalled_since_ns) <= checker->settings->timeout_ns)
        return false;
    struct lc_text chain = {0}, limit = {0};
    trace_wait(checker, &chain, wait);
    lc_describe_timeout(&limit, checker->settings);
    lc_findings_force(checker, &(struct lc_finding){LC_MISTAKE_WAIT_TIMED_OUT, .detail = lc_text_chars(&chain),
                                                    .cause = lc_text_chars(&limit)});
    lc_text_finish(&chain);
    lc_text_finish(&limit);
    return true;
}

static bool must_end(struct lc_checker *checker, struct lc_host_wait *wait)
{
    if (checker->failed || checker->sync->lost || !lc_is_stalled(checker) || is_satisfied(wait))
        return false;
    uint64_t now_ns = lc_now_ns();
    if (!checker->stalled_since_ns)
        checker->stalled_since_ns = now_ns;
    return (checker->settings->check && examine(checker, wait, now_ns)) ||
           (checker->settings->timeout_ns && times_out(checker, wait, now_ns));
}

void lc_check_progress(void *listener, struct lc_host_wait *wait)
{
    struct lc_checker *checker = listener;
    if (!lc_settings_judge(checker->settings))
        return;
    pthread_mutex_lock(&checker->mutex);
    bool ends = must_end(checker, wait);
    pthread_mutex_unlock(&checker->mutex);
    if (ends)
        lc_sync_lose(checker->sync);
    lc_findings_deliver(checker);
}

void lc_check_begin_wait(void *listener, struct lc_host_wait *wait)
{
    struct lc_checker *checker = listener;
    pthread_mutex_lock(&checker->mutex);
    wait->next = checker->waits;
    checker->waits = wait;
    if (wait->timeout_ns == UINT64_MAX && !wait->next)
        checker->stalled_since_ns = 0;
    pthread_mutex_unlock(&checker->mutex);
}

void lc_check_end_wait(void *listener, struct lc_host_wait *wait, bool succeeded)
{
    struct lc_checker *checker = listener;
    pthread_mutex_lock(&checker->mutex);
    struct lc_host_wait **link = &checker->waits;
    while (*link != wait)
        link = &(*link)->next;
    *link = wait->next;
    for (uint32_t i = 0; succeeded && i < wait->count; i++) {
        if (lc_point_is_reached(wait->points[i]))
            lc_learn_from_point(checker, &checker->host, wait->points[i]);
    }
    if (succeeded)
        LC_TELL_ORDER(checker, host_learned);
    pthread_mutex_unlock(&checker->mutex);
}
