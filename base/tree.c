/* A treap: no node has a higher priority than its parent, and priorities are hashes, which keeps it shallow. */
#include "base/tree.h"

#include "base/hash.h"
#include "base/util.h"

static bool is_before(const struct lc_tree_key *a, const struct lc_tree_key *b)
{
    size_t i = 0;
    while (i + 1 < LC_COUNT(a->words) && a->words[i] == b->words[i])
        i++;
    return a->words[i] < b->words[i];
}

static struct lc_tree_node *recount(struct lc_tree_node *node)
{
    node->size = 1 + lc_tree_size(node->children[0]) + lc_tree_size(node->children[1]);
    return node;
}

/* Into those before `key`, and the others. */
static void split(struct lc_tree_node *tree, const struct lc_tree_key *key, struct lc_tree_node *parts[2])
{
    if (!tree) {
        parts[0] = parts[1] = NULL;
        return;
    }
    bool goes_first = is_before(&tree->key, key);
    split(tree->children[goes_first], key, parts);
    tree->children[goes_first] = parts[!goes_first];
    parts[!goes_first] = recount(tree);
}

static struct lc_tree_node *concatenate(struct lc_tree_node *first, struct lc_tree_node *second)
{
    if (!first || !second)
        return first ? first : second;
    if (first->priority > second->priority) {
        first->children[1] = concatenate(first->children[1], second);
        return recount(first);
    }
    second->children[0] = concatenate(first, second->children[0]);
    return recount(second);
}

void lc_tree_insert(struct lc_tree_node **tree, struct lc_tree_node *node, struct lc_tree_key key)
{
    *node = (struct lc_tree_node){key, .priority = lc_hash(&key, sizeof key).low};
    for (; *tree && (*tree)->priority > node->priority; tree = &(*tree)->children[is_before(&(*tree)->key, &key)])
        (*tree)->size++;
    split(*tree, &key, node->children);
    *tree = recount(node);
}

void lc_tree_remove(struct lc_tree_node **tree, const struct lc_tree_node *node)
{
    for (; *tree != node; tree = &(*tree)->children[is_before(&(*tree)->key, &node->key)])
        (*tree)->size--;
    *tree = concatenate(node->children[0], node->children[1]);
}

struct lc_tree_node *lc_tree_find(struct lc_tree_node *tree, struct lc_tree_key low, struct lc_tree_key high)
{
    struct lc_tree_node *first = NULL;
    while (tree) {
        bool is_too_low = is_before(&tree->key, &low);
        first = is_too_low ? first : tree;
        tree = tree->children[is_too_low];
    }
    return first && !is_before(&high, &first->key) ? first : NULL;
}

struct lc_tree_node *lc_tree_at(struct lc_tree_node *tree, uint64_t rank)
{
    for (uint64_t before; (before = lc_tree_size(tree->children[0])) != rank;) {
        tree = tree->children[rank > before];
        rank -= rank > before ? before + 1 : 0;
    }
    return tree;
}
