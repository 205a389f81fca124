/* The figures of a result as a person reads them, which all the views share. */
#ifndef GFP_SHOWN_H
#define GFP_SHOWN_H

#include "write/rounding.h"

typedef enum {
    GFP_SHOW_ROWS,
    GFP_SHOW_COUNT,
    GFP_SHOW_VALUE, /* a rule's confidence, an itemset's support, or a segment's metric */
    GFP_SHOW_LOW,
    GFP_SHOW_HIGH,
    GFP_SHOW_LIFT, /* of a comparison: how many times as common a rule is as in the baseline */
    GFP_SHOW_RECALL,
    GFP_SHOW_COVERED,
    GFP_SHOW_REACHED,
    GFP_SHOW_ROWS_BEFORE,
    GFP_SHOW_BEFORE, /* of a comparison: the share of the baseline that a rule matches */
    GFP_SHOW_CONTRIBUTION,
    GFP_SHOW_MIX,
    GFP_SHOW_WITHIN, /* the contribution without its mix */
    GFP_N_FIGURES
} gfp_figure;

/* Two more rows follow those of segments, or of rules for one class. */
static inline size_t gfp_row_of_all(const gfp_result *result) {
    return result->sets.size;
}

static inline size_t gfp_row_of_rest(const gfp_result *result) {
    return result->sets.size + 1;
}

static inline bool gfp_is_change(const gfp_result *result) {
    return result->segments && result->segments->is_change;
}

/* Whether the class is the second of two sets of rows. */
bool gfp_is_comparison(const gfp_result *rules);
/* Whether explain chose the rule or segment for a lower outcome. */
bool gfp_is_lower(const gfp_result *result, size_t rule);

const char *gfp_figure_name(gfp_figure which);
bool gfp_has_figure(const gfp_result *result, gfp_figure which);
/* NaN where it is undefined or not known. */
double gfp_figure_value(const gfp_result *result, gfp_figure which, size_t row);
gfp_digits gfp_figure_text(const gfp_result *result, gfp_figure which, size_t row);
/* The figure that a check on held-out rows is about. */
gfp_figure gfp_main_figure(const gfp_result *result);

#endif
