/* What a trace tells of, in the words that findings use. Each function adds to a text. */
#pragma once

#include "base/text.h"
#include "tools/trace/replay.h"

/* A string of the program's, which may be NULL, made safe for a terminal. */
void lc_words_printable(struct lc_text *text, const char *string);

/* `image "terrain"`, or `memory 3` if it has no name. */
void lc_words_object(struct lc_text *text, const json_object *description);

/* `buffer "cache", block 3, bytes 196608 to 262143` */
void lc_words_block(struct lc_text *text, const struct lc_traced_resource *resource, uint64_t page);

/* `submission 2 on queue 0.1` */
void lc_words_batch(struct lc_text *text, const struct lc_traced_batch *batch);

/* `vkCmdDraw, command 3 of submission 2 on queue 0.1, label "shadows"` */
void lc_words_action(struct lc_text *text, const struct lc_traced_action *action);
