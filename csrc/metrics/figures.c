#include "metrics/figures.h"

#include <math.h>

#include "rules/measures.h"
#include "util/number.h"

#define Z_95 1.959963984540054

double gfp_value_of(const gfp_metric *metric, gfp_combination total) {
    if (gfp_is_total(metric)) return total.sums[GFP_AMOUNT];
    return total.sums[GFP_SIZE] > 0 ? total.sums[GFP_AMOUNT] / total.sums[GFP_SIZE] : NAN;
}

/* By the delta method, with each row as one observation. */
double gfp_error_of(const gfp_metric *metric, gfp_combination total, double origin) {
    const double *sums = total.sums;
    double value = gfp_value_of(metric, total), shift = value - origin, n = (double)total.rows;
    if (metric->kind == GFP_RATE) return sqrt(value * (1 - value) / n);
    double squares = sums[GFP_RESIDUAL_SQUARED] - 2 * shift * sums[GFP_RESIDUAL_BY_SIZE] +
                     shift * shift * sums[GFP_SIZE_SQUARED];
    return n > 1 ? sqrt(fmax(squares, 0) * n / (n - 1)) / sums[GFP_SIZE] : NAN;
}

/* Student's 97.5% point. Beyond the table, Fisher's expansion is right to three digits. */
static double t_95(double freedom) {
    static const double first[] = {NAN, 12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365};
    if (freedom < GFP_COUNT_OF(first)) return first[freedom > 0 ? (int)freedom : 0];
    double z = Z_95, square = z * z;
    return z + z * (square + 1) / (4 * freedom) +
           z * ((5 * square + 16) * square + 3) / (96 * freedom * freedom);
}

static gfp_period period_of(gfp_task *task, void *owner, const gfp_metric *metric,
                            const gfp_totals *totals, size_t n) {
    int64_t *rows = GFP_NEW(task, owner, int64_t, n);
    double *values = GFP_NEW(task, owner, double, n);
    for (uint32_t k = 0; k < n; k++) {
        gfp_combination own = gfp_total_of(totals, k, false);
        rows[k] = own.rows;
        values[k] = gfp_value_of(metric, own);
    }
    gfp_combination all = gfp_total_of(totals, GFP_ALL_ROWS, false),
                    rest = gfp_total_of(totals, GFP_UNMATCHED, true);
    return (gfp_period){
        rows, values, all.rows, rest.rows, gfp_value_of(metric, all), gfp_value_of(metric, rest)};
}

static void set_intervals(gfp_task *task, void *owner, const gfp_metric *metric,
                          const gfp_totals *totals, size_t n, gfp_segments *segments) {
    double *low = GFP_NEW(task, owner, double, 2 * n), *high = low + n;
    for (uint32_t k = 0; k < n; k++) {
        gfp_combination own = gfp_total_of(totals, k, false);
        gfp_counts counts = {.both = own.positives, .matched = own.rows};
        double value = segments->after.value[k],
               margin = t_95((double)own.rows - 1) * gfp_error_of(metric, own, totals->origin);
        low[k] =
            metric->kind == GFP_RATE ? gfp_measure_of(counts, GFP_CONFIDENCE_LOW) : value - margin;
        high[k] =
            metric->kind == GFP_RATE ? gfp_measure_of(counts, GFP_CONFIDENCE_HIGH) : value + margin;
    }
    segments->low = low;
    segments->high = high;
}

/* A segment moves a ratio by how far its value is from that of the other rows, times its share of
 * the denominator. Measured from their value before, the remainder is the change within them. */
static void set_contributions(gfp_task *task, void *owner, const gfp_metric *metric,
                              const gfp_totals *const totals[2], size_t n, gfp_segments *segments) {
    double *contribution = GFP_NEW(task, owner, double, 2 * n), *mix = contribution + n, sizes[2],
           base = !isnan(segments->before.unmatched_value)  ? segments->before.unmatched_value
                  : !isnan(segments->after.unmatched_value) ? segments->after.unmatched_value
                                                            : segments->before.overall;
    for (int t = 0; t < 2; t++)
        sizes[t] = gfp_total_of(totals[t], GFP_ALL_ROWS, false).sums[GFP_SIZE];
    segments->remainder = segments->after.overall - segments->before.overall;
    for (uint32_t k = 0; k < n; k++) {
        gfp_combination own[] = {gfp_total_of(totals[0], k, true),
                                 gfp_total_of(totals[1], k, true)};
        double pull[2], share[2];
        for (int t = 0; t < 2; t++) {
            const double *sums = own[t].sums;
            pull[t] = gfp_is_total(metric) ? sums[GFP_AMOUNT]
                                           : (sums[GFP_AMOUNT] - base * sums[GFP_SIZE]) / sizes[t];
            share[t] = sums[GFP_SIZE] / sizes[t];
        }
        segments->remainder -= contribution[k] = pull[1] - pull[0];
        if (!gfp_is_total(metric))
            mix[k] = share[0] > 0 ? (share[1] - share[0]) * pull[0] / share[0] : contribution[k];
    }
    segments->contribution = contribution;
    segments->mix = mix;
}

