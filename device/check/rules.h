/* The rules about the use of blocks. A conflict reads the same whichever of its two sides ran first. */
#pragma once

#include "device/check/finding.h"

/* A command has touched the pages of a sparse resource from `use->page` on. */
void lc_check_use(struct lc_node *node, const struct lc_use *use, uint64_t count_pg);

/* Reports a plain access to a hole at once, even if findings are off. */
void lc_report_trap(const struct lc_use *use);

void lc_check_free(struct lc_checker *checker, struct lc_memory *memory);

/* The mistake of using the resource while pages that it requires are holes. */
static inline enum lc_mistake lc_incompleteness(const struct lc_resource *resource)
{
    return resource->info.partially_resident ? LC_MISTAKE_UNBOUND_METADATA : LC_MISTAKE_INCOMPLETE_RESOURCE;
}
