/* What qualifies for a list of the best rules or itemsets. */
#ifndef GFP_TOP_GOAL_H
#define GFP_TOP_GOAL_H

#include "fpgrowth/growth.h"
#include "itemsets/required.h"

typedef enum { GFP_TOP_ITEMSETS, GFP_TOP_CLASS_RULES, GFP_TOP_ORDINARY_RULES } gfp_top_form;

typedef struct {
    gfp_top_form form;
    /* Its rows are those of the class, or those that hold the required items. Its ranking decides
     * ties, and for ordinary rules has the counts among all rows. */
    gfp_search search;
    gfp_required required;
    /* Of these, min_len, max_len, min_confidence, min_lift and optimal are used. */
    gfp_rule_options options;
    int64_t total;
    gfp_kind kind; /* itemsets; not GFP_MAXIMAL */
    /* A class's number; or the rank of the only consequent of ordinary rules, or GFP_NONE. */
    uint32_t consequent;
    gfp_rows labelled;          /* class rules, as is the next */
    const double *log_p_bounds; /* per length up to the longest row; or NULL */
    /* If set, about how many nanoseconds of work are left. The search ends when it is negative. */
    int64_t *budget;
} gfp_top_goal;

#endif
