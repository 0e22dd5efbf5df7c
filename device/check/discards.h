/* Tells the observer and the pages' histories which bound blocks a command discards. */
#pragma once

#include "device/check/graph.h"

/* The node's command has ended. It takes the mutex itself. */
void lc_note_discards(struct lc_node *node);
