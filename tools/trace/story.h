/* The life of single blocks, as lines of text. */
#pragma once

#include "base/text.h"
#include "tools/trace/replay.h"

struct lc_story {
    uint32_t resource; /* its index */
    uint64_t page;
    struct lc_text text; /* the result */
};

/* Writes the stories, which are in the order of their resources. `earlier` is a whole replay of the same file.
 * On failure, logs why. */
bool lc_stories_write(struct lc_story *stories, size_t count, const struct lc_replay *earlier, int file,
                      const char *path);
