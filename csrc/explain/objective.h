/* What the search maximises: a rule's gain in log-likelihood, less a charge for each of its parts.
 * A part is a condition, the second end of a range, or a further value of a set. */
#ifndef GFP_OBJECTIVE_H
#define GFP_OBJECTIVE_H

#include "explain/model.h"

#define GFP_USUAL_ALPHA 0.05

/* Of some rows, under the model: the score of a rule on them, and its variance. A class also has
 * its positive rows and all its rows, a change its two exposures, and a level its squared residuals
 * and its amount. */
typedef struct {
    double excess, variance, first, second;
} gfp_sums;

static inline gfp_sums gfp_plus(gfp_sums a, gfp_sums b) {
    return (gfp_sums){a.excess + b.excess, a.variance + b.variance, a.first + b.first,
                      a.second + b.second};
}

static inline gfp_sums gfp_minus(gfp_sums a, gfp_sums b) {
    return (gfp_sums){a.excess - b.excess, a.variance - b.variance, a.first - b.first,
                      a.second - b.second};
}

/* A class's sums in half the room, which nearly halves the time of a histogram: each count has the
 * low bits of an integer, and above it is the excess or the variance in fixed point. */
typedef int64_t gfp_packed_sums __attribute__((vector_size(16)));
#define GFP_COUNT_BITS 20
#define GFP_PACKED_UNIT 0x1p23

static inline gfp_sums gfp_unpacked(gfp_packed_sums sums) {
    gfp_packed_sums high = sums >> GFP_COUNT_BITS, low = sums & ((1 << GFP_COUNT_BITS) - 1);
    return (gfp_sums){(double)high[0] / GFP_PACKED_UNIT, (double)high[1] / GFP_PACKED_UNIT,
                      (double)low[0], (double)low[1]};
}

/* Per row, in one of the two forms. */
typedef struct {
    const gfp_sums *plain;
    const gfp_packed_sums *packed;
} gfp_residuals;

typedef struct {
    const gfp_model *model;
    const gfp_explain_options *options;
    gfp_residuals residuals;
    gfp_sums all;
    int sign;          /* of the weight that is looked for */
    double dispersion; /* the gain that is one nat */
    double explained;  /* the gain of the rules so far */
} gfp_objective;

/* The logs of how many rules like this one there are, and of how many independent tests they amount
 * to. */
typedef struct {
    double log_choices, log_tests;
    uint32_t n_parts, n_exclusions;
} gfp_charge;

/* The residuals are in the arena. */
gfp_objective gfp_objective_of(gfp_task *task, const gfp_model *model,
                               const gfp_explain_options *options);
/* The excess, in the direction that is looked for. */
double gfp_lead(const gfp_objective *objective, gfp_sums sums);
/* About what a rule on these rows would gain; or 0, quickly, if that cannot be above `rival`. */
double gfp_gain(const gfp_objective *objective, gfp_sums sums, double rival);
/* The gain less the charge, where `total` is the gain of the whole rule. */
double gfp_net_gain(const gfp_objective *objective, double gain, double total, gfp_charge charge,
                    double dispersion);
/* Whether a is above b, and at least `ratio` times it; or with a negative sign the reverse. */
bool gfp_exceeds(int sign, double a, double b, double ratio);
/* Whether rows with these totals differ enough from the others, and are enough, to act on. */
bool gfp_is_actionable(const gfp_training *training, const gfp_explain_options *options, int sign,
                       const gfp_effect *effect, double n_rows);
/* The same, as far as their sums tell. */
bool gfp_seems_actionable(const gfp_objective *objective, gfp_sums sums);

#endif
