/* Building FP-trees, and taking their conditional pattern bases. */
#ifndef GFP_FPTREE_H
#define GFP_FPTREE_H

#include "fpgrowth/nodes.h"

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
