/* Some of the rows, as data of their own. */
#ifndef GFP_SUBSET_H
#define GFP_SUBSET_H

#include "table/data.h"

/* A block owned by the task, with no weights. The rows ascend. A column that `is_wanted` leaves out
 * has only missing cells; NULL wants them all. */
gfp_data *gfp_subset(gfp_task *task, const gfp_data *data, const uint32_t *rows, size_t n_rows,
                     const bool *is_wanted);

#endif
