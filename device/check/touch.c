/* Gathers a command's touches, and hands them to the rules when it ends. */
#include "device/check/contents.h"
#include "device/check/discards.h"
#include "device/check/invocations.h"
#include "device/check/lifetime.h"
#include "device/check/listen.h"
#include "device/check/reporter.h"
#include "device/check/rules.h"
#include "device/check/timing.h"
#include "device/check/watchdog.h"

#include <signal.h>
#include <stdlib.h>

struct lc_touch {
    struct lc_resource *resource;
    uint64_t offset_B, end_B;
    enum lc_touch_kind kind;
    uint32_t site;
};

static struct lc_use use_of(struct lc_node *node, struct lc_action *action, const struct lc_touch *touch)
{
    return (struct lc_use){NULL,        action,          lc_resolve_site(node, touch->site, NULL),
                           touch->kind, touch->resource, touch->offset_B / LC_PAGE_B};
}

/* ---- Gathering ---- */

static void append(struct lc_node *node, const struct lc_touch *touch)
{
    struct lc_touch *last = node->touch_count ? &node->touches[node->touch_count - 1] : NULL;
    if (last && last->resource == touch->resource && last->kind == touch->kind && last->site == touch->site &&
        touch->offset_B >= last->offset_B && touch->offset_B / LC_PAGE_B <= lc_div_round_up(last->end_B, LC_PAGE_B) &&
        (touch->resource->info.sparse || touch->offset_B < last->end_B + LC_PAGE_B)) {
        last->end_B = LC_MAX(last->end_B, touch->end_B);
        return;
    }
    if (node->touch_count == node->touch_capacity) {
        struct lc_touch *touches = realloc(node->touches, (2 * node->touch_capacity + 16) * sizeof *touches);
        if (!lc_checker_require(node->checker, touches != NULL))
            return;
        node->touches = touches;
        node->touch_capacity = 2 * node->touch_capacity + 16;
    }
    node->touches[node->touch_count++] = *touch;
}

/* Reports the touch if it is the device's first plain one of a hole, and then returns true. */
static bool springs_trap(struct lc_node *node, const struct lc_touch *touch)
{
    if (node->checker->has_trapped || !lc_touch_is_plain(touch->kind) || !touch->resource->info.sparse)
        return false;
    uint64_t page = touch->offset_B / LC_PAGE_B;
    while (page * LC_PAGE_B < touch->end_B && touch->resource->table->entries[page])
        page++;
    struct lc_action *action =
        page * LC_PAGE_B < touch->end_B ? lc_action_of_command(node, lc_command_name(node->command)) : NULL;
    if (!action)
        return false;
    struct lc_use use = use_of(node, action, touch);
    use.page = page;
    lc_report_trap(&use);
    lc_action_unref(action);
    return node->checker->has_trapped = true;
}

static void record(struct lc_node *node, const struct lc_touch *touch)
{
    pthread_mutex_lock(&node->checker->mutex);
    append(node, touch);
    bool traps = node->checker->settings->unbound == LC_UNBOUND_TRAP && springs_trap(node, touch);
    pthread_mutex_unlock(&node->checker->mutex);
    if (traps)
        raise(SIGTRAP);
}

/* An ordinary resource matters only where it writes memory that a sparse one may read. */
void lc_check_first_touches(const struct lc_watcher *watcher, const struct lc_access_event *event)
{
    struct lc_resource *resource = lc_resource_of(event->resource);
    if (!resource->info.sparse && !lc_touch_writes(event->kind))
        return;
    LC_FOREACH_BIT (lane, event->lanes) {
        uint64_t offset_B = event->offsets_B[lane], end_B = LC_MIN(offset_B + event->size_B, resource->info.size_B);
        record(watcher->node, &(struct lc_touch){resource, offset_B, end_B, event->kind, event->site});
    }
}

/* ---- Commands ---- */

uint32_t lc_check_begin_command(struct lc_node *node, const struct lc_command *command)
{
    if (command->kind == LC_COMMAND_LABEL) {
        lc_label_stack_apply(&node->queue->command_labels, &command->label);
        return 0;
    }
    node->command = command;
    node->command_index += command->kind != LC_COMMAND_DEPENDENCY;
    LC_TELL_ORDER(node->checker, command_begins, node);
    lc_invocations_begin(node);
    lc_watchdog_begin_command(node);
    lc_timing_begin(node);
    /* No page has been touched by a command whose mark is 0. */
    uint32_t mark = 0;
    while (!mark)
        mark = ++node->checker->last_mark << LC_TOUCH_KIND_COUNT;
    return mark;
}

/* A command's writes to a resource come before its reads, which may have seen them. */
static uint64_t phase_of(enum lc_touch_kind kind)
{
    return kind == LC_TOUCH_UPDATE ? 1 : lc_touch_writes(kind) ? 0 : 2;
}

static int compare_touches(const void *first, const void *second)
{
    const struct lc_touch *touches[] = {first, second};
    uint64_t keys[2][5];
    for (int i = 0; i < 2; i++) {
        keys[i][0] = touches[i]->resource->object.id;
        keys[i][1] = phase_of(touches[i]->kind);
        keys[i][2] = touches[i]->offset_B / LC_PAGE_B;
        keys[i][3] = touches[i]->kind;
        keys[i][4] = touches[i]->site;
    }
    for (size_t i = 0; i < LC_COUNT(keys[0]); i++) {
        if (keys[0][i] != keys[1][i])
            return keys[0][i] < keys[1][i] ? -1 : 1;
    }
    return 0;
}

static void judge_touches(struct lc_node *node, struct lc_action *action)
{
    for (const struct lc_touch *touch = node->touches; touch < node->touches + node->touch_count; touch++) {
        struct lc_use use = use_of(node, action, touch);
        lc_note_need(node->checker, &touch->resource->object, action);
        if (touch->resource->info.sparse)
            lc_check_use(node, &use, lc_div_round_up(touch->end_B, LC_PAGE_B) - use.page);
        else if (lc_touch_changes_contents(touch->kind))
            lc_check_ordinary_write(&use, touch->offset_B, touch->end_B - touch->offset_B);
    }
    lc_findings_flush(node->checker);
}

static void judge_command(struct lc_node *node)
{
    qsort(node->touches, node->touch_count, sizeof *node->touches, compare_touches);
    pthread_mutex_lock(&node->checker->mutex);
    struct lc_action *action =
        node->checker->failed ? NULL : lc_action_of_command(node, lc_command_name(node->command));
    if (action)
        judge_touches(node, action);
    lc_action_unref(action);
    node->touch_count = 0;
    pthread_mutex_unlock(&node->checker->mutex);
}

void lc_check_end_command(struct lc_node *node, bool cancelled)
{
    lc_invocations_end(node, cancelled);
    lc_watchdog_end_command(node);
    if (cancelled)
        node->touch_count = 0;
    else
        lc_timing_end(node);
    /* Where both find a mistake, the sanitizer says more, and the first finding counts. */
    LC_TELL_ORDER(node->checker, command_ends, node, cancelled);
    if (node->touch_count)
        judge_command(node);
    if (node->command && !cancelled)
        lc_note_discards(node);
    node->command = NULL;
}
