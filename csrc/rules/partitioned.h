/* The one seam for data that is never held whole: summarise the partitions, then count over them.
 */
#ifndef GFP_PARTITIONED_H
#define GFP_PARTITIONED_H

#include "util/task.h"

/* A gfp_counter over a gfp_partitions. */
void gfp_count_over(gfp_task *task, const void *partitions, const gfp_query *query,
                    int64_t *counts);
gfp_result *gfp_class_rules_over(gfp_task *task, const gfp_partitions *partitions,
                                 const gfp_target *target, const gfp_rule_options *options);

#endif
