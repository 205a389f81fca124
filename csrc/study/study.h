/* The steps that every question shares: from the sources to a sample and its features, and from the
 * rules that were found to their text and their totals. */
#ifndef GFP_STUDY_H
#define GFP_STUDY_H

#include "explain/selection.h"
#include "passes/totalling.h"

typedef struct {
    gfp_explain_options options;
    gfp_sampling *before, *after; /* the first is NULL unless two sets of rows are compared */
    const gfp_data *rows;         /* the samples, one after the other */
    gfp_result *result;
    gfp_features *features;
    gfp_labels *labels; /* of one set of rows, with a class */
} gfp_study;

/* `baseline` or `target` may be NULL. All of it is owned by the task. */
gfp_study gfp_begin_study(gfp_task *task, const gfp_partitions *baseline,
                          const gfp_partitions *partitions, const gfp_target *target,
                          gfp_explain_options options);
/* The class is the target's, or else the rows that are compared with the baseline. */
gfp_training gfp_class_training(gfp_task *task, const gfp_study *study);
/* Sets the grid, and rounds the amounts to it. Then sets the active rows and their totals. */
void gfp_finish_training(gfp_task *task, gfp_training *training);

/* The rules that were found, with their totals: in each set of rows, and not held out or held. */
typedef struct {
    uint32_t size;
    gfp_candidate at[GFP_MAX_TOTALLED];
    gfp_totals totals[2][2];
} gfp_found_rules;

void gfp_total_rules(gfp_task *task, gfp_study *study, gfp_found_rules *found, double origin);
/* Keeps rule order[k] as rule k, and gives the result their conditions. */
void gfp_keep_rules(gfp_task *task, gfp_study *study, gfp_found_rules *found, const uint32_t *order,
                    uint32_t n);
/* Gives the result the weights that fit the totals best. */
void gfp_set_weights(gfp_task *task, gfp_family family, const gfp_totals *totals,
                     gfp_result *result);
/* For a note: in quotes, or only described if the caller keeps the names of items. In the task. */
const char *gfp_text_of_rule(gfp_task *task, const gfp_study *study, const gfp_antecedent *rule);

#endif
