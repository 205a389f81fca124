/* Counts add over blocks of rows. This is the one operation that everything else calls. */
#ifndef GFP_BLOCKS_H
#define GFP_BLOCKS_H

#include "count/plan.h"

/* Adds each target's count in the rows to counts[node]. Those below min_count may come out lower.
 */
void gfp_count_tree(gfp_task *task, gfp_rows rows, const gfp_ranking *ranking, const gfp_tree *tree,
                    int64_t min_count, int64_t *counts);
/* The same by a given plan, for the nodes below the root, of which there must be some. */
void gfp_count_blocks(gfp_task *task, const gfp_plan *plan, const gfp_tree *tree, int64_t *counts);

#endif
