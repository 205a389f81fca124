/* The best rules or itemsets, by branch and bound. */
#ifndef GFP_TOP_SEARCH_H
#define GFP_TOP_SEARCH_H

#include "rules/top_goal.h"
#include "rules/top_list.h"

/* Offers the list every rule that qualifies and could enter it. */
void gfp_search_top(gfp_task *task, const gfp_top_goal *goal, gfp_top_list *list);

#endif
