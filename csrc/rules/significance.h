/* Control of the family-wise error: the log of the largest p-value that a rule may have. */
#ifndef GFP_SIGNIFICANCE_H
#define GFP_SIGNIFICANCE_H

#include "util/memory.h"

void gfp_check_alpha(gfp_task *task, double alpha);

/* Bonferroni's, layered (Webb, 2008): each length gets a share of alpha, divided among all the
 * antecedents of that length that could be formed. They take at most one of choices[k] items from
 * each column, or any of n_choices items if that is NULL. One bound per length up to `longest`, in
 * the arena. max_len is the user's, and may be 0. */
double *gfp_bonferroni_bounds(gfp_task *task, double alpha, const double *choices, double n_choices,
                              uint32_t longest, uint32_t max_len);

#endif
