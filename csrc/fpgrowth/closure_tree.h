/* An FP-tree for closed sets, over extensions whose ranks are below 64.
 *
 * A node is a weight and the items that all of its rows hold, as words of ranks. Those include its
 * prefix. So one pass over an item's nodes gives both its count and its closure. */
#ifndef GFP_CLOSURE_TREE_H
#define GFP_CLOSURE_TREE_H

#include "fpgrowth/closure.h"

typedef struct gfp_closure_tree gfp_closure_tree;

/* In the arena. `rows` are those of the closure's itemset, and `items` ascend. */
const gfp_closure_tree *gfp_closure_tree_build(gfp_task *task, const gfp_closure *closure,
                                               const gfp_row_source *rows, const uint32_t *items,
                                               uint32_t n_items);
/* Reports the closed sets that extend the itemset by items[k], and then by lower ranks. */
void gfp_closure_tree_grow(gfp_task *task, const gfp_closure_tree *tree, uint32_t k,
                           const gfp_reporter *reporter, void *state);

#endif
