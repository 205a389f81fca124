/* The best rules or itemsets, by branch and bound. */
#ifndef GFP_TOP_SEARCH_H
#define GFP_TOP_SEARCH_H

#include "fpgrowth/growth.h"
#include "rules/top_list.h"

typedef enum { GFP_TOP_ITEMSETS, GFP_TOP_CLASS_RULES, GFP_TOP_ORDINARY_RULES } gfp_top_form;

/* What qualifies for the list. */
typedef struct {
    gfp_top_form form;
    /* Its rows are those of the class, or those that hold the required items. Its ranking decides
     * ties, and for ordinary rules has the counts among all rows. Its max_len is not used. */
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

/* Offers the list every rule that qualifies and could enter it. */
void gfp_search_top(gfp_task *task, const gfp_top_goal *goal, gfp_top_list *list);

#endif
