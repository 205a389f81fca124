#include "explain/objective.h"

#include <math.h>

#include "count/set_rows.h"

/* With enough rows everything is significant. So a part must also bring this share of what the
 * whole answer explains: ten rules have about 20 parts, and this is a twentieth of an equal share.
 */
#define MIN_SHARE 0.0025
/* A cause moves its rows unevenly, and is still named as a whole: a part must bring a tenth of the
 * gain of its own segment, and an excluded value twice that. */
#define MIN_CHANGE_SHARE 0.1
/* The least difference that is worth a rule, unless min_lift is given. For a class it is in odds
 * against all rows, which suits common classes too; a quarter more is the edge of equivalence in
 * clinical trials. A level is a tenth of the mean or of the standard deviation away, which is half
 * of Cohen's "small". A change is in odds against the other rows, and a total is often moved
 * by a few percent in a large segment. */
#define MIN_ODDS_RATIO 1.25
#define MIN_LEVEL_SHIFT 0.1
#define MIN_CHANGE_RATIO 1.02

static gfp_sums residual_of(gfp_family family, const gfp_amounts *row, double predicted,
                            double grid) {
    if (family == GFP_CLASS)
        return (gfp_sums){gfp_to_grid(row->mass[1] - predicted, grid),
                          gfp_to_grid(predicted * (1 - predicted), grid), row->mass[1], 1};
    if (family == GFP_LEVEL) {
        double excess = gfp_to_grid(row->mass[1] - predicted * row->size[1], grid);
        return (gfp_sums){excess, row->size[1], gfp_to_grid(excess * excess, grid), row->mass[1]};
    }
    /* Each period is weighted by the other's share, so that they balance where the model fits. */
    double after = row->mass[1] * (1 - predicted), before = row->mass[0] * predicted;
    return (gfp_sums){gfp_to_grid(after - before, grid), gfp_to_grid((after + before) / 2, grid),
                      row->size[0], row->size[1]};
}

static gfp_residuals packed_residuals(gfp_task *task, const gfp_model *model, gfp_sums *all) {
    const gfp_training *training = model->training;
    const double *predictions = gfp_model_predictions(task, model);
    gfp_packed_sums *of_cell = GFP_PUSH(task, gfp_packed_sums, 2 * model->groups.size),
                    *residuals = GFP_PUSH(task, gfp_packed_sums, training->n_rows), sum = {0};
    for (size_t cell = 0; cell < 2 * model->groups.size; cell++) {
        double rate = predictions[cell / 2];
        int64_t label = cell % 2;
        gfp_packed_sums high = {llround(((double)label - rate) * GFP_PACKED_UNIT),
                                llround(rate * (1 - rate) * GFP_PACKED_UNIT)};
        of_cell[cell] = high * (1 << GFP_COUNT_BITS) + (gfp_packed_sums){label, 1};
    }
    GFP_EACH_ROW(row, ((gfp_row_span){0, gfp_words(training->n_rows), training->active})) {
        gfp_packed_sums own =
            of_cell[2 * model->group_of[row] + (training->amounts[row].mass[1] > 0)];
        sum += residuals[row] = training->weights ? own * training->weights[row] : own;
    }
    *all = gfp_unpacked(sum);
    return (gfp_residuals){NULL, residuals};
}

static gfp_residuals plain_residuals(gfp_task *task, const gfp_model *model, gfp_sums *all) {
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
    *all = sum;
    return (gfp_residuals){residuals, NULL};
}

gfp_objective gfp_objective_of(gfp_task *task, const gfp_model *model,
                               const gfp_explain_options *options) {
    const gfp_training *training = model->training;
    gfp_objective objective = {model, options, .sign = 1, .dispersion = 1};
    bool fits = training->family == GFP_CLASS && training->n_observations < 1 << GFP_COUNT_BITS;
    objective.residuals = (fits ? packed_residuals : plain_residuals)(task, model, &objective.all);
    gfp_poll(task, 5 * training->n_rows);
    if (training->dispersion)
        objective.dispersion = training->dispersion(task, model, training->active, NULL);
    return objective;
}

double gfp_lead(const gfp_objective *objective, gfp_sums sums) {
    double exposure = sums.first + sums.second;
    if (objective->model->training->has_exposure && exposure > 0)
        sums.excess += 2 * sums.variance * (sums.first - sums.second) / exposure;
    return objective->sign * sums.excess;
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

double gfp_gain(const gfp_objective *objective, gfp_sums sums, double rival) {
    double lead = gfp_lead(objective, sums);
    gfp_sums rest = gfp_minus(objective->all, sums);
    /* No gain is above twice its second-order estimate. The intercept moves the other rows. */
    if (lead <= 0 || lead * lead * objective->all.variance <= rival * sums.variance * rest.variance)
        return 0;
    gfp_family family = objective->model->training->family;
    return gain_of_side(family, sums) + gain_of_side(family, rest);
}

/* A class's gain is exact, so its parts pay their description length: the log of their number, and
 * more if alpha is lower than usual. A metric's noise is only estimated, so it is tested at alpha
 * over that number (Bonferroni), which is most of a nat more. The chance of a gain of g nats is
 * about exp(-g) / sqrt(4 pi g), by the normal tail, and that is solved for g. */
static double nats_for(gfp_family family, double log_tests, double alpha) {
    double level = log_tests - log(alpha),
           test = level - log(1 + 4 * M_PI * fmax(level - 2, 0)) / 2;
    return family == GFP_CLASS ? fmax(level + log(GFP_USUAL_ALPHA), test - 1) : test;
}

double gfp_net_gain(const gfp_objective *objective, double gain, double total, gfp_charge charge,
                    double dispersion) {
    gfp_family family = objective->model->training->family;
    double evidence = dispersion * nats_for(family, charge.log_tests, objective->options->alpha);
    if (family == GFP_CHANGE)
        return gain -
               fmax(evidence, (charge.n_parts + charge.n_exclusions) * MIN_CHANGE_SHARE * total);
    return gain - evidence - charge.n_parts * MIN_SHARE * (objective->explained + total);
}

bool gfp_exceeds(int sign, double a, double b, double ratio) {
    return sign > 0 ? a >= ratio * b && a > b : b >= ratio * a && b > a;
}

bool gfp_is_actionable(const gfp_training *training, const gfp_explain_options *options, int sign,
                       const gfp_effect *effect, double n_rows) {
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

bool gfp_seems_actionable(const gfp_objective *objective, gfp_sums sums) {
    const gfp_training *training = objective->model->training;
    if (training->family == GFP_CHANGE) return true;
    gfp_amounts total = training->family == GFP_CLASS
                            ? (gfp_amounts){.mass = {sums.second - sums.first, sums.first}}
                            : (gfp_amounts){{0, sums.second}, {0, sums.variance}};
    return gfp_is_actionable(training, objective->options, objective->sign,
                             &(gfp_effect){.total = total}, sums.variance);
}
