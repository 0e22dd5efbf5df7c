/* A batch or a command, as later findings remember it. */
#pragma once

#include "device/check/checker.h"

struct lc_action {
    uint64_t references;
    struct lc_action_info info;
    const struct lc_checked_queue *queue;
    struct lc_epoch epoch;
    char label[];
};

/* A copy of `model` with one reference, whose label goes on with `labels`; or NULL. */
struct lc_action *lc_action_create(struct lc_checker *checker, const struct lc_action *model,
                                   const struct lc_label_stack *labels);

/* These take NULL too. */
struct lc_action *lc_action_ref(struct lc_action *action);
void lc_action_unref(struct lc_action *action);

/* Adds `vkCmdDraw, command 3 of submission 2 on queue 0.1, label "shadows"`. */
void lc_describe_action(struct lc_text *text, const struct lc_action *action);

/* Its Vulkan name, or else some words. */
const char *lc_command_name(const struct lc_command *command);
