#include "metrics/change.h"

#include <math.h>

#include "metrics/amounts.h"
#include "metrics/cautions.h"
#include "metrics/figures.h"
#include "metrics/level.h"
#include "study/classes.h"
#include "util/number.h"
#include "util/sort.h"

/* A segment that only changed in size must move the metric by this share of the largest move. */
#define MIN_MIX_SHARE 0.1
/* And its value must be this many standard errors from that of the other rows: a 5% test. */
#define MIN_GAP 2
/* A segment with this share of its rows in another would be left with next to none after it. */
#define NESTED_SHARE 0.9

/* All moved alike if no value of any column moved by a percent of the whole beyond that. */
#define ALIKE 0.01

/* The figures of one rule as if it came first, among all of them. */
static gfp_segments as_first(gfp_task *task, const gfp_study *study, const gfp_found_rules *found,
                             uint32_t rule) {
    uint32_t order[GFP_MAX_TOTALLED];
    for (uint32_t k = 0; k < found->size; k++) order[k] = (rule + k) % found->size;
    gfp_totals totals[2];
    for (int t = 0; t < 2; t++) {
        totals[t] = found->totals[t][0];
        totals[t].at = gfp_copy(task, task, totals[t].at, totals[t].size, sizeof *totals[t].at);
        gfp_select_totals(totals + t, order, found->size);
    }
    gfp_result one = {.sets.size = 1};
    gfp_set_segments(task, task, &study->after->metric, totals, totals + 1, &one);
    for (int t = 0; t < 2; t++) gfp_free(totals[t].at);
    return *one.segments;
}

static gfp_combination in_both(const gfp_found_rules *found, uint32_t rule) {
    gfp_combination sum = gfp_total_of(found->totals[0], rule, false),
                    more = gfp_total_of(found->totals[1], rule, false);
    gfp_add_combination(&sum, &more, 1);
    return sum;
}

static bool has_value_of_its_own(const gfp_metric *metric, const gfp_found_rules *found,
                                 uint32_t rule) {
    gfp_combination own = in_both(found, rule), rest = in_both(found, GFP_ALL_ROWS);
    gfp_add_combination(&rest, &own, -1);
    double origin = found->totals[0]->origin;
    return fabs(gfp_value_of(metric, own) - gfp_value_of(metric, rest)) >
           MIN_GAP * hypot(fmax(gfp_error_of(metric, own, origin), 0),
                           fmax(gfp_error_of(metric, rest, origin), 0));
}

static double share_within(const gfp_found_rules *found, uint32_t rule, uint32_t other) {
    int64_t shared = 0;
    for (int t = 0; t < 2; t++)
        for (size_t k = 0; k < found->totals[t]->size; k++) {
            const gfp_combination *own = found->totals[t]->at + k;
            if (gfp_bit(own->rules, rule) && gfp_bit(own->rules, other)) shared += own->rows;
        }
    return (double)shared / (double)in_both(found, rule).rows;
}

/* Sets how far each rule moves the metric, or -1 if it is not to be listed. The first `n_sizes` are
 * changes of size. */
static void weigh_rules(gfp_task *task, const gfp_study *study, const gfp_found_rules *found,
                        uint32_t n_sizes, double *moves) {
    gfp_segments *alone = GFP_PUSH(task, gfp_segments, found->size);
    double largest = 0;
    for (uint32_t k = 0; k < found->size; k++) {
        alone[k] = as_first(task, study, found, k);
        moves[k] = fabs(*alone[k].contribution);
        largest =
            fmax(largest, fmax(moves[k], fabs(alone[k].after.overall - alone[k].before.overall)));
    }
    for (uint32_t k = 0; k < found->size; k++) {
        double sign = k < n_sizes ? *alone[k].mix : found->at[k].sign;
        bool is_listed =
            study->options.direction != (sign > 0 ? GFP_LOWER : GFP_HIGHER) &&
            GFP_MAX(*alone[k].before.rows, *alone[k].after.rows) >= study->options.min_count;
        if (k < n_sizes)
            is_listed &= fabs(*alone[k].mix) >= MIN_MIX_SHARE * largest &&
                         has_value_of_its_own(&study->after->metric, found, k);
        for (uint32_t other = n_sizes; k < n_sizes && other < found->size; other++)
            is_listed &=
                fmin(share_within(found, k, other), share_within(found, other, k)) < NESTED_SHARE;
        if (!is_listed) moves[k] = -1;
    }
}

