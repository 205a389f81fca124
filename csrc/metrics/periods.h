/* The rows of two periods, as the search takes them. Events are told apart only by their own
 * numbers. Totals that both periods have for the same values are paired, which is far sharper. */
#ifndef GFP_PERIODS_H
#define GFP_PERIODS_H

#include "explain/study.h"

typedef struct {
    const gfp_study *study;
    size_t n_before;
    gfp_fraction *fractions;
    const uint32_t *first_of_pair; /* per row; NULL for events */
} gfp_periods;

/* Leaves out the features that keep totals from being paired. In the arena, as is all below. */
gfp_periods gfp_periods_of(gfp_task *task, gfp_study *study, double overall[2]);
/* For a change in the sum of the amounts, or else of the sizes. */
gfp_training gfp_total_training(gfp_task *task, const gfp_periods *periods, bool of_sizes);
/* For a change in amount per size, in rows that are weighted to undo the changes of `sizes`. */
gfp_training gfp_value_training(gfp_task *task, const gfp_periods *periods, const gfp_model *sizes);

#endif
