/* GFP-growth over one block of rows. Implemented in gfp.c. */
#ifndef GFP_WALK_H
#define GFP_WALK_H

#include "count/walker.h"

/* A worker's means to walk the block. Its first job makes it, and keeps it in `task->local`. */
gfp_walker *gfp_walker_of(gfp_task *task, const gfp_guide *guide, const gfp_block *block);
/* Adds the block's count of each target from node `first`, not the root, up to `last`. */
void gfp_walk(gfp_walker *walk, const gfp_tree *tree, uint32_t first, uint32_t last,
              int64_t *counts);

#endif
