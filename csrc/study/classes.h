/* A few short, significant rules for a class, or for the rows that are compared with a baseline. */
#ifndef GFP_CLASSES_H
#define GFP_CLASSES_H

#include "study/study.h"

gfp_result *gfp_explain_class(gfp_task *task, gfp_study *study);
/* Searches, and appends what it finds. Returns the search's own list, in the task. */
gfp_shortlist *gfp_find_rules(gfp_task *task, const gfp_study *study, const gfp_training *training,
                              const gfp_explain_options *options, gfp_found_rules *found);
/* Writes the rules that meet the options on their exact totals, and returns their number. Higher
 * ones come first, and then the furthest from the mean. */
uint32_t gfp_order_by_value(const gfp_study *study, const gfp_found_rules *found,
                            const gfp_totals *totals, uint32_t *order);
void gfp_say_why_empty(gfp_task *task, const gfp_study *study, const gfp_training *training,
                       const gfp_shortlist *list);

#endif
