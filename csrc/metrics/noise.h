/* How noisy a metric is. Unlike that of a class, its variance does not follow from its mean. */
#ifndef GFP_NOISE_H
#define GFP_NOISE_H

#include "explain/model.h"

/* Serves as gfp_training.dispersion. */
double gfp_dispersion_of(gfp_task *task, const void *model, const uint64_t *within,
                         const uint64_t *inside);
/* The value to cut the largest of these down to, so that a few huge ones make no segment. Only
 * those above 0 count. */
double gfp_cap_for(gfp_task *task, const double *values, const int64_t *weights, size_t n);

#endif
