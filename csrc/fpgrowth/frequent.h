/* FP-growth that writes all frequent itemsets into a target tree. */
#ifndef GFP_FREQUENT_H
#define GFP_FREQUENT_H

#include "fpgrowth/growth.h"
#include "rows/tree.h"

/* A block owned by the task. Fails if there are more than `limit` itemsets. */
gfp_tree *gfp_mine_tree(gfp_task *task, const gfp_search *search, int64_t limit);
/* The number of ways to choose up to `most` of n, or any number above `limit` if it is more. */
int64_t gfp_n_subsets(uint32_t n, uint32_t most, int64_t limit);

#endif
