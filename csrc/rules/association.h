/* Ordinary association rules with a one-item consequent. */
#ifndef GFP_ASSOCIATION_H
#define GFP_ASSOCIATION_H

#include "table/data.h"

gfp_result *gfp_find_associations(gfp_task *task, const gfp_data *data,
                                  const gfp_rule_options *options);

#endif
