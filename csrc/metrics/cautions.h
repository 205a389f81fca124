/* What the user should know about a metric's cells before trusting its segments. */
#ifndef GFP_CAUTIONS_H
#define GFP_CAUTIONS_H

#include "study/study.h"

/* Durations, and missing cells in a sum. The message calls the rows `where`. */
void gfp_tell_of_cells(gfp_task *task, const gfp_sampling *sample, const char *where);
/* Columns that are the amount in another form, as a tax is of a price. */
void gfp_tell_of_copies(gfp_task *task, const gfp_study *study, const gfp_fraction *fractions);
/* The share of the sum that the search does not see, as it cuts the largest values down. */
double gfp_share_cut_off(gfp_task *task, const gfp_data *rows, const gfp_fraction *fractions);
void gfp_tell_of_huge_values(gfp_task *task, const gfp_metric *metric, const char *of_what);

#endif
