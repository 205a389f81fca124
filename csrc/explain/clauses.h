/* One condition of a rule: choosing it from a feature's histogram, and finding its rows. */
#ifndef GFP_CLAUSES_H
#define GFP_CLAUSES_H

#include "explain/features.h"

#define GFP_MAX_SET 8

/* Of some rows, in fixed point so that no sum depends on their order: the labels less their
 * probabilities, and the variances of the labels. */
typedef int64_t gfp_sums __attribute__((vector_size(16)));

typedef enum {
    GFP_RANGE,
    GFP_ROUND_THE_CLOCK,
    GFP_ONE_OF,
    GFP_NONE_OF,
    GFP_IS_ABSENT,
    GFP_IS_PRESENT
} gfp_clause_kind;

typedef struct {
    uint32_t feature;
    gfp_clause_kind kind;
    uint32_t low, high; /* the places from low and below high; round the clock, all the others */
    double low_cut, high_cut;           /* the same as values, once they are rounded */
    uint32_t n_bins, bins[GFP_MAX_SET]; /* ascending */
    /* Minus the log of its share in a budget that all possible clauses divide. */
    double cost;
} gfp_clause;

typedef struct {
    double scale, variance; /* units per row; of all the rows */
    double cost_of_feature;
} gfp_merit;

/* About how much the log-likelihood would rise with a rule on these rows. */
double gfp_gain_of(const gfp_merit *merit, gfp_sums sums);
/* What a clause must add to that. */
double gfp_charge_for(const gfp_clause *clause);

typedef struct {
    gfp_clause clause;
    gfp_sums sums;
    double worth; /* its gain less its charge; minus infinity if there is no clause */
} gfp_choice;

/* `histogram` has the sums of each bin. */
gfp_choice gfp_best_clause(const gfp_merit *merit, const gfp_features *features, uint32_t feature,
                           const gfp_sums *histogram);
/* Clears the rows that do not meet the clause. */
void gfp_narrow_rows(gfp_task *task, const gfp_features *features, const gfp_clause *clause,
                     uint64_t *rows);

#endif
