/* Which batches need each object, and whether the host has seen them end when the object goes. */
#pragma once

#include "device/check/graph.h"

/* All that a new batch names, and all that its command buffers refer to. */
void lc_note_needs_of_batch(struct lc_node *node);

/* The action needs the object, which the program may have destroyed while the action's batch was pending. */
void lc_note_need(struct lc_checker *checker, struct lc_object *object, struct lc_action *action);

/* Reports the batches that the host has not seen end, since they might as well run after this. */
void lc_lifetime_end(struct lc_checker *checker, struct lc_object *object);

/* Whether a batch that has not ended may read the object, whatever the host has seen. */
bool lc_may_be_needed(const struct lc_checker *checker, const struct lc_object *object);

void lc_lifetime_finish(struct lc_object *object);
