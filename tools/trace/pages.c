#include "tools/trace/pages.h"

#include "base/util.h"

#include <stdlib.h>

enum { GROUP_PG = 64 };

static uint64_t group_count(const struct lc_pages *pages)
{
    return lc_div_round_up(pages->size_pg, GROUP_PG);
}

void *lc_pages_make(struct lc_pages *pages, uint64_t page)
{
    if (page >= pages->size_pg ||
        (!pages->groups && !(pages->groups = (char **)calloc(group_count(pages), sizeof *pages->groups))))
        return NULL;
    char **group = &pages->groups[page / GROUP_PG];
    if (!*group && !(*group = calloc(GROUP_PG, pages->item_B)))
        return NULL;
    return *group + page % GROUP_PG * pages->item_B;
}

void *lc_pages_next(const struct lc_pages *pages, uint64_t *page, uint64_t end_pg)
{
    for (; pages->groups && *page < LC_MIN(end_pg, pages->size_pg); *page = (*page / GROUP_PG + 1) * GROUP_PG) {
        char *group = pages->groups[*page / GROUP_PG];
        if (group)
            return group + *page % GROUP_PG * pages->item_B;
    }
    return NULL;
}

void lc_pages_clear(struct lc_pages *pages)
{
    for (uint64_t i = 0; pages->groups && i < group_count(pages); i++)
        free(pages->groups[i]);
    free((void *)pages->groups);
    pages->groups = NULL;
}
