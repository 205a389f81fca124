/* How rows are counted: in what blocks, and in which form. */
#ifndef GFP_STRATEGY_H
#define GFP_STRATEGY_H

#include "count/walk.h"
#include "rows/rows.h"

#define GFP_MAX_BLOCK_ROWS 262144

typedef struct {
    gfp_guide guide;
    gfp_rows rows;
    const gfp_ranking *ranking;
    bool as_columns, merge;
    size_t block_rows, n_blocks;
} gfp_strategy;

/* For one row and one rank, or more. branch_size[rank] is about how many nodes of the target tree
 * start with that rank. */
gfp_strategy gfp_strategy_for(gfp_task *task, gfp_rows rows, const gfp_ranking *ranking,
                              const uint32_t *branch_size, int64_t min_count);
/* In the arena. */
gfp_block gfp_strategy_block(gfp_task *task, const gfp_strategy *plan, size_t block);

#endif
