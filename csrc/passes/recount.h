/* One pass over some rows counts all that a list of rules needs. It is a guided walk, so it suits
 * millions of rules. passes/totalling.h looks at each row, which sums need, and takes only a few.
 */
#ifndef GFP_RECOUNT_H
#define GFP_RECOUNT_H

#include "table/data.h"

/* A block owned by the task, which borrows from `rules`. `query` gives their items and target. */
gfp_result *gfp_recount_rules(gfp_task *task, const gfp_result *rules, const gfp_query *query,
                              const gfp_partitions *rows);
gfp_result *gfp_recount_in_tally(gfp_task *task, const gfp_result *rules, const gfp_tally *tally);
/* The class's rate among the rows that match no rule, or among all if there are none such. */
double gfp_rate_of_unmatched(gfp_task *task, const gfp_result *rules, const gfp_tally *tally);

#endif
