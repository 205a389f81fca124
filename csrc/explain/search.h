/* The search for the next rule: a beam over the residuals of the rules so far. */
#ifndef GFP_SEARCH_H
#define GFP_SEARCH_H

#include "explain/histograms.h"

#define GFP_MAX_CONDITIONS 8
#define GFP_MAX_BEAM 6

typedef struct {
    uint32_t length;
    gfp_clause clauses[GFP_MAX_CONDITIONS];
    gfp_sums sums;
    double worth;
} gfp_draft;

typedef struct {
    const gfp_features *features;
    const gfp_model *model;
    const gfp_sums *residuals;
    gfp_merit merit;
    uint32_t max_len, width;
} gfp_hunt;

/* The hunt for what the model now misses. In the arena, as is all below. */
gfp_hunt gfp_hunt_for(gfp_task *task, const gfp_features *features, const gfp_model *model,
                      uint32_t max_len, uint32_t width);
/* The rows that meet every clause but `skipped`, which may be GFP_NONE. */
uint64_t *gfp_rows_of_draft(gfp_task *task, const gfp_hunt *hunt, const gfp_draft *rule,
                            uint32_t skipped);
/* In standard deviations: how much the features, each alone, still have to do with the residuals.
 */
double gfp_signal_left(gfp_task *task, const gfp_hunt *hunt);
/* Writes the best rule of each length, and returns their number. */
uint32_t gfp_search_rules(gfp_task *task, const gfp_hunt *hunt, gfp_draft *found);
/* Chooses each clause again, given the others, and drops any that no longer pays. */
void gfp_retune(gfp_task *task, const gfp_hunt *hunt, gfp_draft *rule);
/* Moves each cut off the bins, to the roundest value that fits about as well as the best. */
void gfp_make_readable(gfp_task *task, const gfp_hunt *hunt, gfp_draft *rule);

#endif
