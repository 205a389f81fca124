#include "explain/objective.h"

#include <math.h>

#include "count/set_rows.h"

/* With enough rows everything is significant, so each value must also be worth reading: it brings
 * this share of what the whole list explains. A class's is the most that keeps the precision on the
 * tuning tables of bench/panel.py, and a level's the most that keeps the fit. A change moves its
 * rows unevenly and is still named as a whole, so there the share is of its own segment's gain. */
static const double MIN_SHARE[] = {[GFP_CLASS] = 0.006, [GFP_LEVEL] = 0.004, [GFP_CHANGE] = 0.1};
/* The least difference that is worth a rule, unless min_lift is given. For a class it is in odds
 * against all rows, which suits common classes too; a quarter more is the edge of equivalence in
 * clinical trials. A level is a tenth of the mean or of the standard deviation away, which is half
 * of Cohen's "small". A change is in odds against the other rows, and a total is often moved
 * by a few percent in a large segment. */
#define MIN_ODDS_RATIO 1.25
#define MIN_LEVEL_SHIFT 0.1
#define MIN_CHANGE_RATIO 1.02

double gfp_dispersion_in(gfp_task *task, const gfp_model *model, const uint64_t *within,
                         const uint64_t *inside) {
    return model->training->dispersion ? model->training->dispersion(task, model, within, inside)
                                       : 1;
}

static gfp_sums residual_of(gfp_family family, const gfp_amounts *row, double predicted,
                            double grid) {
    if (family == GFP_CLASS)
        return (gfp_sums){gfp_to_grid(row->mass[1] - predicted, grid),
                          gfp_to_grid(predicted * (1 - predicted), grid), row->mass[1], 1};
    if (family == GFP_LEVEL)
        return (gfp_sums){gfp_to_grid(row->mass[1] - predicted * row->size[1], grid), row->size[1],
                          row->mass[1], 0};
    /* Each period is weighted by the other's share, so that they balance where the model fits. */
    double after = row->mass[1] * (1 - predicted), before = row->mass[0] * predicted;
    return (gfp_sums){gfp_to_grid(after - before, grid), gfp_to_grid((after + before) / 2, grid),
                      row->size[0], row->size[1]};
}

void gfp_find_residuals(gfp_task *task, gfp_search *search) {
    const gfp_model *model = search->model;
    const gfp_training *training = model->training;
    const double *predictions = gfp_model_predictions(task, model);
    gfp_sums *residuals = GFP_PUSH(task, gfp_sums, training->n_rows), sum = {0};
    GFP_EACH_ROW(row, ((gfp_row_span){0, gfp_words(training->n_rows), training->active})) {
        gfp_sums own = residual_of(training->family, training->amounts + row,
                                   predictions[model->group_of[row]], training->grid);
        double weight = gfp_weight_of(training, row);
        residuals[row] = (gfp_sums){weight * own.excess, weight * own.variance, weight * own.first,
                                    weight * own.second};
        sum = gfp_plus(sum, residuals[row]);
    }
    search->residuals = residuals;
    search->all = sum;
    gfp_poll(task, 5 * training->n_rows);
}

double gfp_lead(const gfp_search *search, gfp_sums sums) {
    double exposure = sums.first + sums.second;
    if (search->training->has_exposure && exposure > 0)
        sums.excess += 2 * sums.variance * (sums.first - sums.second) / exposure;
    return search->sign * sums.excess;
}

/* The log-likelihood ratio of `seen` of `all`, where `expected` were. */
static double binomial_gain(double seen, double all, double expected) {
    if (!(expected > 0 && expected < all)) return 0;
    return (seen > 0 ? seen * log(seen / expected) : 0) +
           (seen < all ? (all - seen) * log((all - seen) / (all - expected)) : 0);
}

/* Exact for rows that all have one prediction, and right to second order for any. */
static double gain_of_side(gfp_family family, gfp_sums sums) {
    if (!(sums.variance > 0)) return 0;
    if (family == GFP_LEVEL) return sums.excess * sums.excess / (2 * sums.variance);
    if (family == GFP_CHANGE)
        return 2 * binomial_gain(sums.variance + sums.excess / 2, 2 * sums.variance,
                                 2 * sums.variance * sums.second / (sums.first + sums.second));
    /* One more row at the expected rate stands in for the prior on the weight, and half a row of
     * variance keeps the correction for unequal predictions finite. */
    double expected = sums.first - sums.excess, rate = expected / sums.second;
    return binomial_gain(sums.first + rate, sums.second + 1, expected + rate) *
           (expected * (1 - rate) + 0.5) / (sums.variance + 0.5);
}

