/* Where a mean, a rate or a ratio is high or low. */
#ifndef GFP_LEVEL_H
#define GFP_LEVEL_H

#include "study/study.h"

gfp_result *gfp_explain_level(gfp_task *task, gfp_study *study);

/* What both questions about a metric share. The fractions are those of the sample's rows, and 0
 * where a row is left out; `overall` is set to their metric. */
gfp_fraction *gfp_fractions_in(gfp_task *task, gfp_sampling *sample, const char *where,
                               double *overall);
/* Gives the result its figures, and those of the held-out rows. */
gfp_result *gfp_finish_segments(gfp_task *task, const gfp_study *study,
                                const gfp_found_rules *found);

#endif
