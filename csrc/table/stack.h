/* The rows of two tables, or of two sets of baskets, as one. */
#ifndef GFP_STACK_H
#define GFP_STACK_H

#include "table/data.h"

/* Columns and items go by name. A block owned by the task. */
gfp_data *gfp_stack(gfp_task *task, const gfp_data *top, const gfp_data *bottom);

#endif