double gfp_gain(const gfp_search *search, gfp_sums sums, double rival) {
    double lead = gfp_lead(search, sums);
    gfp_sums rest = gfp_minus(search->all, sums);
    /* No gain is above twice its second-order estimate. The intercept moves the other rows. */
    if (lead <= 0 || lead * lead * search->all.variance <= rival * sums.variance * rest.variance)
        return 0;
    gfp_family family = search->training->family;
    return gain_of_side(family, sums) + gain_of_side(family, rest);
}

/* A part is tested at alpha over the number of its rivals (Bonferroni). The chance of a gain of g
 * nats is about exp(-g) / sqrt(4 pi g), by the normal tail, and that is solved for g. Beside a
 * class's lone cause, a further rule and a further condition share alpha. Otherwise a class's part
 * pays its description length, and more only if alpha is lower than usual. */
static double nats_for(const gfp_search *search, double log_tests) {
    double level = log_tests - log(search->options->alpha),
           test = level - log(1 + 4 * M_PI * fmax(level - 2, 0)) / 2;
    if (search->training->family != GFP_CLASS) return test;
    return search->is_lone ? test + log(2) : fmax(level + log(GFP_USUAL_ALPHA), test - 1);
}

double gfp_net_gain(const gfp_search *search, double gain, double total, gfp_charge charge,
                    double dispersion) {
    const gfp_model *model = search->model;
    gfp_family family = search->training->family;
    double explained = model->fit.likelihood - model->null_likelihood + total,
           n_shares = family == GFP_CHANGE ? charge.n_parts + charge.n_exclusions : charge.n_values;
    return gain - fmax(dispersion * nats_for(search, charge.log_tests),
                       n_shares * MIN_SHARE[family] * explained);
}

/* Weighted Bonferroni: the rules of P parts share alpha / 2^P, and each can be written in as many
 * orders as it has conditions. One condition of a change is the opposite of another, so it has one
 * direction. */
double gfp_log_family_size(const gfp_search *search, gfp_charge charge, uint32_t length) {
    bool has_two_sides = search->options->direction == GFP_BOTH &&
                         (search->training->family != GFP_CHANGE || length > 1);
    double log_size = charge.log_choices + (charge.n_parts + has_two_sides) * log(2);
    for (uint32_t k = 2; k <= length; k++) log_size -= log(k);
    return log_size;
}

bool gfp_exceeds(int sign, double a, double b, double ratio) {
    return sign > 0 ? a >= ratio * b && a > b : b >= ratio * a && b > a;
}

bool gfp_is_actionable(const gfp_search *search, const gfp_effect *effect, double n_rows) {
    const gfp_training *training = search->training;
    const gfp_explain_options *options = search->options;
    int sign = search->sign;
    gfp_amounts own = effect->total, all = training->total;
    const double *times = training->stands_for, lift = options->min_lift;
    if (training->family == GFP_CLASS) {
        double count = own.mass[sign > 0] * times[sign > 0];
        if (training->counts_all_rows) count += own.mass[sign < 0] * times[sign < 0];
        if (count < (double)options->min_count) return false;
        if (!lift)
            return gfp_exceeds(sign, own.mass[1] * all.mass[0], all.mass[1] * own.mass[0],
                               MIN_ODDS_RATIO);
        return gfp_exceeds(sign, own.mass[1] * (all.mass[0] * times[0] + all.mass[1] * times[1]),
                           all.mass[1] * (own.mass[0] * times[0] + own.mass[1] * times[1]), lift);
    }
    if (n_rows * times[0] < (double)options->min_count) return false;
    if (training->family == GFP_LEVEL) {
        double shift = sign * own.mass[1] / own.size[1], mean = training->origin;
        return lift ? gfp_exceeds(sign, mean + sign * shift, mean, lift)
                    : shift >= MIN_LEVEL_SHIFT * fmin(fabs(mean), 1) && shift > 0;
    }
    return sign * effect->weight >= log(lift ? lift : MIN_CHANGE_RATIO);
}

bool gfp_seems_actionable(const gfp_search *search, gfp_sums sums) {
    gfp_family family = search->training->family;
    gfp_effect effect = {.total = {{sums.second - sums.first, sums.first}, {0, sums.variance}}};
    return family == GFP_CHANGE || gfp_is_actionable(search, &effect, sums.variance);
}
