/* Deciding what each column of a table is taken as. */
#ifndef GFP_CODING_H
#define GFP_CODING_H

#include "table/data.h"

/* One plan per column, in order, with every role and edge settled. The target's column, which may
 * be GFP_NONE, is ignored. With `tell`, the user hears of columns that are left out. */
gfp_schema gfp_plan_table(gfp_task *task, void *owner, const gfp_data *table, uint32_t target,
                          bool tell);
/* The columns that the user did not ignore, each as either text or numbers. */
gfp_schema gfp_plan_roles(gfp_task *task, void *owner, const gfp_data *table);
/* Whether the column's numbers are compared as text, so that 1 and 1.0 differ. */
bool gfp_guess_is_text(gfp_task *task, const gfp_column *column);
/* 1 or 0 for a value that a one-hot table may have, else -1. `lenient` adds yes, no and the like.
 */
int gfp_value_truth(const gfp_column *column, uint32_t value, bool lenient);

#endif
