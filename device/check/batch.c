/* The hooks that follow a batch from its submission to its end. */
#include "base/output/run.h"
#include "device/check/lifetime.h"
#include "device/check/listen.h"
#include "device/check/reporter.h"
#include "device/check/timeline.h"

/* For whatever shows that the device is not stalled. */
static void enter(struct lc_checker *checker)
{
    pthread_mutex_lock(&checker->mutex);
    checker->stalled_since_ns = 0;
}

struct lc_node *lc_check_submit(void *listener, const struct lc_queue *queue, const struct lc_batch *batch)
{
    struct lc_checker *checker = listener;
    enter(checker);
    struct lc_node *node = lc_node_create(checker, queue, batch);
    if (node) {
        lc_note_needs_of_batch(node);
        LC_TELL_ORDER(checker, submitted, node);
    }
    pthread_mutex_unlock(&checker->mutex);
    return node;
}

bool lc_check_begin_batch(struct lc_node *node)
{
    enter(node->checker);
    LC_TELL_ORDER(node->checker, batch_begins, node);
    lc_node_begin(node);
    LC_TELL(node->checker, batch_begun, &node->action->info);
    pthread_mutex_unlock(&node->checker->mutex);
    return !node->lacks_objects;
}

void lc_check_signal(void *listener, const struct lc_sync_point *points, uint32_t count)
{
    struct lc_checker *checker = listener;
    enter(checker);
    /* Once the host has seen the batch end, it may look for the batch's findings. */
    lc_findings_flush(checker);
    lc_graph_signal(checker, points, count);
    pthread_mutex_unlock(&checker->mutex);
}

static bool report_skipped(struct lc_checker *checker, struct lc_action *action, const char *why)
{
    return lc_findings_report(
        checker, &(struct lc_finding){LC_MISTAKE_SKIPPED_WORK, .work = {action, "requested"}, .cause = why});
}

void lc_check_end_batch(struct lc_node *node)
{
    struct lc_checker *checker = node->checker;
    const struct lc_batch *batch = node->batch;
    enter(checker);
    lc_findings_flush(checker);
    bool has_work = batch->list_count || batch->range_bind_count || batch->block_bind_count;
    if (has_work && !node->is_ending && !checker->sync->lost)
        report_skipped(checker, node->action, "the device is destroyed before a batch has ended");
    LC_TELL(checker, batch_ended, &node->action->info);
    lc_node_end(node);
    pthread_mutex_unlock(&checker->mutex);
    lc_run_note_progress();
}

bool lc_check_skip(void *listener, const char *why)
{
    struct lc_checker *checker = listener;
    pthread_mutex_lock(&checker->mutex);
    struct lc_node *node = lc_running_node(checker);
    struct lc_action *action = !node           ? NULL
                               : node->command ? lc_action_of_command(node, lc_command_name(node->command))
                                               : lc_action_ref(node->action);
    bool reported = report_skipped(checker, action, why);
    lc_action_unref(action);
    pthread_mutex_unlock(&checker->mutex);
    return reported;
}

struct lc_page_log *lc_check_page_log(struct lc_node *node)
{
    const struct lc_observer *observer = &node->checker->observer;
    pthread_mutex_lock(&node->checker->mutex);
    struct lc_action *action = lc_action_of_command(node, lc_command_name(node->command));
    struct lc_page_log *log = observer->page_log(observer->data, &(action ? action : node->action)->info);
    lc_action_unref(action);
    pthread_mutex_unlock(&node->checker->mutex);
    return log;
}

void lc_check_pause(struct lc_node *node, const struct lc_sync_point *point)
{
    pthread_mutex_lock(&node->checker->mutex);
    node->pause = *point;
    pthread_cond_broadcast(&node->checker->node_ended);
    pthread_mutex_unlock(&node->checker->mutex);
}

void lc_check_resume(struct lc_node *node)
{
    pthread_mutex_lock(&node->checker->mutex);
    lc_learn_from_point(node->checker, &node->clock, node->pause);
    LC_TELL_ORDER(node->checker, resumes, node);
    node->pause.timeline = NULL;
    if (node->command_begun_ns)
        node->command_begun_ns = lc_now_ns();
    pthread_mutex_unlock(&node->checker->mutex);
}
