/* The target tree: the paper's TIS-tree, as arrays in preorder.
 *
 * Node 0 is the empty itemset. Ranks descend along a path and among siblings, which is the order
 * in which FP-growth finds itemsets. The children of n are n + 1, end[n + 1], ... below end[n]. */
#ifndef GFP_TREE_H
#define GFP_TREE_H

#include "util/lists.h"

typedef struct {
    uint32_t size, height;
    uint32_t *item, *end, *parent;
    int64_t *count;
    bool *target; /* NULL if every node is one */
} gfp_tree;

void gfp_check_tree_size(gfp_task *task, size_t size);
/* A block owned by the task, with room for `size` nodes and only the root filled in. */
gfp_tree *gfp_tree_new(gfp_task *task, size_t size);
/* Each node's depth, in the arena. */
uint32_t *gfp_tree_lengths(gfp_task *task, const gfp_tree *tree);
/* The itemsets of distinct `nodes`, with rank k written as item_of[k]. */
gfp_lists gfp_tree_sets(gfp_task *task, void *owner, const gfp_tree *tree, const uint32_t *lengths,
                        const uint32_t *nodes, size_t n_nodes, const uint32_t *item_of);

#endif
