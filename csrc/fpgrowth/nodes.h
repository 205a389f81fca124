/* An array-backed FP-tree.
 *
 * There is one node for each distinct prefix of the paths. Instead of a parent link, a node points
 * at a run of items that lists its way up to the root, so a walk upwards reads consecutive memory.
 * The nodes of one item are adjacent: that slice is at once the item's node-link list and its
 * conditional pattern base. In a tree of few enough items, a mask takes the place of the run. */
#ifndef GFP_NODES_H
#define GFP_NODES_H

#include "rows/paths.h"

typedef struct {
    uint32_t first_node, bit;
    size_t volume;
} gfp_header_entry;

typedef struct {
    const gfp_header_entry *header; /* one per slot, plus an end mark */
    gfp_paths nodes;
} gfp_fptree;

#endif