/* The largest moves, in order; but a segment inside another goes before it. */
static uint32_t order_by_move(const gfp_study *study, const gfp_found_rules *found,
                              const double *moves, uint32_t *order) {
    uint32_t n = 0;
    for (uint32_t rule = 0; rule < found->size; rule++) {
        uint32_t at = n;
        if (moves[rule] < 0) continue;
        for (n++; at > 0 && moves[order[at - 1]] < moves[rule]; at--) order[at] = order[at - 1];
        order[at] = rule;
    }
    n = GFP_MIN(n, study->options.max_rules);
    for (uint32_t k = 1; k < n; k++) {
        uint32_t rule = order[k], at = 0;
        while (at < k && share_within(found, rule, order[at]) < NESTED_SHARE) at++;
        memmove(order + at + 1, order + at, (k - at) * sizeof *order);
        order[at] = rule;
    }
    return n;
}

/* Whether the parts of the largest values that the search does not see are most of the change. */
static bool is_by_huge_values(gfp_task *task, const gfp_periods *in, const double overall[2]) {
    const gfp_study *study = in->study;
    if (in->first_of_pair || !study->after->metric.columns[0]) return false;
    double unseen =
        overall[1] * gfp_share_cut_off(task, study->after->rows, in->fractions + in->n_before) -
        overall[0] * gfp_share_cut_off(task, study->before->rows, in->fractions);
    return fabs(unseen) > fmax(fabs(overall[1] - overall[0]) / 2, 10 * ALIKE * fabs(overall[0]));
}

/* Finds the value of a column that moved most unlike the rest, as a share of all the amounts. */
static double largest_move(gfp_task *task, const gfp_periods *in, gfp_selector *largest) {
    const gfp_study *study = in->study;
    size_t n = study->rows->n_rows;
    gfp_sums *moves = GFP_ZEROS(task, gfp_sums, n);
    gfp_fraction all[2] = {{0}};
    for (size_t row = 0; row < n; row++) {
        double weight = (double)gfp_row_weight(study->rows, row);
        all[row >= in->n_before].amount += weight * fabs(in->fractions[row].amount);
        all[row >= in->n_before].size += weight * in->fractions[row].size;
    }
    double means[2] = {0};
    for (size_t row = 0; !gfp_is_total(&study->after->metric) && row < n; row++)
        means[row >= in->n_before] += (double)gfp_row_weight(study->rows, row) *
                                      in->fractions[row].amount / all[row >= in->n_before].size;
    for (size_t row = 0; row < n; row++) {
        bool t = row >= in->n_before;
        moves[row].excess = (t ? 1 : -1) * (double)gfp_row_weight(study->rows, row) *
                            (in->fractions[row].amount - means[t] * in->fractions[row].size) /
                            all[t].amount;
    }
    gfp_selection rows = {n, gfp_identity(task, n), moves};
    double most = 0;
    for (uint32_t k = 0; k < study->features->list.size; k++) {
        const gfp_feature *feature = study->features->list.at + k;
        gfp_sums *histogram;
        gfp_histograms(task, study->features, k, 1, rows, &histogram);
        for (uint32_t bin = feature->first_named; bin < feature->n_named; bin++) {
            /* Opposites tie, whatever the order of the rows makes of their last digits. */
            if (!(fabs(histogram[bin].excess) > most * (1 + 1e-9))) continue;
            most = fabs(histogram[bin].excess);
            *largest = (gfp_selector){k, GFP_ONE_OF, .n_bins = 1, .bins = {bin}};
        }
    }
    return most;
}

