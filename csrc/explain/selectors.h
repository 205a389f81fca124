/* A selector is one condition of a rule, in terms of a feature's bins. */
#ifndef GFP_SELECTORS_H
#define GFP_SELECTORS_H

#include "explain/objective.h"

/* About what a reader takes in at a glance. */
#define GFP_MAX_SET 6
#define GFP_MAX_CONDITIONS 8

typedef enum {
    GFP_RANGE,
    GFP_ROUND_THE_CLOCK,
    GFP_ONE_OF,
    GFP_NONE_OF,
    GFP_IS_ABSENT,
    GFP_IS_PRESENT
} gfp_selector_kind;

typedef struct {
    uint32_t feature;
    gfp_selector_kind kind;
    uint32_t low, high; /* the places from low and below high; round the clock, all the others */
    double low_cut, high_cut;           /* the same as values, once they are rounded */
    uint32_t n_bins, bins[GFP_MAX_SET]; /* ascending */
} gfp_selector;

typedef struct {
    uint32_t length;
    gfp_selector selectors[GFP_MAX_CONDITIONS];
} gfp_antecedent;

typedef struct {
    gfp_selector selector;
    gfp_sums sums;
    double gain, net_gain; /* the first is 0 if there is no selector */
} gfp_choice;

gfp_charge gfp_charge_of(const gfp_search *search, const gfp_antecedent *rule);
/* `histogram` has the sums of each bin. */
gfp_choice gfp_best_selector(const gfp_search *search, uint32_t feature, const gfp_sums *histogram,
                             bool must_be_actionable, uint32_t max_set);
/* Clears the rows that do not meet the selector. */
void gfp_narrow_rows(gfp_task *task, const gfp_features *features, const gfp_selector *selector,
                     uint64_t *rows);
/* The rows that meet every selector but `skipped`, which may be GFP_NONE. In the arena. */
uint64_t *gfp_rows_of(gfp_task *task, const gfp_search *search, const gfp_antecedent *rule,
                      uint32_t skipped);
/* As the condition that a person would write. */
void gfp_word_selector(gfp_task *task, const gfp_features *features, const gfp_selector *selector,
                       gfp_text_builder *out);

#endif
