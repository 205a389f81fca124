/* The one seam for data that is never held whole: summarise the partitions, then count over them.
 */
#ifndef GFP_PARTITIONED_H
#define GFP_PARTITIONED_H

#include "table/spill_file.h"

/* Rows that are read more than once. The spill file has their blocks once a pass has filled it. */
typedef struct {
    gfp_partitions partitions;
    gfp_spill_file *spill;
    int64_t total; /* -1 before the first pass */
} gfp_reread;

/* Each makes one pass, and returns a block owned by the task: the digest, or the counts. */
gfp_data *gfp_summarise(gfp_task *task, gfp_reread *rows, const gfp_target *target);
int64_t *gfp_count_pass(gfp_task *task, const gfp_reread *rows, const gfp_query *query);
_Noreturn void gfp_fail_changed(gfp_task *task);

/* How many counts a query has, without those of the queries that follow it. */
size_t gfp_counts_size(const gfp_query *query);
/* Each adds the counts of a query and of those that follow it, in one block or in all. */
void gfp_count_block(gfp_task *task, const gfp_data *data, const gfp_query *query, int64_t *counts);
void gfp_count_over(gfp_task *task, const gfp_partitions *partitions, const gfp_query *query,
                    int64_t *counts);
gfp_result *gfp_class_rules_over(gfp_task *task, const gfp_partitions *partitions,
                                 const gfp_target *target, const gfp_rule_options *options);

#endif
