/* The totals pass: for a short list of rules, the exact count and sums of each combination of them
 * that some row matches. Every figure of the rules follows from those, and so do their weights. */
#ifndef GFP_TOTALLING_H
#define GFP_TOTALLING_H

#include "passes/sampling.h"

#define GFP_MAX_TOTALLED 128

/* The last three are products of the size and the residual, which is amount - origin * size. */
enum {
    GFP_AMOUNT,
    GFP_SIZE,
    GFP_RESIDUAL_SQUARED,
    GFP_RESIDUAL_BY_SIZE,
    GFP_SIZE_SQUARED,
    GFP_N_SUMS
};

typedef struct {
    uint64_t rules[2];
    int64_t rows, positives;
    double sums[GFP_N_SUMS];
} gfp_combination;

/* In the order of their masks. */
typedef struct {
    size_t size;
    gfp_combination *at;
    int64_t n_left_out; /* rows with no label or value */
    double origin;
} gfp_totals;

extern const gfp_pass_kind gfp_totalling;

/* Of all the rows, in one pass. The query gives the rules. The blocks go to the task. */
gfp_totals gfp_totals_of(gfp_task *task, const gfp_partitions *partitions, const gfp_metric *metric,
                         const gfp_query *query, double origin);
/* Of the rows that a sample is from: those that are not held out, and those that are. */
void gfp_totals_behind(gfp_task *task, gfp_sampling *sample, const gfp_query *query, double origin,
                       gfp_totals totals[2]);
/* Keeps rule order[k] as rule k. */
void gfp_select_totals(gfp_totals *totals, const uint32_t *order, uint32_t n);

void gfp_add_combination(gfp_combination *sum, const gfp_combination *more, int sign);

#define GFP_ALL_ROWS (GFP_NONE - 1)
#define GFP_UNMATCHED GFP_NONE
/* The sum over the rows of one rule, or over those for which it is the first that they match. */
gfp_combination gfp_total_of(const gfp_totals *totals, uint32_t rule, bool is_first);

#endif
