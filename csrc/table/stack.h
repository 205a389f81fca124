/* The rows of several tables, or of several sets of baskets, as one. */
#ifndef GFP_STACK_H
#define GFP_STACK_H

#include "table/data.h"

/* Columns and items go by name, and a column that some part lacks is left out with a note. A block
 * owned by the task. */
gfp_data *gfp_stack(gfp_task *task, const gfp_data *const *parts, size_t n_parts);

#endif
