/* Generators: the itemsets that have no subset with the same count. Every subset of a generator is
 * one, so a search need not extend an itemset that is not. */
#ifndef GFP_GENERATORS_H
#define GFP_GENERATORS_H

#include "fpgrowth/growth.h"
#include "itemsets/required.h"
#include "rows/tree.h"

/* The frequent generators as the targets of a tree, the root included. */
gfp_tree *gfp_mine_generators(gfp_task *task, const gfp_search *search, bool levelwise);
/* The search was over the rows that hold the `base` items. Keeps the targets that are still
 * generators when those items are added to them. */
void gfp_keep_generators_with(gfp_task *task, gfp_tree *tree, const gfp_search *search,
                              gfp_required base);

#endif
