#include "device/order/deed.h"

#include <stdlib.h>

struct lc_deed *lc_deed_create(const struct lc_deed *model)
{
    struct lc_deed *deed = lc_checker_alloc(model->resource->checker, 1, sizeof *deed);
    if (!deed)
        return NULL;
    *deed = *model;
    deed->references = 1;
    lc_action_ref(deed->action);
    lc_object_ref(deed->resource);
    return deed;
}

struct lc_deed *lc_deed_ref(struct lc_deed *deed)
{
    if (deed)
        deed->references++;
    return deed;
}

void lc_deed_unref(struct lc_deed *deed)
{
    if (!deed || --deed->references)
        return;
    lc_action_unref(deed->action);
    lc_object_unref(deed->resource);
    free(deed);
}
