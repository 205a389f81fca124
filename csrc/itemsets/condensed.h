/* Closed and maximal itemsets. */
#ifndef GFP_CONDENSED_H
#define GFP_CONDENSED_H

#include "fpgrowth/growth.h"
#include "rows/tree.h"

/* Its targets are the closed or maximal itemsets. The search must not bound their length. It fails
 * if there are more than `limit` closed ones. */
gfp_tree *gfp_mine_condensed(gfp_task *task, const gfp_search *search, gfp_kind kind,
                             int64_t limit);
/* Given all frequent itemsets of up to max_len + 1 items, keeps as targets those of the kind. */
void gfp_condense(gfp_task *task, gfp_tree *tree, uint32_t n_ranks, uint32_t max_len,
                  gfp_kind kind);

#endif
