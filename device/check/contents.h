/* The rules about what memory holds: who wrote each page last, and who may read that. */
#pragma once

#include "device/check/resource.h"

/* The node's command has touched a block that is bound to live memory. */
void lc_check_contents(const struct lc_node *node, const struct lc_use *use, const struct lc_block *block);

/* A command has written these bytes of an ordinary resource. */
void lc_check_ordinary_write(const struct lc_use *use, uint64_t offset_B, uint64_t size_B);
