/* The rows of two periods. Events are told apart only by their own
 * numbers. Totals that both periods have for the same values are paired, which is far sharper. */
#ifndef GFP_PERIODS_H
#define GFP_PERIODS_H

#include "study/study.h"

typedef struct {
    const gfp_study *study;
    size_t n_before;
    gfp_fraction *fractions;
    const uint32_t *first_of_pair; /* per row; NULL for events */
} gfp_periods;

/* Leaves out the features that keep totals from being paired. In the arena. */
gfp_periods gfp_periods_of(gfp_task *task, gfp_study *study, double overall[2]);
/* Scales each pair down to the mass of a count that is as precise. */
void gfp_weigh_pairs(gfp_task *task, const gfp_periods *periods, gfp_training *pairs,
                     bool of_sizes);

#endif
