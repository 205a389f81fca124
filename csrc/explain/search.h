/* The search for the next rule: a beam over the residuals of the rules so far, then pruning. */
#ifndef GFP_SEARCH_H
#define GFP_SEARCH_H

#include "explain/selectors.h"

/* The time grows with the width. On the tuning tables of bench/panel.py, a width of 1 loses
 * precision, and one of 8 gains little. */
#define GFP_BEAM_WIDTH 3
#define GFP_MAX_FOUND (GFP_BEAM_WIDTH * GFP_MAX_CONDITIONS)

/* Writes the best rules of each length that extend `start`, and returns their number. */
uint32_t gfp_search_rules(gfp_task *task, const gfp_search *search, const gfp_antecedent *start,
                          uint32_t max_len, gfp_antecedent *found);
/* Chooses each selector again, given the others. Its cuts then move off the bins, to the roundest
 * values that fit about as well as the best. */
void gfp_retune(gfp_task *task, const gfp_search *search, gfp_antecedent *rule);

typedef struct {
    gfp_antecedent antecedent;
    int sign;
    gfp_effect effect;
    gfp_charge charge;
    double dispersion, net_gain;
    bool is_settled; /* choosing it again has left it with as many parts */
} gfp_candidate;

/* Its exact gain, less charges at the dispersion of all the rows. */
gfp_candidate gfp_assess(gfp_task *task, const gfp_search *search, const gfp_antecedent *rule);
/* Drops the parts that fail, the weakest first. The net gain is then that of the whole rule at its
 * own dispersion. */
gfp_candidate gfp_prune(gfp_task *task, const gfp_search *search, const gfp_antecedent *rule);

#endif
