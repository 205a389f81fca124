/* FP-trees over paths that are held as masks. */
#ifndef GFP_PACKED_TREE_H
#define GFP_PACKED_TREE_H

#include "fpgrowth/nodes.h"

gfp_fptree gfp_packed_tree(gfp_task *task, gfp_paths paths, uint32_t n_items, const uint32_t *slot,
                           bool merge);

#endif
