#include "metrics/level.h"

#include <math.h>

#include "metrics/cautions.h"
#include "metrics/figures.h"
#include "metrics/noise.h"
#include "study/classes.h"

/* In so few rows of totals, a cause is itself much of the variance. */
#define FEW_ROWS 200

gfp_fraction *gfp_fractions_in(gfp_task *task, gfp_sampling *sample, const char *where,
                               double *overall) {
    gfp_metric metric = gfp_metric_on(sample, sample->labels);
    gfp_fit_metric(task, &metric, sample->rows);
    memcpy(sample->metric.readings, metric.readings, sizeof metric.readings);
    gfp_fraction *fractions = gfp_fractions_of(task, &metric, sample->rows);
    gfp_combination all = {0};
    for (size_t row = 0; row < sample->rows->n_rows; row++) {
        gfp_fraction *own = fractions + row;
        int64_t weight = isnan(own->amount) ? 0 : gfp_row_weight(sample->rows, row);
        /* A rate's other rows are sampled more thinly than its class. */
        if (metric.kind == GFP_RATE && !own->amount)
            own->size = sample->stands_for[0] / sample->stands_for[1];
        if (!weight) *own = (gfp_fraction){0};
        all.rows += weight;
        all.sums[GFP_AMOUNT] += (double)weight * own->amount;
        all.sums[GFP_SIZE] += (double)weight * own->size;
    }
    gfp_check_totals(task, &metric, all, where);
    gfp_tell_of_cells(task, sample, where);
    /* Rounded, so that it does not depend on the order of the rows. */
    int exponent;
    double mantissa = frexp(gfp_value_of(&metric, all), &exponent);
    *overall = ldexp((float)mantissa, exponent);
    return fractions;
}

gfp_result *gfp_finish_segments(gfp_task *task, const gfp_study *study,
                                const gfp_found_rules *found) {
    const gfp_metric *metric = &study->after->metric;
    const gfp_totals *before = study->before ? found->totals[0] : NULL, *after = found->totals[1];
    gfp_result *result = study->result;
    gfp_tell_left_out(task, metric, after->n_left_out + (before ? before->n_left_out : 0));
    gfp_set_segments(task, result, metric, before, after, result);
    if (!study->options.holdout && !study->options.held_out) return result;
    gfp_result *holdout = gfp_copy(task, result, result, 1, sizeof *result);
    gfp_set_segments(task, result, metric, before ? before + 1 : NULL, after + 1, holdout);
    result->holdout = holdout;
    return result;
}

/* Each row's residual from the mean, with both tails cut, in standard deviations. */
static gfp_training training_for(gfp_task *task, const gfp_study *study,
                                 const gfp_fraction *fractions, double mean) {
    size_t n = study->rows->n_rows;
    gfp_amounts *amounts = GFP_ZEROS(task, gfp_amounts, n);
    gfp_training training = {GFP_LEVEL,
                             n,
                             .weights = study->rows->weights,
                             .amounts = amounts,
                             .stands_for = {study->after->stands_for[0]},
                             .dispersion = gfp_dispersion_of};
    double *residuals = GFP_PUSH(task, double, n), caps[2], n_rows = 0, n_nonzero = 0, size = 0,
           excess = 0, squares = 0;
    for (int sign = -1; sign <= 1; sign += 2) {
        for (size_t row = 0; row < n; row++)
            residuals[row] = sign * (fractions[row].amount - mean * fractions[row].size);
        caps[sign > 0] = gfp_cap_for(task, residuals, training.weights, n);
    }
    for (size_t row = 0; row < n; row++) {
        double weight =
            fractions[row].amount || fractions[row].size ? gfp_weight_of(&training, row) : 0;
        residuals[row] = fmax(fmin(residuals[row], caps[1]), -caps[0]);
        n_rows += weight;
        n_nonzero += fractions[row].amount ? weight : 0;
        size += weight * fractions[row].size;
        excess += weight * residuals[row];
    }
    for (size_t row = 0; row < n; row++) {
        residuals[row] -= excess / size * fractions[row].size;
        squares += gfp_weight_of(&training, row) * residuals[row] * residuals[row];
    }
    double spread = sqrt(squares / n_rows), usual_size = size / n_rows;
    /* What is left of equal values is the rounding of their mean. */
    bool varies = spread > 1e-12 * fabs(mean) * usual_size;
    for (size_t row = 0; varies && row < n; row++)
        amounts[row] =
            (gfp_amounts){{0, residuals[row] / spread}, {0, fractions[row].size / usual_size}};
    training.origin = (mean + excess / size) * usual_size / spread;
    training.is_grouped = usual_size > 1 && n_rows <= FEW_ROWS && 2 * n_nonzero > n_rows;
    gfp_finish_training(task, &training);
    return training;
}

gfp_result *gfp_explain_level(gfp_task *task, gfp_study *study) {
    const gfp_metric *metric = &study->after->metric;
    if (gfp_is_total(metric))
        gfp_fail(
            task, GFP_BAD_ARGUMENT,
            "%.200s is a total, which is high wherever there are many rows: explain a mean such as "
            "mean(%.80s), or compare the total in two periods.",
            gfp_print_metric(task, task, metric), metric->columns[0] ? metric->columns[0] : "x");
    double mean;
    const gfp_fraction *fractions = gfp_fractions_in(task, study->after, "the data", &mean);
    if (study->options.min_lift && mean <= 0)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 "{min_lift} needs a metric that is above 0 overall: leave it out.");
    gfp_tell_of_copies(task, study, fractions);
    if (study->rows->n_rows > FEW_ROWS && metric->columns[0] &&
        gfp_share_cut_off(task, study->rows, fractions) > 0.5)
        gfp_tell_of_huge_values(task, metric, "its sum");
    bool is_rate = metric->kind == GFP_RATE;
    gfp_training training =
        is_rate ? gfp_class_training(task, study) : training_for(task, study, fractions, mean);
    gfp_found_rules *found = GFP_NEW(task, task, gfp_found_rules, 1);
    gfp_explain_options options = study->options;
    training.counts_all_rows = true;
    const gfp_shortlist *list = gfp_find_rules(task, study, &training, &options, found);
    gfp_total_rules(task, study, found, is_rate ? 0 : mean);
    uint32_t order[GFP_MAX_TOTALLED], n = gfp_order_by_value(study, found, found->totals[1], order);
    if (!training.n_observations)
        gfp_note(task, "There are no segments: %.200s is the same in nearly every row.",
                 gfp_print_metric(task, task, metric));
    else if (!n && found->size && !options.min_lift && !options.min_count)
        gfp_note(task,
                 "Most rows of %.300s stand out, but a few huge values elsewhere outweigh that "
                 "in its mean.",
                 gfp_text_of_rule(task, study, &found->at->antecedent));
    else if (!n)
        gfp_say_why_empty(task, study, &training, list);
    gfp_keep_rules(task, study, found, order, n);
    gfp_set_weights(task, GFP_LEVEL, found->totals[1], study->result);
    return gfp_finish_segments(task, study, found);
}
