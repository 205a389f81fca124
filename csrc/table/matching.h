/* Which rows of a table meet which conditions. */
#ifndef GFP_MATCHING_H
#define GFP_MATCHING_H

#include "table/data.h"

/* A matrix with an item for each of the query's names that is `used`, as a block owned by the task.
 * item_of[k] is set to that of the k-th name, or to GFP_NONE. */
gfp_matrix *gfp_matrix_from_conditions(gfp_task *task, const gfp_data *table,
                                       const gfp_query *query, const bool *used, uint32_t *item_of);

#endif
