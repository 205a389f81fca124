/* The rows that the search learns from, and the regression of their outcome on the rules. */
#ifndef GFP_MODEL_H
#define GFP_MODEL_H

#include "util/memory.h"

#define GFP_MAX_RULES 100

typedef enum {
    GFP_CLASS,  /* logistic: mass[1] is 1 in the class, and mass[0] is 1 outside it */
    GFP_CHANGE, /* logistic too: mass[k] is the amount in period k, with size[k] as its exposure */
    GFP_LEVEL   /* linear: the value is mass[1] / size[1] */
} gfp_family;

typedef struct {
    double mass[2], size[2];
} gfp_amounts;

typedef struct {
    gfp_family family;
    size_t n_rows;
    const uint64_t *active;     /* the rows that take part */
    const int64_t *weights;     /* how many observations each row is, or NULL for one */
    const gfp_amounts *amounts; /* of one observation, rounded by gfp_to_grid */
    gfp_amounts total;
    int64_t n_observations;
    double grid;
    /* In a sample, the rows that one observation stands for, outside the class and in it. They
     * correct lifts and counts, and never add to the evidence. */
    double stands_for[2];
    double origin; /* a level: the value that 0 is. A change: the log odds of no change */
    /* Metrics have noise of their own. This gives the gain that is worth one nat when the rows
     * `inside` are told from the rest of `within`, or for NULL in general. A class has none. */
    double (*dispersion)(gfp_task *task, const void *model, const uint64_t *within,
                         const uint64_t *inside);
    bool is_grouped;      /* rows are totals, and in a change they are pairs of those */
    bool has_exposure;    /* a change of a value, in rows that are events */
    bool is_total;        /* a change of a sum, whose periods may differ in length */
    bool counts_all_rows; /* min_count is about a rule's rows, and not those of its class */
    double count_unit;    /* the mass of one event, if pairs are whole numbers; or 0 */
} gfp_training;

/* Doubles on one grid add up without rounding, so no sum depends on the order of the rows. */
static inline double gfp_to_grid(double number, double grid) {
    return (number + grid) - grid;
}

static inline double gfp_weight_of(const gfp_training *training, size_t row) {
    return training->weights ? (double)training->weights[row] : 1;
}

static inline void gfp_add_amounts(gfp_amounts *sum, const gfp_amounts *more, double times) {
    for (int k = 0; k < 2; k++) {
        sum->mass[k] += times * more->mass[k];
        sum->size[k] += times * more->size[k];
    }
}

/* The rows that match the same rules. */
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
    double null_likelihood; /* with no rules */
} gfp_model;

typedef struct {
    double gain, weight; /* the rise in log-likelihood when all is fitted again */
    gfp_amounts total;
} gfp_effect;

gfp_fit gfp_fit_groups(gfp_task *task, gfp_family family, gfp_group *groups, size_t n_groups,
                       uint32_t n_rules);

/* With no rules. A block owned by the task. */
gfp_model *gfp_model_new(gfp_task *task, const gfp_training *training);
/* What a rule on these rows would add: to the model, and to a rule on `wider` if it is given. */
gfp_effect gfp_model_try(gfp_task *task, const gfp_model *model, const uint64_t *wider,
                         const uint64_t *rows);
void gfp_model_add(gfp_task *task, gfp_model *model, const uint64_t *rows);
void gfp_model_remove_first(gfp_task *task, gfp_model *model);
/* Per group, in the arena: the share of mass[1], or for a level the value. */
double *gfp_model_predictions(gfp_task *task, const gfp_model *model);

#endif
