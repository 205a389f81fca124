/* From sets to target trees: each group of sets is sorted and built apart, and they may be joined.
 */
#ifndef GFP_TREE_BUILDING_H
#define GFP_TREE_BUILDING_H

#include "rows/set_groups.h"

/* The tree of sets whose item k has the rank rank_of[k], or k if that is NULL. Its counts are 0.
 * nodes[set] is set to the set's node, or to GFP_NONE if one of its items has that as its rank. */
gfp_tree *gfp_tree_from_sets(gfp_task *task, const gfp_lists *sets, const uint32_t *rank_of,
                             uint32_t n_ranks, uint32_t *nodes);
/* Reorders the group's sets, and gives the k-th nodes[k]. */
gfp_tree *gfp_tree_of_group(gfp_task *task, const gfp_set_groups *groups, gfp_set_group group,
                            uint32_t *nodes);
/* As gfp_tree_from_sets. It divides the groups anew. */
gfp_tree *gfp_tree_of_groups(gfp_task *task, gfp_set_groups *groups, uint32_t *nodes);

#endif
