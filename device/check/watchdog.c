#include "device/check/watchdog.h"

#include "device/check/reporter.h"
#include "device/check/site.h"

#include <stdlib.h>

enum {
    TICK_NS = LC_SECOND_NS / 20,
    /* A shader that is stopped tells where it was, so the finding waits for that. */
    STOPPING_NS = LC_SECOND_NS,
    STACK_B = 1 << 20,
};

struct lc_watchdog {
    struct lc_checker *checker;
    pthread_t thread;
    struct lc_sleepers sleepers;
    struct lc_timeline stopping;
};

void lc_describe_timeout(struct lc_text *text, const struct lc_settings *settings)
{
    const struct lc_setting seconds = {.type = &lc_seconds_setting};
    lc_text_add(text, "the limit is %s s", lc_setting_format(&seconds, &settings->timeout_ns).chars);
}

/* Does nothing unless the command is overdue, and that has not been reported. */
static void report(struct lc_node *node, const struct lc_site *site)
{
    if (!node->is_overdue)
        return;
    node->is_overdue = false;
    struct lc_text limit = {0};
    lc_describe_timeout(&limit, node->checker->settings);
    struct lc_action *action = lc_action_of_command(node, lc_command_name(node->command));
    lc_findings_force(node->checker, &(struct lc_finding){LC_MISTAKE_COMMAND_TIMED_OUT, .work = {action, "run", *site},
                                                          .cause = lc_text_chars(&limit)});
    lc_action_unref(action);
    lc_text_finish(&limit);
}

static void look_at(struct lc_node *node, uint64_t now_ns)
{
    struct lc_checker *checker = node->checker;
    if (!node->command_begun_ns || node->pause.timeline)
        return;
    uint64_t running_ns = now_ns - node->command_begun_ns;
    if (checker->sync->lost) {
        if (running_ns > checker->settings->timeout_ns + STOPPING_NS)
            report(node, &(struct lc_site){0});
    } else if (running_ns > checker->settings->timeout_ns) {
        node->is_overdue = true;
        lc_sync_lose(checker->sync);
    }
}

static void *keep_watch(void *data)
{
    struct lc_watchdog *watchdog = data;
    struct lc_checker *checker = watchdog->checker;
    const struct lc_sync_point stopping = {&watchdog->stopping, 1};
    while (!lc_point_is_reached(stopping)) {
        lc_sleepers_join(&watchdog->sleepers, &stopping, 1, lc_now_ns() + TICK_NS);
        pthread_mutex_lock(&checker->mutex);
        for (struct lc_node *node = LIST_FIRST(&checker->running); node; node = LIST_NEXT(node, in_running))
            look_at(node, lc_now_ns());
        pthread_mutex_unlock(&checker->mutex);
    }
    return NULL;
}

struct lc_watchdog *lc_watchdog_start(struct lc_checker *checker)
{
    struct lc_watchdog *watchdog = malloc(sizeof *watchdog);
    if (!watchdog)
        return NULL;
    *watchdog = (struct lc_watchdog){checker, .sleepers.mutex = PTHREAD_MUTEX_INITIALIZER};
    if (lc_thread_create(&watchdog->thread, "lacuna-watchdog", STACK_B, keep_watch, watchdog))
        return watchdog;
    free(watchdog);
    return NULL;
}

void lc_watchdog_stop(struct lc_watchdog *watchdog)
{
    if (!watchdog)
        return;
    lc_sleepers_signal(&watchdog->sleepers, &(struct lc_sync_point){&watchdog->stopping, 1}, 1);
    pthread_join(watchdog->thread, NULL);
    free(watchdog);
}

void lc_watchdog_begin_command(struct lc_node *node)
{
    if (!node->checker->watchdog)
        return;
    pthread_mutex_lock(&node->checker->mutex);
    node->command_begun_ns = lc_now_ns();
    pthread_mutex_unlock(&node->checker->mutex);
}

void lc_watchdog_end_command(struct lc_node *node)
{
    if (!node->checker->watchdog)
        return;
    pthread_mutex_lock(&node->checker->mutex);
    report(node, &(struct lc_site){0});
    node->command_begun_ns = 0;
    pthread_mutex_unlock(&node->checker->mutex);
}

void lc_watchdog_shader_stopped(const struct lc_watcher *watcher, const struct lc_access_event *event)
{
    struct lc_node *node = watcher->node;
    if (!node)
        return;
    pthread_mutex_lock(&node->checker->mutex);
    const struct lc_site site = lc_resolve_site(node, event->site, NULL);
    report(node, &site);
    pthread_mutex_unlock(&node->checker->mutex);
}
