/* Minority-Report on rows that are never held whole: digest them, and then count over them. */
#ifndef GFP_STREAMED_CLASS_RULES_H
#define GFP_STREAMED_CLASS_RULES_H

#include "util/task.h"

gfp_result *gfp_class_rules_over(gfp_task *task, const gfp_partitions *partitions,
                                 const gfp_target *target, const gfp_rule_options *options);

#endif
