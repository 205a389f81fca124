/* Item names read back as conditions on a table: `sex=F`, `age=[30,45)`, `torque>56.1`, `smoker`.
 * So a rule needs nothing but its text to be counted on other rows. */
#ifndef GFP_MATCHING_H
#define GFP_MATCHING_H

#include "table/data.h"

/* A matrix whose item k is the condition names[k], as a block owned by the task. `origin`, if not
 * NULL, says what the columns were taken as where the names were made. */
gfp_matrix *gfp_matrix_from_conditions(gfp_task *task, const gfp_data *table,
                                       const gfp_texts *names, const gfp_schema *origin);
/* Whether the meaning of the name depends on its column being text or numbers. */
bool gfp_condition_needs_role(gfp_span name);

#endif
