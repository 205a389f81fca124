/* Class rules as a result: thresholds, significance, several classes and the order. */
#ifndef GFP_CLASS_RULES_H
#define GFP_CLASS_RULES_H

#include "rules/contrast.h"

/* The rules of every class in `labels`. `how` needs only its last three fields. */
gfp_result *gfp_class_rules(gfp_task *task, const gfp_data *data, const gfp_labels *labels,
                            const gfp_rule_options *options, gfp_contrast how);
/* The same for rows that are all in memory. */
gfp_result *gfp_class_rules_in(gfp_task *task, const gfp_data *data, const gfp_target *target,
                               const gfp_rule_options *options);

#endif
