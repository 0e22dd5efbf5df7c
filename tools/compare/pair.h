/* An expected image and the actual one of the same name, and what has come of comparing them. */
#pragma once

#include "tools/compare/difference.h"

enum lc_verdict { LC_SAME, LC_DIFFERENT, LC_MISSING, LC_EXTRA, LC_UNREADABLE, LC_VERDICT_COUNT };

struct lc_pair {
    char *name; /* below both folders; or, where two files are compared, the actual one's path */
    bool exists[LC_SIDE_COUNT];

    enum lc_verdict verdict;
    struct lc_difference difference;
    struct lc_text remark; /* one line about the verdict */
    bool is_accepted, has_failed;
    bool is_on_page[LC_SIDE_COUNT + 1]; /* the last is the image of the difference */
};

struct lc_pairs {
    struct lc_pair *all; /* in order of their names */
    size_t count;
};

static inline const char *lc_verdict_name(enum lc_verdict verdict)
{
    static const char *const names[LC_VERDICT_COUNT] = {"same", "different", "missing", "extra", "unreadable"};
    return names[verdict];
}
