/* The pass that counts a list of sets, of any length, by the guided walk. */
#ifndef GFP_COUNTING_H
#define GFP_COUNTING_H

#include "passes/digest.h"

extern const gfp_pass_kind gfp_counting;

/* Makes the pass, and returns a block owned by the task. */
int64_t *gfp_count_pass(gfp_task *task, gfp_reread *rows, const gfp_query *query);
/* How many counts a query has, without those of the queries that follow it. */
size_t gfp_counts_size(const gfp_query *query);
/* Each adds the counts of a query and of those that follow it, in one block or in all. */
void gfp_count_block(gfp_task *task, const gfp_data *data, const gfp_query *query, int64_t *counts);
void gfp_count_over(gfp_task *task, const gfp_partitions *partitions, const gfp_query *query,
                    int64_t *counts);

#endif
