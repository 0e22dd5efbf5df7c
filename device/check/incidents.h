/* What the invocations of the running command have done wrong. It is reported when the command ends, in an order and
 * with examples that do not depend on threads. */
#pragma once

#include "device/check/finding.h"

/* A command has one for each mistake at each site. */
struct lc_incident {
    enum lc_mistake mistake;
    struct lc_culprit {
        const char *deed; /* NULL: there is no such side */
        uint32_t site;
        struct lc_invocation invocation;
    } work, other;
    uint64_t rank; /* with the invocation, it picks the example: the least */

    struct lc_object *object;  /* or NULL */
    uint64_t offset_B, size_B; /* in that, if it is a resource; no size: the detail tells where */
    struct lc_text detail;
    const char *fix; /* NULL: the mistake's usual one */
};

/* Keeps `model` as the example, and returns it for its object and what follows to be filled in; the object gets a
 * reference. NULL: there is a better one. */
struct lc_incident *lc_incident_add(struct lc_node *node, const struct lc_incident *model);

void lc_incidents_report(struct lc_node *node);

static inline const char *lc_deed_of_touch(enum lc_touch_kind kind)
{
    return lc_touch_writes(kind) ? "written" : "read";
}

/* Adds `bytes 4 to 7`, with a sign if they lie before the start. */
void lc_describe_bytes(struct lc_text *text, int64_t offset_B, uint64_t size_B);

/* The variable that the access at a site of the running command names, or NULL. `start_B` may be NULL too. */
const char *lc_variable_at(const struct lc_node *node, uint32_t code, uint32_t *start_B);
