/* The regression of the outcome on the rules. Rows that match the same rules are one group. */
#ifndef GFP_MODEL_H
#define GFP_MODEL_H

#include "explain/training.h"
#include "util/memory.h"

#define GFP_MAX_RULES 100

typedef struct {
    uint64_t rules[2];
    gfp_amounts total;
} gfp_group;

/* weight[0] is the intercept, and weight[k + 1] that of the rule in slot k. */
typedef struct {
    double weight[GFP_MAX_RULES + 3];
    double likelihood; /* its log, less the penalty on the weights */
} gfp_fit;

typedef struct {
    const gfp_training *training;
    uint32_t n_rules;
    uint32_t *group_of; /* per row */
    GFP_VECTOR(gfp_group) groups;
    gfp_fit fit;
} gfp_model;

typedef struct {
    double gain, weight; /* the rise in log-likelihood when all is fitted again */
    gfp_amounts total;
} gfp_effect;

gfp_fit gfp_fit_groups(gfp_task *task, gfp_family family, const gfp_group *groups, size_t n_groups,
                       uint32_t n_rules);

/* With no rules. A block owned by the task. */
gfp_model *gfp_model_new(gfp_task *task, const gfp_training *training);
/* What a rule on these rows would add: to the model, and to a rule on `wider` if it is given. */
gfp_effect gfp_model_try(gfp_task *task, const gfp_model *model, const uint64_t *wider,
                         const uint64_t *rows);
void gfp_model_add(gfp_task *task, gfp_model *model, const uint64_t *rows);
/* The later rules move up one slot. */
void gfp_model_remove(gfp_task *task, gfp_model *model, uint32_t slot);
/* Per group, in the arena: the share of mass[1], or for a level the value. */
double *gfp_model_predictions(gfp_task *task, const gfp_model *model);
/* The gain of all the rules together. */
double gfp_model_gain(gfp_task *task, const gfp_model *model);

#endif
