/* The amounts of two periods, as the search takes them. They are in the arena. */
#ifndef GFP_AMOUNTS_H
#define GFP_AMOUNTS_H

#include "metrics/periods.h"

/* For a change in the sum of the amounts, or else of the sizes. */
gfp_training gfp_total_training(gfp_task *task, const gfp_periods *periods, bool of_sizes);
/* For a change in amount per size, in rows that are weighted to undo the changes of `sizes`. */
gfp_training gfp_value_training(gfp_task *task, const gfp_periods *periods, const gfp_model *sizes);

#endif
