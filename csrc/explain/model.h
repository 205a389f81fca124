/* The logistic regression of the class on the rules. Rows that match the same rules are one group.
 */
#ifndef GFP_MODEL_H
#define GFP_MODEL_H

#include "explain/clauses.h"

#define GFP_MAX_RULES 100

/* The rows that explain learns from. */
typedef struct {
    size_t n_rows;
    const uint64_t *active, *members; /* the rows that have a label and a weight; the class */
    const int64_t *weights;
    int64_t total, class_total;
} gfp_training;

typedef struct {
    uint64_t rules[2];
    int64_t rows[2]; /* outside the class, and in it */
} gfp_group;

/* weight[0] is the intercept, and weight[k + 1] that of the rule in slot k. */
typedef struct {
    double weight[GFP_MAX_RULES + 2];
    double likelihood; /* its log, less the penalty on the weights */
} gfp_fit;

typedef struct {
    const gfp_training *training;
    uint32_t n_rules;
    uint32_t *cell_of; /* per row: twice its group, and one more in the class */
    GFP_VECTOR(gfp_group) groups;
    gfp_fit fit;
} gfp_model;

/* With no rules. A block owned by the task. */
gfp_model *gfp_model_new(gfp_task *task, const gfp_training *training);
/* The fit with one more rule, which has these rows. Sets `rows` to how many they are. */
gfp_fit gfp_model_try(gfp_task *task, const gfp_model *model, const uint64_t *rows,
                      int64_t counts[2]);
void gfp_model_add(gfp_task *task, gfp_model *model, const uint64_t *rows);
/* The later rules move up one slot. */
void gfp_model_remove(gfp_task *task, gfp_model *model, uint32_t slot);
/* Per cell, the sums of a row of weight 1. In the arena. */
gfp_sums *gfp_model_residuals(gfp_task *task, const gfp_model *model, gfp_merit *merit);

#endif
