/* The Minority-Report Algorithm, the paper's section 4.1. */
#ifndef GFP_MINORITY_H
#define GFP_MINORITY_H

#include "rules/contrast.h"

/* The tree's targets are the antecedents of the strong rules. The ranking is in the arena. */
gfp_antecedents gfp_strong_rules(gfp_task *task, const gfp_contrast *contrast, int64_t min_count,
                                 const gfp_rule_options *options);

/* The search among the rows of the class, with the items that are frequent there. */
gfp_search gfp_first_pass(gfp_task *task, const gfp_contrast *db, int64_t c_star, uint32_t max_len);

#endif
