/* The level-wise search of the paper's section 5.1: Apriori's candidates, counted by one guided
 * walk per level. */
#ifndef GFP_LEVELS_H
#define GFP_LEVELS_H

#include "fpgrowth/growth.h"
#include "rows/tree.h"

/* The frequent itemsets of one length whose subsets were all kept, in the tree's order. */
typedef struct {
    uint32_t length;
    gfp_lists sets; /* descending ranks */
    int64_t *counts;
    uint32_t *subsets; /* `length` per set: where each subset with one item less is in its level */
    bool *keep;        /* all true; the filter clears it for the sets not to extend */
} gfp_level;

typedef void (*gfp_level_filter)(gfp_task *task, void *user, gfp_level *level);

void gfp_search_by_levels(gfp_task *task, const gfp_search *search, gfp_level_filter filter,
                          void *user);
/* The tree that gfp_mine_tree gives. */
gfp_tree *gfp_mine_tree_by_levels(gfp_task *task, const gfp_search *search, int64_t limit);

#endif
