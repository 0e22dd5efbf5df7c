/* The rules about what memory holds: who wrote each page last, and who may read that. */
#pragma once

#include "device/check/finding.h"

static inline bool lc_is_host_accessible(const struct lc_resource_info *resource)
{
    return !resource->image || resource->linear;
}

/* Why a page of an image cannot read what was written through another page; LC_MISTAKE_NONE if it can. */
enum lc_mistake lc_judge_alias(const struct lc_resource_info *reader, uint64_t reader_pg,
                               const struct lc_resource_info *writer, uint64_t writer_pg);

/* The node's command has touched a block that is bound to live memory. */
void lc_check_contents(const struct lc_node *node, const struct lc_use *use, const struct lc_block *block);

/* A command has written these bytes of an ordinary resource. */
void lc_check_ordinary_write(const struct lc_use *use, uint64_t offset_B, uint64_t size_B);
