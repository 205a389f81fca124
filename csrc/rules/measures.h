/* A rule's measures, all from its integer counts. docs/rules.md has the formulas. */
#ifndef GFP_MEASURES_H
#define GFP_MEASURES_H

#include "rules/fisher.h"
#include "util/task.h"

gfp_counts gfp_counts_of(const gfp_result *rules, size_t rule);
/* NaN where the measure is undefined, as confidence is for a rule that matches no row. */
double gfp_measure_of(gfp_counts counts, gfp_measure measure);
/* The counts for a measure: a rule for a lower rate is tested on the rows outside the class. */
gfp_counts gfp_counts_for(const gfp_result *rules, size_t rule, gfp_measure measure);
void gfp_measure_all(gfp_task *task, const gfp_result *rules, gfp_measure measure, double *values);

#endif
