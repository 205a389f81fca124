/* Counting finished rules on other rows. */
#ifndef GFP_RECOUNT_H
#define GFP_RECOUNT_H

#include "util/task.h"

/* A block owned by the task, which borrows from `rules`. */
gfp_result *gfp_recount_rules(gfp_task *task, const gfp_result *rules, const gfp_tally *tally);
/* The class's rate among the rows that match no rule, or among all if there are none such. */
double gfp_rate_of_unmatched(gfp_task *task, const gfp_result *rules, const gfp_tally *tally);

#endif
