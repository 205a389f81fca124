/* Constructing an item's conditional FP-tree, and the fast paths that need none. */
#ifndef GFP_CONDITIONAL_H
#define GFP_CONDITIONAL_H

#include "count/walker.h"

typedef struct {
    gfp_fptree fptree;
    const uint32_t *entry; /* the header entry of each child's item; NULL if the tree is empty */
} gfp_conditional;

/* In the arena. It is also empty if a fast path has counted all the targets below the node. */
gfp_conditional gfp_conditional_tree(gfp_walker *walk, uint32_t node, uint32_t depth,
                                     const gfp_paths *base);

#endif
