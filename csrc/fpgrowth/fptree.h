/* An array-backed FP-tree.
 *
 * There is one node for each distinct prefix of the paths. Instead of a parent link, a node points
 * at a run of items that spells its way up to the root, so a walk upwards reads consecutive memory.
 * The nodes of one item are adjacent: that slice is at once the item's node-link list and its
 * conditional pattern base. In a tree of few enough items, a mask takes the place of the run. */
#ifndef GFP_FPTREE_H
#define GFP_FPTREE_H

#include "fpgrowth/paths.h"

typedef struct {
    uint32_t first_node, bit;
    size_t volume;
} gfp_header_entry;

typedef struct {
    const gfp_header_entry *header; /* one per slot, plus an end mark */
    gfp_paths nodes;
} gfp_fptree;

/* Built in the arena. `slot` numbers the items in order. Without `merge` every path keeps its own
 * branch, which saves a sort where few prefixes are shared. */
gfp_fptree gfp_fptree_build(gfp_task *task, const gfp_paths *paths, uint32_t n_items,
                            const uint32_t *slot, bool merge);
/* Whether the paths are likely to share enough prefixes to pay for the sort. */
bool gfp_merging_pays(const gfp_paths *paths, uint32_t n_items);

static inline gfp_paths gfp_fptree_base(const gfp_fptree *tree, uint32_t index) {
    const gfp_header_entry *entry = tree->header + index;
    gfp_paths base = tree->nodes;
    base.at += entry->first_node;
    base.size = entry[1].first_node - entry->first_node;
    base.volume = entry->volume;
    base.within = gfp_mask_and(base.within, gfp_mask_above(entry->bit));
    return base;
}

#endif
