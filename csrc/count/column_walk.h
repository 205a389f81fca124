/* GFP-growth over a conditional database that is held as bit columns. */
#ifndef GFP_COLUMN_WALK_H
#define GFP_COLUMN_WALK_H

#include "count/walker.h"

/* Subtrees this small gain little from compaction. */
#define GFP_MAX_FLAT_NODES 255

/* Counts the targets below `node`, whose itemset is in `rows`. */
void gfp_walk_columns(gfp_walker *walk, uint32_t node, uint32_t depth, const gfp_columns *columns,
                      const uint64_t *rows);

#endif
