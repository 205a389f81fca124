/* The one test of what gets in: every part of a rule must gain more than it is charged, given the
 * rest of the rule and the other rules. */
#ifndef GFP_PRUNING_H
#define GFP_PRUNING_H

#include "explain/search.h"

typedef struct {
    gfp_antecedent antecedent;
    int sign;
    gfp_effect effect;
    gfp_charge charge;
    double dispersion, net_gain;
} gfp_candidate;

/* Its exact gain, less charges at the dispersion of all the rows. */
gfp_candidate gfp_assess(gfp_task *task, const gfp_search *search, const gfp_antecedent *rule);
/* Drops the parts that fail, the weakest first. The net gain is then that of the whole rule at its
 * own dispersion. */
gfp_candidate gfp_prune(gfp_task *task, const gfp_search *search, gfp_candidate rule);

#endif
