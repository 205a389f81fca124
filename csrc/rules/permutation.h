/* Westfall and Young's control of the family-wise error, from the same search on shuffled labels.
 */
#ifndef GFP_PERMUTATION_H
#define GFP_PERMUTATION_H

#include "rules/contrast.h"

/* The log of the largest p-value that a rule may have. */
double gfp_permutation_bound(gfp_task *task, const gfp_contrast *contrast, int64_t min_count,
                             const gfp_rule_options *options);

#endif
