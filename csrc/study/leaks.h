/* Columns that tell the class all by themselves. These calls use the arena. */
#ifndef GFP_LEAKS_H
#define GFP_LEAKS_H

#include "explain/objective.h"

/* Tells the user of any that may have been written after the outcome. */
void gfp_point_out_leaks(gfp_task *task, const gfp_features *features,
                         const gfp_training *training);
/* Leaves out, of the features and the coding, those that merely separate two sets of rows. With
 * `keeps_cycles`, the hour and the weekday of a time stay if both sets have all their values. */
void gfp_drop_separators(gfp_task *task, gfp_features *features, const gfp_training *training,
                         gfp_schema *coding, bool keeps_cycles);

#endif
