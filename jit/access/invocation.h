/* What the words of a `struct lc_invocation` are in each stage. The weightiest comes first. */
#pragma once

#include "jit/access/stages.h"
#include "memory/access_event.h"

struct lc_invocation_word {
    const char *name; /* words in a row that share one are a vector */
    SpvBuiltIn built_in;
    uint32_t component;
};

/* FragCoord is cut to the pixel. TessCoord keeps its bits. PrimitiveId may be the stage's input. */
extern const struct lc_invocation_word lc_invocation_words[LC_STAGE_COUNT][LC_INVOCATION_WORDS];

/* As strcmp. The least of several is the same for any number of threads. */
static inline int lc_compare_invocations(const struct lc_invocation *x, const struct lc_invocation *y)
{
    for (int i = 0; i < LC_INVOCATION_WORDS; i++) {
        if (x->words[i] != y->words[i])
            return x->words[i] < y->words[i] ? -1 : 1;
    }
    return 0;
}
