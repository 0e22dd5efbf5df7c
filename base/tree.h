/* An ordered set whose members can be found by key or by rank, in logarithmic time. The nodes are parts of the caller's
 * structures, and a tree is a pointer to its root: NULL is empty. Not thread-safe. */
#pragma once

#include <stdint.h>

/* Compared word by word. No two in a tree are equal. */
struct lc_tree_key {
    uint64_t words[3];
};

struct lc_tree_node {
    struct lc_tree_key key;
    struct lc_tree_node *children[2];
    uint64_t size, priority;
};

static inline uint64_t lc_tree_size(const struct lc_tree_node *tree)
{
    return tree ? tree->size : 0;
}

void lc_tree_insert(struct lc_tree_node **tree, struct lc_tree_node *node, struct lc_tree_key key);
void lc_tree_remove(struct lc_tree_node **tree, const struct lc_tree_node *node);

/* The first whose key is from `low` to `high`, or NULL. */
struct lc_tree_node *lc_tree_find(struct lc_tree_node *tree, struct lc_tree_key low, struct lc_tree_key high);

/* The one that has `rank` before it, which is less than the size. */
struct lc_tree_node *lc_tree_at(struct lc_tree_node *tree, uint64_t rank);
