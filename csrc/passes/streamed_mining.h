/* Frequent itemsets and ordinary rules of rows that are never held whole. One pass fits the coding,
 * one finds candidates, and one counts those. If the distinct rows fit in memory, the second keeps
 * them instead, and they are searched as any others are. */
#ifndef GFP_STREAMED_MINING_H
#define GFP_STREAMED_MINING_H

#include "util/task.h"

/* Each returns a block owned by the task. */
gfp_result *gfp_itemsets_over(gfp_task *task, const gfp_partitions *partitions,
                              const gfp_itemset_options *options);
gfp_result *gfp_associations_over(gfp_task *task, const gfp_partitions *partitions,
                                  const gfp_rule_options *options);

#endif
