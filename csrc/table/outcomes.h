/* Targets on a column of quantities: conditions such as latency>500, and percentiles. */
#ifndef GFP_OUTCOMES_H
#define GFP_OUTCOMES_H

#include "table/data.h"

/* If the target is a condition, sets `flags` to a column of `owner`'s that says where it holds, and
 * returns the column that it is on. Otherwise GFP_NONE. */
uint32_t gfp_flags_of_target(gfp_task *task, void *owner, const gfp_data *table,
                             const gfp_target *target, bool partial, gfp_column *flags);
/* Fails with a condition to try, if the column has many quantities. */
void gfp_propose_condition(gfp_task *task, const gfp_column *column);

#endif
