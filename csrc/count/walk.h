/* GFP-growth over one block of rows. Implemented in gfp.c. */
#ifndef GFP_WALK_H
#define GFP_WALK_H

#include "bitmap/columns.h"
#include "count/tree.h"
#include "fpgrowth/fptree.h"

/* Optimisations of the paper's section 3.1 that the ablation benchmark switches off. */
enum {
    GFP_HEADER_CHECK = 2,
    GFP_NO_TREE_FOR_LEAVES = 3,
    GFP_PROJECT_TARGET_ITEMS = 4,
    GFP_COUNT_TARGETS_ONLY = 6
};

typedef struct {
    uint32_t n_ranks;
    gfp_engine engine;
    gfp_kernels kernels;
    int64_t min_count;
    unsigned ablated; /* a bit per optimisation */
} gfp_guide;

/* A block of rows, with an entry or a column for every rank. */
typedef struct {
    gfp_columns columns; /* its form, unless `at` is NULL */
    gfp_fptree fptree;
} gfp_block;

typedef struct gfp_walker gfp_walker;

/* A worker's means to walk the block. Its first job makes it, and keeps it in `task->local`. */
gfp_walker *gfp_walker_of(gfp_task *task, const gfp_guide *guide, const gfp_block *block);
/* Adds the block's count of each target from node `first`, not the root, up to `last`. */
void gfp_walk(gfp_walker *walk, const gfp_tree *tree, uint32_t first, uint32_t last,
              int64_t *counts);

#endif
