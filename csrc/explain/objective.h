/* What the search maximises: a rule's gain in log-likelihood, less a charge for each of its parts.
 * A part is a condition, the second end of a range, or a further value of a set. */
#ifndef GFP_OBJECTIVE_H
#define GFP_OBJECTIVE_H

#include "explain/histograms.h"
#include "explain/model.h"

#define GFP_USUAL_ALPHA 0.05

typedef struct {
    const gfp_model *model;
    const gfp_training *training; /* the model's */
    const gfp_explain_options *options;
    const gfp_features *features;
    const double *column_choices; /* per feature: one over its share of alpha */
    int sign;                     /* of the weight that is looked for */
    double dispersion;            /* the gain that is one nat */
    bool is_first;                /* there is no other rule */
    bool is_lone;                 /* the search is over, and has left one other rule at most */
    double place_cost;            /* in values; or 0 if rules are compared by net gain alone */
    const gfp_sums *residuals;    /* per row */
    gfp_sums all;
} gfp_search;

/* The logs of how many rules like this one there are, and of how many independent tests they amount
 * to. */
typedef struct {
    double log_choices, log_tests;
    uint32_t n_parts, n_values, n_exclusions; /* the second is what there is to read */
} gfp_charge;

/* The gain that is worth one nat: see gfp_training.dispersion. */
double gfp_dispersion_in(gfp_task *task, const gfp_model *model, const uint64_t *within,
                         const uint64_t *inside);
/* Sets the residuals, in the arena, and their sum. */
void gfp_find_residuals(gfp_task *task, gfp_search *search);
/* The excess, in the direction that is looked for. */
double gfp_lead(const gfp_search *search, gfp_sums sums);
/* About what a rule on these rows would gain; or 0, quickly, if that cannot be above `rival`. */
double gfp_gain(const gfp_search *search, gfp_sums sums, double rival);
/* The gain less the charge, where `total` is the gain of the whole rule. */
double gfp_net_gain(const gfp_search *search, double gain, double total, gfp_charge charge,
                    double dispersion);
/* The log of what alpha is divided by, for a first rule of that many conditions. */
double gfp_log_family_size(const gfp_search *search, gfp_charge charge, uint32_t length);
/* Whether a is above b, and at least `ratio` times it; or with a negative sign the reverse. */
bool gfp_exceeds(int sign, double a, double b, double ratio);
/* Whether rows with these totals differ enough from the others, and are enough, to act on. */
bool gfp_is_actionable(const gfp_search *search, const gfp_effect *effect, double n_rows);
/* The same, as far as their sums tell. */
bool gfp_seems_actionable(const gfp_search *search, gfp_sums sums);

#endif
