/* The rows that the search learns from, and what it is asked to find in them. */
#ifndef GFP_TRAINING_H
#define GFP_TRAINING_H

#include "util/task.h"

typedef enum {
    GFP_CLASS,  /* logistic: mass[1] is 1 in the class, and mass[0] is 1 outside it */
    GFP_CHANGE, /* logistic too: mass[k] is the amount in period k, with size[k] as its exposure */
    GFP_LEVEL   /* linear: the value is mass[1] / size[1] */
} gfp_family;

typedef struct {
    double mass[2], size[2];
} gfp_amounts;

typedef struct gfp_training {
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
     * `inside` are told from the rest of `within`, or for NULL in general. */
    double (*dispersion)(gfp_task *task, const void *model, const uint64_t *within,
                         const uint64_t *inside);
    bool is_grouped;      /* rows are totals, and in a change they are pairs of those */
    bool has_exposure;    /* a change of a value, in rows that are events */
    bool is_total;        /* a change of a sum, whose periods may differ in length */
    bool counts_all_rows; /* min_count is about a rule's rows, and not those of its class */
    double count_unit;    /* the mass of one event, if pairs are whole numbers; or 0 */
} gfp_training;

/* Doubles on one grid add up without rounding, so no sum depends on the order of the rows. This
 * one suits sums up to `largest`. */
static inline double gfp_grid_for(double largest) {
    return 6 * __builtin_exp2(__builtin_ceil(__builtin_log2(GFP_MIN(largest, 0x1p32) + 1)));
}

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

#endif
