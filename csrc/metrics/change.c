#include "metrics/change.h"

#include <math.h>

#include "explain/explain.h"
#include "metrics/amounts.h"
#include "metrics/figures.h"
#include "metrics/level.h"
#include "util/number.h"

/* A segment that only changed in size must move the metric by this share of the largest move. */
#define MIN_MIX_SHARE 0.1
/* And its value must be this many standard errors from that of the other rows: a 5% test. */
#define MIN_GAP 2
/* A segment with this share of its rows in another would be left with next to none after it. */
#define NESTED_SHARE 0.9

/* Fewer leave no estimate of the noise, so finding nothing says nothing. */
#define FEW_OBSERVATIONS 4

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
    bool were_filtered = found->size > n_sizes;
    gfp_keep_rules(task, study, found, order, n);
    if (!n && were_filtered)
        gfp_note(
            task,
            "Some segments moved unlike the rest, but none within {direction} and {min_count}.");
    else if (!n && !study->features->list.size)
        gfp_note(
            task,
            "There are no segments: no column is left that differs between rows. Check {ignore}.");
    else if (!n && trainings->n_observations < FEW_OBSERVATIONS)
        gfp_note(task,
                 "Nothing is significant: there are too few rows to tell a change from noise. Use "
                 "the rows that these totals were made from, or split them by more columns.");
    else if (!n && !study->before->has_huge_values && !study->after->has_huge_values)
        gfp_note(task,
                 "Everything moved alike: no segment changed unlike the rest by more than chance "
                 "would give at {alpha=%s}.",
                 gfp_format_number(study->options.alpha).text);
    return gfp_finish_segments(task, study, found);
}