static void say_why_none(gfp_task *task, const gfp_periods *in, const gfp_training *training) {
    const gfp_study *study = in->study;
    gfp_antecedent largest = {.length = 1};
    double move = largest_move(task, in, largest.selectors);
    gfp_digits alpha = gfp_format_number(study->options.alpha);
    if (!study->features->list.size)
        gfp_note(
            task,
            "Nothing is significant: no column is left that differs between rows. Check {ignore}.");
    else if (!training->total.mass[0] || !training->total.mass[1])
        gfp_note(task,
                 "Nothing is significant: the metric is 0 throughout one period, so nothing moved "
                 "unlike the rest. To see where it is in the other, explain its mean there.");
    else if (move <= ALIKE)
        gfp_note(task,
                 "Everything moved alike: no segment changed unlike the rest by more than chance "
                 "would give at {alpha=%s}.",
                 alpha.text);
    else
        gfp_note(task,
                 "Nothing is significant at {alpha=%s}: no segment moved unlike the rest by more "
                 "than chance would give with %s rows. The largest such move is that of %.250s, "
                 "by %.0f%% of the whole.",
                 alpha.text, gfp_format_count(study->rows->total).text,
                 gfp_text_of_rule(task, study, &largest), 100 * move);
}

gfp_result *gfp_explain_change(gfp_task *task, gfp_study *study) {
    const gfp_metric *metric = &study->after->metric;
    double overall[2], moves[GFP_MAX_TOTALLED];
    gfp_periods periods = gfp_periods_of(task, study, overall);
    gfp_found_rules *found = GFP_NEW(task, task, gfp_found_rules, 1);
    /* A move that is not asked for must still be in the model, or all else would seem to move. */
    gfp_explain_options options = study->options;
    options.direction = GFP_BOTH;
    options.min_count = 0;
    uint32_t n_sizes = 0;
    gfp_training *trainings = GFP_PUSH(task, gfp_training, 2);
    trainings[0] = gfp_total_training(task, &periods, !gfp_is_total(metric));
    if (gfp_is_total(metric)) {
        gfp_find_rules(task, study, trainings, &options, found);
    } else {
        /* A change of size must pass a second test, so it needs little of alpha. */
        gfp_explain_options for_sizes = options;
        for_sizes.alpha = options.alpha / 10;
        options.alpha -= for_sizes.alpha;
        for_sizes.max_rules = GFP_MIN(options.max_rules, GFP_MAX_TOTALLED - GFP_MAX_RULES);
        const gfp_model *sizes = gfp_find_rules(task, study, trainings, &for_sizes, found)->model;
        n_sizes = found->size;
        trainings[1] = gfp_value_training(task, &periods, sizes);
        gfp_find_rules(task, study, trainings + 1, &options, found);
    }
    gfp_total_rules(task, study, found,
                    metric->kind == GFP_MEAN || metric->kind == GFP_RATIO ? overall[0] : 0);
    weigh_rules(task, study, found, n_sizes, moves);
    uint32_t order[GFP_MAX_TOTALLED], n = order_by_move(study, found, moves, order);
    bool were_filtered = found->size > n_sizes,
         is_huge = is_by_huge_values(task, &periods, overall);
    gfp_keep_rules(task, study, found, order, n);
    gfp_tell_of_copies(task, study, periods.fractions);
    if (is_huge) gfp_tell_of_huge_values(task, metric, "the change");
    if (!n && (were_filtered || options.min_lift))
        gfp_note(task, "No segment moved unlike the rest within {direction}, {min_lift} and "
                       "{min_count}: relax them.");
    else if (!n && !is_huge)
        say_why_none(task, &periods, trainings);
    return gfp_finish_segments(task, study, found);
}
