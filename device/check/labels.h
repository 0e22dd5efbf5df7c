/* The debug labels that are open, on a queue or in its command buffers. */
#pragma once

#include "base/text.h"
#include "device/command/commands.h"

/* Zero-initialised, it is empty. */
struct lc_label_stack {
    struct lc_text text; /* each label follows a separator */
    bool top_is_inserted;
};

void lc_label_stack_apply(struct lc_label_stack *stack, const struct lc_label *label);

/* Adds the labels to a list that has " > " between them. Of very many, "..." stands for the outer ones. */
void lc_describe_labels(struct lc_text *list, const struct lc_label_stack *stack);
