/* The search for the next rule: a beam over the residuals of the rules so far. */
#ifndef GFP_SEARCH_H
#define GFP_SEARCH_H

#include "explain/histograms.h"

#define GFP_MAX_CONDITIONS 8

typedef struct {
    uint32_t length;
    gfp_selector selectors[GFP_MAX_CONDITIONS];
} gfp_antecedent;

gfp_antecedent gfp_without_selector(gfp_antecedent rule, uint32_t k);
gfp_charge gfp_charge_of(const gfp_search *search, const gfp_antecedent *rule);
/* The rows that meet every selector but `skipped`, which may be GFP_NONE. In the arena. */
uint64_t *gfp_rows_of(gfp_task *task, const gfp_search *search, const gfp_antecedent *rule,
                      uint32_t skipped);
/* Writes the best rule of each length that extends `start`, and returns their number. */
uint32_t gfp_search_rules(gfp_task *task, const gfp_search *search, const gfp_antecedent *start,
                          uint32_t max_len, gfp_antecedent *found);
/* Chooses each selector again, given the others. */
void gfp_retune(gfp_task *task, const gfp_search *search, gfp_antecedent *rule);
/* Moves each cut off the bins, to the roundest value that fits about as well as the best. */
void gfp_round_cuts(gfp_task *task, const gfp_search *search, gfp_antecedent *rule);

#endif
