/* Counts add over blocks of rows. This is the one operation that everything else calls. */
#ifndef GFP_BLOCKS_H
#define GFP_BLOCKS_H

#include "rows/rows.h"
#include "rows/tree.h"

/* Adds each target's count in the rows to counts[node]. Those below min_count may come out lower.
 */
void gfp_count_tree(gfp_task *task, gfp_rows rows, const gfp_ranking *ranking, const gfp_tree *tree,
                    int64_t min_count, int64_t *counts);

#endif