void gfp_set_segments(gfp_task *task, void *owner, const gfp_metric *metric,
                      const gfp_totals *before, const gfp_totals *after, gfp_result *result) {
    size_t n = result->sets.size;
    gfp_segments *segments = GFP_NEW(task, owner, gfp_segments, 1);
    *segments = (gfp_segments){gfp_print_metric(task, owner, metric),
                               gfp_is_total(metric)        ? GFP_TOTAL_VALUE
                               : metric->kind == GFP_RATE  ? GFP_RATE_VALUE
                               : metric->kind == GFP_RATIO ? GFP_RATIO_VALUE
                                                           : GFP_MEAN_VALUE,
                               before, .after = period_of(task, owner, metric, after, n)};
    if (before) {
        segments->before = period_of(task, owner, metric, before, n);
        set_contributions(task, owner, metric, (const gfp_totals *[]){before, after}, n, segments);
    } else {
        set_intervals(task, owner, metric, after, n, segments);
    }
    result->segments = segments;
    result->count = segments->after.rows;
    result->total = segments->after.total;
    result->classes = gfp_texts_copy(task, owner, &metric->target.positive);
}

void gfp_check_totals(gfp_task *task, const gfp_metric *metric, gfp_combination all,
                      const char *where) {
    if (!all.rows)
        gfp_fail(task, GFP_BAD_INPUT,
                 "%s has no value in %s: every cell is missing. Check {missing}, or choose another "
                 "column.",
                 gfp_print_metric(task, task, metric), where);
    if (metric->kind == GFP_RATIO && !(all.sums[GFP_SIZE] > 0))
        gfp_fail(task, GFP_BAD_INPUT,
                 "The denominator of %s is zero in %s: check the column '%.80s'.",
                 gfp_print_metric(task, task, metric), where, metric->columns[1]);
}

void gfp_tell_left_out(gfp_task *task, const gfp_metric *metric, int64_t n_rows) {
    if (n_rows && metric->columns[0])
        gfp_note(task, "Left out %s row%s whose '%.80s' is missing.", gfp_format_count(n_rows).text,
                 n_rows == 1 ? "" : "s", metric->columns[0]);
}

/* The segments' own metric, unless a target gives other values for it. */
static gfp_metric metric_to_count(gfp_task *task, const gfp_result *found,
                                  const gfp_target *given) {
    gfp_metric metric = gfp_parse_metric(
        task, task, &(gfp_target){.name = found->segments->metric, .positive = found->classes},
        NULL);
    if (given && given->positive.size) metric.target.positive = given->positive;
    if (!given || (!given->name && !given->labels)) return metric;
    gfp_metric other = gfp_parse_metric(task, task, given, NULL);
    if (other.kind == GFP_A_CLASS && metric.kind == GFP_MEAN)
        return (gfp_metric){GFP_MEAN,
                            {.labels = given->labels},
                            .columns = {given->labels ? metric.columns[0] : given->name}};
    if (other.kind == GFP_A_CLASS) other.kind = GFP_RATE;
    if (other.kind != metric.kind)
        gfp_fail(
            task, GFP_BAD_ARGUMENT,
            "These segments are about %.200s: give a metric of that kind as the {target}, or none.",
            found->segments->metric);
    other.target.positive = metric.target.positive;
    return other;
}

gfp_result *gfp_recount_segments(gfp_task *task, const gfp_partitions *baseline,
                                 const gfp_partitions *partitions, const gfp_result *found,
                                 const gfp_query *query) {
    if (!found->segments) gfp_fail(task, GFP_BAD_ARGUMENT, "These are not segments.");
    if (found->segments->is_change == !baseline)
        gfp_fail(task, GFP_BAD_ARGUMENT,
                 baseline ? "These segments are about one set of rows: leave out the baseline."
                          : "These segments are about a change: give the baseline too.");
    gfp_metric metric = metric_to_count(task, found, query->target);
    gfp_query asked = *query;
    asked.sets = found->sets;
    const gfp_partitions *sources[] = {baseline, partitions};
    gfp_totals totals[2] = {{0}};
    for (int t = !baseline; t < 2; t++) {
        totals[t] = gfp_totals_of(
            task, sources[t], &metric, &asked,
            gfp_is_total(&metric) || metric.kind == GFP_RATE ? 0 : found->segments->after.overall);
        gfp_check_totals(task, &metric, gfp_total_of(totals + t, GFP_ALL_ROWS, false),
                         t ? "these rows" : "the baseline");
    }
    gfp_tell_left_out(task, &metric, totals[0].n_left_out + totals[1].n_left_out);
    gfp_result *result = gfp_copy(task, task, found, 1, sizeof *result);
    result->holdout = NULL;
    gfp_set_segments(task, result, &metric, baseline ? totals : NULL, totals + 1, result);
    return result;
}
