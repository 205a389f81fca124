/* The totals pass: one pass over some rows counts all that a list of rules needs. */
#ifndef GFP_RECOUNT_H
#define GFP_RECOUNT_H

#include "table/data.h"

/* How many counts a query has, without those of the queries that follow it. */
size_t gfp_counts_size(const gfp_query *query);
/* Adds one block's counts for a query and those that follow it. */
void gfp_count_block(gfp_task *task, const gfp_data *data, const gfp_query *query, int64_t *counts);

/* Makes that pass over all the rows. */
typedef void (*gfp_counter)(gfp_task *task, const void *rows, const gfp_query *query,
                            int64_t *counts);
/* A pass through a gfp_tally, which is asked for one query at a time. */
void gfp_tally_pass(gfp_task *task, const void *tally, const gfp_query *query, int64_t *counts);

/* A block owned by the task, which borrows from `rules`. `query` gives their items and target. */
gfp_result *gfp_recount_rules(gfp_task *task, const gfp_result *rules, const gfp_query *query,
                              gfp_counter pass, const void *rows);
/* The class's rate among the rows that match no rule, or among all if there are none such. A
 * gfp_tally cannot count overlaps, which is how the library's own passes find it. */
double gfp_rate_of_unmatched(gfp_task *task, const gfp_result *rules, const gfp_tally *tally);

#endif
