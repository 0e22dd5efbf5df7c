/* Debug labels that differ only in a running number, such as "frame 17/shade", belong together. A label's group has "#"
 * for the number after the word "frame". Where that still leaves many that differ only in numbers, "#" stands for all.
 */
#pragma once

#include "base/map.h"
#include "base/text.h"

enum { LC_MAX_NUMBERED_LABELS = 16 }; /* so many stay apart, such as the cascades of a shadow map */

/* Zero-initialised, it is empty and ready. Not thread-safe. */
struct lc_label_groups {
    struct lc_map families;
    struct lc_text name, pattern;
};

/* Notes the label, and names its group by what has been noted so far. The name lasts until the next call. A group's
 * name may be given again later, to learn which group it has become a part of. NULL: out of memory. */
const char *lc_label_group(struct lc_label_groups *groups, const char *label);

void lc_label_groups_finish(struct lc_label_groups *groups);
